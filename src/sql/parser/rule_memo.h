#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sql/build/drafts.h"
#include "sql/parser/gates.h"

namespace sqldistill::sql {

/// What the parser made of statements and list items, so that it need not read their like again: in the other version
/// of a file, or further down a dump. It serves one dialect and one thread.
///
/// A run of a rule depends on the rules around it, on the tokens that it looked at, and on the text of those whose
/// text it asked for. Where all three are the same, so are its drafts. Names and literals are spelled afresh.
class RuleMemo {
 public:
  /// Where the memo files a run that starts at some token.
  struct Keys {
    std::uint64_t by_text;
    std::uint64_t by_shape;
  };

  /// One run of a rule, from `first` on.
  struct Run {
    Position first = 0;
    Position taken_end = 0;
    Position next = 0;                  ///< The token that the parser reads afterwards.
    Position last_statement_start = 0;  ///< Counts only if it is not before `first`.
    DraftId drafts_begin = 0;
    std::span<const DraftId> parts{};
  };

  /// The builder looks this far to either side of a rule, and not through the stream.
  static constexpr Position builder_reach = 2;

  static bool covers(Rule rule) {
    return rule == Rule::top_statement || rule == Rule::block_statement || rule == Rule::cte ||
           rule == Rule::select_item || rule == Rule::table_element || rule == Rule::row;
  }

  /// The rule is the innermost frame of the place, here and below.
  static Keys keys_at(const Place& place);

  /// Adds the drafts and sets the fates of a like run, if there was one. The parts are valid until the next call.
  std::optional<Run> repeat(const Place& place, Keys keys, Drafts& drafts);

  /// `seen` is what the run looked at. It had no syntax error.
  void remember(const Place& place, Keys keys, const Run& run, TokenStream::Seen seen, const Drafts& drafts);

  /// How many tokens were spared the parser.
  [[nodiscard]] std::size_t repeated_tokens() const { return repeated_tokens_; }
  [[nodiscard]] std::size_t bytes_kept() const;

 private:
  struct Slice {
    std::uint32_t begin;
    std::uint32_t size;
  };

  struct Look {
    std::uint64_t shape;
    std::uint32_t to_partner;  ///< See `partner_distance`.
    std::uint16_t text_size;   ///< `unread` if the text did not matter.
    Fate fate;
  };

  /// Positions, token indices and draft numbers are those of the remembered run.
  struct Record {
    Run run;
    TokenIndex first_index;
    Position before;  ///< How many of the looks lie before the run's first token.
    Position statement_distance;
    bool is_embedded;
    Slice callers;
    Slice looks;
    Slice drafts;
    Slice parts;
    std::uint32_t texts_begin;
  };

  struct Slot {
    std::uint32_t check = 0;
    std::uint32_t record = 0;  ///< From 1.
  };

  [[nodiscard]] bool fits(const Record& record, const Place& place) const;
  Run replay(const Record& record, const Place& place, Drafts& drafts);
  Slice note_callers(std::span<const Frame> frames);
  Slot& slot_for(std::uint64_t key);
  void file(std::uint64_t key, std::uint32_t record);

  std::vector<Record> records_;
  std::vector<std::uint32_t> callers_;
  std::vector<Look> looks_;
  std::vector<Draft> drafts_;
  std::vector<DraftId> parts_;
  std::string texts_;
  std::vector<Slot> slots_ = std::vector<Slot>(256);
  std::vector<DraftId> replayed_parts_;
  std::size_t repeated_tokens_ = 0;
};

}  // namespace sqldistill::sql
