#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace sqldistill::text {

/// Decoding can make a text four times as long, and it must stay in reach of an `Offset`.
inline constexpr std::size_t file_size_limit = std::size_t{256} << 20U;

/// A file cannot be used. The message is "PLACE: CAUSE", where the place is a name, perhaps with a line and column.
class FileError : public std::runtime_error {
 public:
  FileError(const std::string& place, const std::string& cause) : std::runtime_error(place + ": " + cause) {}
  /// From a value of `errno`.
  FileError(const std::string& place, int error_number);
};

/// The bytes of a file as they are, and its name for reports.
struct File {
  std::string name;
  std::string bytes;
};

/// Reads a file, pipe or device to its end. Throws `FileError`, also past `file_size_limit`.
File read_file(const std::string& path);
File read_standard_input();

/// Throws `FileError` if `size` is past `file_size_limit`.
void check_file_size(const std::string& name, std::size_t size);

}  // namespace sqldistill::text
