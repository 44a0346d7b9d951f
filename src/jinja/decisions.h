#pragma once

#include <optional>
#include <string>
#include <vector>

#include "jinja/value.h"

namespace sqldistill::jinja {

/// One way through the branches on unknown conditions. Templates that are rendered with the same object take the same
/// way, and `advance` steps through all ways in turn.
class Decisions {
 public:
  /// Nothing while it depends on a condition that is still open.
  [[nodiscard]] std::optional<bool> find(const Unknown& condition) const;
  /// An open condition is taken to be true first.
  bool decide(const Unknown& condition);
  /// Goes to the next way. Returns false after the last.
  bool advance();

  [[nodiscard]] std::size_t size() const { return trail_.size(); }
  /// Whether a condition on this way comes from a value whose origin starts so.
  [[nodiscard]] bool has_origin(std::string_view start) const;
  [[nodiscard]] Digest digest() const;
  /// Such as "is_incremental() is true". Empty if nothing was decided.
  [[nodiscard]] std::string describe() const;

 private:
  struct Decision {
    Digest key;
    std::optional<Digest> subject;  ///< Of a comparison with a string. At most one of those holds for a subject.
    std::string origin;
    bool holds = true;
  };

  std::vector<Decision> trail_;
};

}  // namespace sqldistill::jinja
