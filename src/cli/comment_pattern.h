#pragma once

#include <regex.h>

#include <memory>
#include <string>
#include <string_view>

namespace sqldistill::cli {

/// A POSIX extended regular expression that names comments to keep. std::regex would recurse once for each character
/// of a comment, and overflow the stack on a long one.
class CommentPattern {
 public:
  /// Throws `std::invalid_argument` with the reason.
  explicit CommentPattern(const std::string& pattern);

  /// Whether it matches anywhere in the comment. ^ and $ match at each line.
  [[nodiscard]] bool matches(std::string_view comment) const;

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  std::string text_;
  std::shared_ptr<regex_t> compiled_;
};

}  // namespace sqldistill::cli
