#include "rewrite/writer.h"

#include "rewrite/write/comments.h"
#include "rewrite/write/spacing.h"
#include "rewrite/write/tokens.h"
#include "text/encode.h"

namespace sqldistill::rewrite {

std::optional<Written> write(const Plan& plan, const Sheets& sheets, const sql::ParseOptions& reading, Manner manner) {
  // Some line ends and indentation have a meaning, so the second try leaves them as each side had them.
  for (const bool adapts : {true, false}) {
    const std::vector<writing::Atom> atoms = writing::choose_tokens(plan, sheets, manner, adapts);
    const writing::Comments comments = writing::place_comments(atoms, sheets, manner);
    const std::vector<writing::PlacedRemark>& remarks = comments.remarks;
    std::optional<compare::Version> version = read_back(
        sheets[ours]->version().source.name(), writing::lay_out(atoms, remarks, sheets, manner, adapts), reading);
    if (!version || !tree::same_tree(version->tree, plan.tree) || version->tree.comments().size() != remarks.size())
      continue;
    return Written{*std::move(version), comments.is_disputed};
  }
  return std::nullopt;
}

std::optional<compare::Version> read_back(const std::string& name, std::string text, const sql::ParseOptions& reading) {
  if (text.size() > text::file_size_limit) return std::nullopt;
  try {
    return compare::read_version(text::Source(name, {std::move(text)}), reading);
  } catch (const text::FileError&) {
    return std::nullopt;
  }
}

std::string encode_like(const text::Source& model, std::string_view text) {
  std::optional<std::string> bytes = text::encode(text, model.encoding(), model.has_byte_order_mark());
  if (!bytes) {
    throw text::FileError(model.name(), "the result has a character that its encoding, " +
                                            std::string(name_of(model.encoding())) + ", cannot hold");
  }
  return *std::move(bytes);
}

}  // namespace sqldistill::rewrite
