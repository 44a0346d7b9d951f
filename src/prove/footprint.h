#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>

#include "syntax/statement_view.h"

namespace sqldistill::prove {

/// Two statements that have a key in common are independent only if both read it, or both add to it.
enum class Access : std::uint8_t { read, add, write };

/// All that a statement depends on or changes. A key is a word of a name, so that it covers every object which the name
/// could mean or hide. Keys with a blank stand for what has no name.
class Footprint {
 public:
  void touch(std::string key, Access access);
  /// Any word in the statement may name an object, also in a string.
  void read_names(const syntax::StatementView& statement);
  /// By the last part of the name.
  void write_object(std::string_view name);
  /// The names of the constraints, indexes and sequences that it gives a table, also those that the server makes up.
  void write_parts(const syntax::StatementView& statement, std::string_view table);

  [[nodiscard]] const std::unordered_map<std::string, Access>& keys() const { return keys_; }

 private:
  void read_word(const std::string& word);

  std::unordered_map<std::string, Access> keys_;
};

}  // namespace sqldistill::prove
