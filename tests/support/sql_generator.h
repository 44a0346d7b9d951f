#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "support/random.h"

namespace sqldistill::support {

/// A seeded script of valid queries that can be edited at random. Its vocabulary is small, so it is full of twins.
class SqlGenerator {
 public:
  explicit SqlGenerator(std::uint32_t seed);

  [[nodiscard]] std::string sql() const;

  /// Replaces, inserts, removes, reorders, moves, copies or wraps one part. It may happen to change nothing.
  void edit();
  /// Gives one number a value that occurs nowhere else. Returns false if there is none left to change.
  bool change_number();

 private:
  /// Parts of one role can stand in for each other.
  enum class Role : std::uint8_t { script, query, cte, body, select, item, source, condition, value, word, list };

  using PartId = std::size_t;

  /// Written as `before`, the parts joined by `between`, and `after`. Only a list may change its length.
  struct Part {
    Role role;
    std::string before{};
    std::vector<PartId> parts{};
    std::string between{};
    std::string after{};
  };

  PartId add(Part part);
  PartId make(Role role, unsigned depth);
  PartId make_list(Role role, unsigned depth, std::size_t longest, std::string between);
  Part make_query(unsigned depth);
  Part make_select(unsigned depth);
  Part make_source(unsigned depth);
  Part make_condition(unsigned depth);
  Part make_value(unsigned depth);
  PartId copy(PartId original);
  void wrap(PartId id);
  void edit_list(PartId id);
  [[nodiscard]] std::vector<PartId> reachable() const;
  void write(PartId id, std::string& out) const;

  Random random_;
  std::vector<Part> parts_;
  PartId script_ = 0;
  unsigned numbers_changed_ = 0;
};

}  // namespace sqldistill::support
