#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <string_view>
#include <vector>

#include "edit/edits.h"

// Which edits wait for which, after Stevens and De Roover.
namespace sqldistill::edit {

using EditId = std::uint32_t;
inline constexpr EditId no_edit = std::numeric_limits<EditId>::max();

struct Dependency {
  enum class Type : std::uint8_t {
    parent,  ///< The other edit brings the node that this one goes into.
    move,    ///< The other moves code out of what this one removes.
    list,    ///< The other stands before it among the same siblings. That orders the two, and neither needs the other.
    part,    ///< The other fills what this one inserts, or removes what it leaves empty. They go together.
    name,    ///< The other defines a name that this one uses, or drops a use of a name that this one takes away.
  };

  EditId edit = 0;
  EditId on = 0;
  Type type{};

  friend bool operator==(const Dependency&, const Dependency&) = default;
};

std::string_view name_of(Dependency::Type type);

/// The edit that inserts, removes or updates each node, or `no_edit`.
struct Authors {
  Authors(const tree::Tree& old_tree, const tree::Tree& new_tree, const match::Mapping& mapping,
          std::span<const Edit> edits);

  std::vector<EditId> of_old;
  std::vector<EditId> of_new;
};

/// All but those of names, for the edits of `list_edits`.
std::vector<Dependency> find_dependencies(const tree::Tree& old_tree, const tree::Tree& new_tree,
                                          const match::Mapping& mapping, const Authors& authors,
                                          std::span<const Edit> edits);

struct Schedule {
  /// For each edit, from 1. An edit comes after all on which it has a parent, move or list dependency.
  std::vector<std::uint32_t> steps;
  /// The moves that count as inserts of a copy, to break a cycle. No remove waits for them.
  std::vector<bool> is_copy;
};

Schedule schedule(std::size_t edit_count, std::span<const Dependency> dependencies);

}  // namespace sqldistill::edit
