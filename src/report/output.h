#pragma once

#include <concepts>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

namespace sqldistill::report {

/// Collects a report and hands it on in large pieces, so that a huge one is never held whole.
class Output {
 public:
  /// May throw, which ends the report.
  using Drain = std::function<void(std::string_view)>;

  explicit Output(Drain drain) : drain_(std::move(drain)) {}

  Output& operator<<(std::string_view text) {
    buffer_ += text;
    if (buffer_.size() >= piece_size) flush();
    return *this;
  }
  Output& operator<<(char c) { return *this << std::string_view(&c, 1); }
  template <std::unsigned_integral Number>
  Output& operator<<(Number number) {
    return *this << std::to_string(number);
  }

  /// Whoever made the `Output` calls this at the end; the destructor does not, since it could not report a failure.
  void flush() {
    if (!buffer_.empty()) drain_(buffer_);
    buffer_.clear();
  }

 private:
  static constexpr std::size_t piece_size = std::size_t{64} << 10U;

  Drain drain_;
  std::string buffer_;
};

/// All that `write` puts out.
inline std::string collect(const std::function<void(Output&)>& write) {
  std::string all;
  Output out([&all](std::string_view piece) { all += piece; });
  write(out);
  out.flush();
  return all;
}

}  // namespace sqldistill::report
