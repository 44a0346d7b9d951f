#include "report/text.h"

#include "text/escape.h"

namespace sqldistill::report {

void write_text(Output& out, const compare::Comparison& comparison, const TextOptions& options) {
  const bool is_deleted = comparison.status == compare::Status::deleted;
  const text::Source& source = (is_deleted ? comparison.old_version : comparison.new_version).source;
  out << text::escape_for_terminal(source.name()) << ": " << (options.color ? "\x1B[1m" : "")
      << name_of(comparison.verdict) << (options.color ? "\x1B[0m\n" : "\n");
  for (const compare::Change& change : comparison.changes) {
    out << "  " << change.id << ' ' << name_of(change.verdict) << "  "
        << text::escape_for_terminal(change.where + ": " + change.summary) << '\n';
  }
  if (!comparison.comments.empty()) out << "changed comments: " << comparison.comments.size() << '\n';
  for (const compare::Note& note : comparison.notes) out << "note: " << note.text << '\n';
}

}  // namespace sqldistill::report
