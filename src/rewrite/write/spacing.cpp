#include "rewrite/write/spacing.h"

#include <algorithm>
#include <utility>

#include "text/lines.h"

namespace sqldistill::rewrite::writing {
namespace {

struct Space {
  std::string_view breaks;  ///< Up to the last line end.
  std::string_view blanks;
};

Space split_space(std::string_view space) {
  const std::size_t size = space.find_last_of("\r\n") + 1;
  return {space.substr(0, size), space.substr(size)};
}

/// What the indentation of one side's lines has become in the result.
class Indents {
 public:
  void note(std::string_view own, std::string written) {
    while (!levels_.empty() && levels_.back().own.size() >= own.size()) levels_.pop_back();
    levels_.push_back({own, std::move(written)});
  }

  [[nodiscard]] std::string translate(std::string_view indentation) const {
    const auto level = std::find_if(levels_.rbegin(), levels_.rend(),
                                    [&](const Level& one) { return one.own.size() <= indentation.size(); });
    if (level == levels_.rend() || level->own == level->written) return std::string(indentation);
    return level->written + std::string(indentation.substr(level->own.size()));
  }

 private:
  struct Level {
    std::string_view own;
    std::string written;
  };

  std::vector<Level> levels_;
};

std::string_view choose_line_end(const Sheets& sheets, Manner manner) {
  const bool has_lines = sheets[ours]->text().find_first_of("\r\n") != std::string_view::npos;
  const bool follows_theirs =
      manner.takes_cosmetics && !manner.is_foreign && sheets[ours]->line_end() == sheets[base]->line_end();
  return sheets[follows_theirs || !has_lines ? theirs : ours]->line_end();
}

class Typesetter {
 public:
  Typesetter(const Sheets& sheets, Manner manner, bool adapts)
      : sheets_(sheets), manner_(manner), adapts_(adapts), line_end_(choose_line_end(sheets, manner)) {}

  void add(const Atom& atom, std::span<const PlacedRemark> remarks, bool is_last) {
    const Slot slot = atom.slot;
    Space space{"", atom.made_up_space};
    if (slot.token != no_token)
      space = {sheets_[slot.side]->breaks_before(slot.token), sheets_[slot.side]->blanks_before(slot.token)};
    if (std::exchange(follows_made_up_, atom.tokens == BySide<TokenId>{no_token, no_token, no_token}) &&
        space.breaks.empty() && !is_last)
      space.blanks = " ";
    const bool is_settled =
        stays(atom) && slot.token == atom.tokens[slot.side] && (slot.side == ours || manner_.takes_cosmetics);
    if (!space.breaks.empty()) indentation_ = indent(slot.side, space.blanks, is_settled || is_last);
    note_line(atom, !space.breaks.empty());

    const auto leading = std::ranges::find(remarks, false, &PlacedRemark::trails);
    for (const PlacedRemark& trailing : std::span(remarks.begin(), leading)) {
      const Space own = split_space(trailing.remark->space_before);
      write_space(trailing.side, "", own.breaks.empty() && !out_.empty() ? own.blanks : " ");
      write_remark(trailing);
    }
    if (leading == remarks.end()) {
      if (is_last) is_in_line_comment_ = false;
      write_space(slot.side, space.breaks, space.breaks.empty() ? space.blanks : indentation_);
    } else {
      write_leading(atom, {leading, remarks.end()}, space, is_last);
    }
    out_ += atom.text;
  }

  std::string finish() && { return std::move(out_); }

 private:
  /// Whether it keeps its indentation, whatever became of the lines above.
  [[nodiscard]] bool stays(const Atom& atom) const {
    if (atom.tokens[ours] == no_token || (atom.is_moved && manner_.is_foreign)) return false;
    return atom.tokens[theirs] != no_token || !manner_.takes_cosmetics;
  }

  [[nodiscard]] std::string indent(Side side, std::string_view blanks, bool is_settled) const {
    return is_settled || !adapts_ ? std::string(blanks) : indents_[side].translate(blanks);
  }

  void note_line(const Atom& atom, bool starts_line) {
    for (const Side side : {ours, theirs}) {
      const TokenId token = atom.tokens[side];
      // What a moved piece brings is measured from its first line.
      const bool starts_piece = token != last_tokens_[side] + 1 && atom.is_moved && manner_.is_foreign;
      if (token == no_token) continue;
      if (starts_line || starts_piece || sheets_[side]->starts_line(token))
        indents_[side].note(sheets_[side]->indentation(token), indentation_);
      last_tokens_[side] = token;
    }
  }

  /// `is_in_line` says that the code after the comment starts a line.
  void write_space_before(const Atom& atom, const PlacedRemark& placed, std::string_view breaks, bool is_in_line) {
    const std::string_view blanks = split_space(placed.remark->space_before).blanks;
    if (breaks.empty()) return write_space(placed.side, breaks, blanks);
    // A new comment stays in line with its code.
    if (placed.is_new && is_in_line && blanks == sheets_[placed.side]->indentation(placed.remark->owner))
      return write_space(placed.side, breaks, indentation_);
    write_space(placed.side, breaks,
                indent(placed.side, blanks, stays(atom) && (placed.side == atom.slot.side || !manner_.is_foreign)));
  }

  /// The first comment before a token takes the token's place.
  void write_space_before_first(const Atom& atom, const PlacedRemark& placed, Space outer, bool is_in_line) {
    const std::string_view breaks = split_space(placed.remark->space_before).breaks;
    if (!outer.breaks.empty()) {
      if (breaks.empty()) return write_space(atom.slot.side, outer.breaks, indentation_);
      return write_space_before(atom, placed, placed.side == atom.slot.side ? outer.breaks : breaks, is_in_line);
    }
    if (!breaks.empty() && !out_.empty()) return write_space_before(atom, placed, breaks, is_in_line);
    const bool is_glued = outer.blanks.empty() && !out_.empty() && placed.remark->trails;
    write_space(atom.slot.side, "", is_glued ? " " : outer.blanks);
  }

  void write_leading(const Atom& atom, std::span<const PlacedRemark> remarks, Space outer, bool is_last) {
    const bool is_in_line = !outer.breaks.empty() && !is_last;
    write_space_before_first(atom, remarks.front(), outer, is_in_line);
    write_remark(remarks.front());
    for (const PlacedRemark& placed : remarks.subspan(1)) {
      write_space_before(atom, placed, split_space(placed.remark->space_before).breaks, is_in_line);
      write_remark(placed);
    }
    const PlacedRemark& last = remarks.back();
    const Space after = split_space(last.remark->space_after);
    if (is_last) is_in_line_comment_ = false;
    if (after.breaks.empty() || !outer.breaks.empty())
      return write_space(last.side, after.breaks, after.breaks.empty() ? after.blanks : indentation_);
    indentation_ = indent(last.side, after.blanks, stays(atom));
    note_line(atom, true);
    write_space(last.side, after.breaks, indentation_);
  }

  void write_space(Side side, std::string_view breaks, std::string_view blanks) {
    if (std::exchange(is_in_line_comment_, false) && breaks.empty()) {
      out_.append(line_end_).append(indentation_);
    } else {
      write_lines(side, breaks);
      out_ += blanks;
    }
  }

  void write_remark(const PlacedRemark& placed) {
    const std::string_view comment = placed.remark->span.in(sheets_[placed.side]->text());
    write_lines(placed.side, comment);
    is_in_line_comment_ = !comment.starts_with("/*") && !comment.starts_with("{#");
  }

  void write_lines(Side side, std::string_view lines) {
    const bool fits = sheets_[side]->line_end() == line_end_ && (side == ours || !manner_.is_foreign);
    out_ += fits ? std::string(lines) : text::with_line_ends(lines, line_end_);
  }

  const Sheets& sheets_;
  Manner manner_;
  bool adapts_;
  std::string_view line_end_;
  std::string out_;
  std::string indentation_;  ///< Of the line that is being written.
  BySide<Indents> indents_;
  BySide<TokenId> last_tokens_{no_token, no_token, no_token};
  bool is_in_line_comment_ = false;
  bool follows_made_up_ = false;
};

}  // namespace

std::string lay_out(std::span<const Atom> atoms, std::span<const PlacedRemark> remarks, const Sheets& sheets,
                    Manner manner, bool adapts) {
  Typesetter typesetter(sheets, manner, adapts);
  for (std::size_t index = 0; index < atoms.size(); ++index) {
    std::size_t count = 0;
    while (count < remarks.size() && remarks[count].before == index) ++count;
    typesetter.add(atoms[index], remarks.first(count), index + 1 == atoms.size());
    remarks = remarks.subspan(count);
  }
  return std::move(typesetter).finish();
}

}  // namespace sqldistill::rewrite::writing
