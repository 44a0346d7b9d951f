#include "tree/kind.h"

#include <algorithm>
#include <array>

namespace sqldistill::tree {
namespace {

struct KindName {
  std::array<char, 31> letters{};
  std::uint8_t size = 0;

  constexpr explicit KindName(std::string_view identifier) : size(static_cast<std::uint8_t>(identifier.size())) {
    std::ranges::replace_copy(identifier, letters.begin(), '_', '-');
    if (identifier.ends_with('_')) --size;
  }
};

constexpr std::array<KindName, kind_count> names{
#define KIND(name) KindName(#name),
#include "tree/kinds.def"
#undef KIND
};

}  // namespace

std::string_view name_of(Kind kind) {
  const KindName& name = names[static_cast<std::size_t>(kind)];
  return {name.letters.data(), name.size};
}

std::optional<Kind> find_kind(std::string_view name) {
  for (std::size_t index = 0; index < kind_count; ++index) {
    if (name_of(static_cast<Kind>(index)) == name) return static_cast<Kind>(index);
  }
  return std::nullopt;
}

}  // namespace sqldistill::tree
