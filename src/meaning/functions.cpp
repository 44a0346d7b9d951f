#include "meaning/functions.h"

#include <array>

#include "text/ascii.h"

namespace sqldistill::meaning {
namespace {

using namespace sql::in;

struct Entry {
  FunctionClass function_class;
  unsigned dialects;
  std::string_view names;
};

constexpr auto entries = std::to_array<Entry>({
#define FUNCTIONS(function_class, dialects, names) {FunctionClass::function_class, dialects, names},
#include "meaning/functions.def"
#undef FUNCTIONS
});

bool lists(std::string_view names, std::string_view name) {
  for (std::size_t at = names.find(name); at != std::string_view::npos; at = names.find(name, at + 1)) {
    if ((at == 0 || names[at - 1] == ' ') && names.substr(at + name.size()).starts_with(' ')) return true;
  }
  return false;
}

}  // namespace

FunctionClass classify_function(const sql::Dialect& dialect, std::string_view name) {
  if (name.empty() || name.find(' ') != std::string_view::npos) return FunctionClass::unknown;
  for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry) {
    if (!dialect.is_in(entry->dialects | generic) || !lists(entry->names, name)) continue;
    // That one spelling means another is a fact about a vendor.
    const bool is_synonym =
        entry->function_class == FunctionClass::coalescing_two || entry->function_class == FunctionClass::choosing;
    return is_synonym && dialect.is_in(generic) ? FunctionClass::scalar : entry->function_class;
  }
  return FunctionClass::unknown;
}

bool gives_no_number(std::string_view name) {
  return lists(
      "lower upper concat concat_ws substring substr trim ltrim rtrim replace lpad rpad left right repeat replicate "
      "reverse "
      "translate initcap chr char str stuff space quotename format to_char datename string_agg now getdate getutcdate "
      "date "
      "dateadd date_add date_sub date_trunc eomonth to_date to_timestamp make_interval age ",
      name);
}

bool takes_arguments(std::string_view name, std::size_t count) {
  using text::is_one_of;
  if (is_one_of(name, {"lower", "upper", "abs", "sign", "sqrt", "sum", "avg", "min", "max"})) return count == 1;
  if (is_one_of(name, {"nullif", "ifnull", "power", "mod"})) return count == 2;
  if (is_one_of(name, {"rank", "dense_rank", "row_number", "pi"})) return count == 0;
  return count > 0 ||
         !is_one_of(name, {"coalesce", "count", "round", "length", "trim", "substring", "substr", "concat"});
}

}  // namespace sqldistill::meaning
