#pragma once

#include <string_view>

#include "compare/verdict.h"
#include "report/options.h"

namespace sqldistill::report {

/// The longest verdict, and a gap.
inline constexpr unsigned verdict_width = 12;

/// Terminal escape sequences. Without colour, all are empty.
struct TextStyle {
  std::string_view reset{};
  std::string_view bold{};
  std::string_view faint{};
  std::string_view marked{};
  std::string_view unmarked{};
  std::string_view red{};
  std::string_view green{};
  std::string_view yellow{};
  std::string_view magenta{};
  std::string_view cyan{};

  [[nodiscard]] bool has_color() const { return !reset.empty(); }
};

inline constexpr TextStyle plain_style{};
inline constexpr TextStyle color_style{.reset = "\x1B[0m",
                                       .bold = "\x1B[1m",
                                       .faint = "\x1B[2m",
                                       .marked = "\x1B[7m",
                                       .unmarked = "\x1B[27m",
                                       .red = "\x1B[31m",
                                       .green = "\x1B[32m",
                                       .yellow = "\x1B[33m",
                                       .magenta = "\x1B[35m",
                                       .cyan = "\x1B[36m"};

inline const TextStyle& style_of(const Options& options) { return options.color ? color_style : plain_style; }

/// How the changed and the moved lines of one version are shown.
struct SideStyle {
  char sign;
  char moved_sign;
  std::string_view color;
  std::string_view moved_color;
};

inline SideStyle old_side_style(const TextStyle& style) { return {'-', '<', style.red, style.magenta}; }
inline SideStyle new_side_style(const TextStyle& style) { return {'+', '>', style.green, style.cyan}; }

inline std::string_view color_of(compare::Verdict verdict, const TextStyle& style) {
  if (verdict == compare::Verdict::functional) return style.red;
  return verdict == compare::Verdict::additive ? style.yellow : style.green;
}

}  // namespace sqldistill::report
