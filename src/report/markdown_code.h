#pragma once

#include <string>
#include <string_view>

// In code spans and fences, no markup, link or @mention takes effect.
namespace sqldistill::report {

/// A run of backticks that the text does not hold.
std::string delimiter_for(std::string_view text, std::size_t shortest);

/// Any bytes on one line. A long text is cut.
std::string code_span(std::string_view raw);

}  // namespace sqldistill::report
