#include "meaning/context.h"

namespace sqldistill::meaning {
namespace {

using namespace sql::in;

constexpr std::array trait_table{
#define TRAIT(name, dialects) static_cast<sql::Dialects>(dialects),
#include "meaning/traits.def"
#undef TRAIT
};

}  // namespace

bool Context::has(Trait trait) const {
  const sql::Dialects dialects = trait_table[static_cast<std::size_t>(trait)];
  if (pretence.no_vendor_hazards && dialect.is_in(generic)) return (dialects & postgres) != 0;
  return dialect.is_in(dialects);
}

}  // namespace sqldistill::meaning
