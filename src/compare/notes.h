#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "prove/judge.h"

namespace sqldistill::compare {

struct Comparison;
struct Version;
struct Options;

enum class NoteKind : std::uint8_t {
  dialect,          ///< No dialect was named: which one was picked.
  name_case,        ///< The case of a name changed, and naming a dialect would settle whether that matters.
  line_ends,        ///< A string differs only in its line ends.
  encoding,         ///< The encoding changed or had to be guessed, or a file breaks its rules.
  assumption,       ///< A mild verdict was given under an option that relaxes the promise.
  canonical,        ///< The lines and spans are those of the canonical forms.
  mode,             ///< The permissions that git records changed.
  obstacle,         ///< What blocks the proof of a milder verdict.
  may_fail,         ///< A new column or table can raise an error.
  updatable_view,   ///< A view gives the same result, but may no longer be updatable.
  view_dependency,  ///< A view gives the same result, but names more tables or columns.
  column_case,      ///< The name of an output column is spelled in another case.
  template_,        ///< What rendering showed, or a tag that stayed opaque.
  variable,         ///< The proof needs the value of a variable, which a run can override.
  setting,          ///< A setting of a dbt model changed.
  catalog,          ///< The objects that the scripts build were compared, and not their statements.
  left_to_server,   ///< What was not compared, because one catalog does not state it.
  not_replayed,     ///< A statement that a catalog holds only as it is written.
};

/// The name in reports, such as "name-case".
std::string_view name_of(NoteKind kind);

/// Something that the reader needs in order to understand the verdict, and that the edits do not show.
struct Note {
  NoteKind kind = NoteKind::dialect;
  std::string text;  ///< One line, with no capital at its start and no full stop. It may quote the input.
};

/// `line` is where the user sees the span of the obstacle.
std::string describe(const prove::Obstacle& obstacle, const Version& version, const std::string& line);

/// Reads the versions, the dialect and the edits.
std::vector<Note> collect_notes(const Comparison& comparison, const Options& options);

}  // namespace sqldistill::compare
