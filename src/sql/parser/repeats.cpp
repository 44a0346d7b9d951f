// Lets the memo stand in for a rule, or watches the rule's run for it.

#include "sql/parser/parser_state.h"

namespace sqldistill::sql {

bool ParserState::repeat_or_watch() {
  const Place here = place(position_);
  const RuleMemo::Keys keys = RuleMemo::keys_at(here);
  Drafts& drafts = job_.reducer.drafts();
  if (const std::optional<RuleMemo::Run> run = job_.memo->repeat(here, keys, drafts)) {
    job_.reducer.add_parts(run->parts);
    taken_end_ = run->taken_end;
    position_ = run->next;
    last_statement_start_ = std::max(last_statement_start_, run->last_statement_start);
    frames_.pop_back();
    return true;
  }
  // The statement before has been spelled by now, which is no reason to compare its text.
  if (watches_.empty() && position_ >= RuleMemo::builder_reach) {
    for (const Token& token : job_.tokens.unseen(position_ - RuleMemo::builder_reach, RuleMemo::builder_reach))
      token.is_read = false;
  }
  watches_.push_back(
      {frames_.size(), keys, job_.tokens.take_seen(), static_cast<DraftId>(drafts.nodes.size()), failures_});
  return false;
}

void ParserState::end_watch() {
  const Watch watch = watches_.back();
  watches_.pop_back();
  const Frame& frame = frames_.back();
  const TokenStream::Seen seen = job_.tokens.take_seen();
  if (failures_ == watch.failures_before) {
    const RuleMemo::Run run{.first = frame.first,
                            .taken_end = taken_end_,
                            .next = position_,
                            .last_statement_start = last_statement_start_,
                            .drafts_begin = watch.drafts_begin,
                            .parts = job_.reducer.parts().subspan(frame.parts_begin)};
    job_.memo->remember(place(frame.first), watch.keys, run, seen, job_.reducer.drafts());
  }
  job_.tokens.note_seen(seen);
  job_.tokens.note_seen(watch.seen_before);
}

}  // namespace sqldistill::sql
