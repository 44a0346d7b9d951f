#include "sql/parser/rule_memo.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "text/hash.h"

namespace sqldistill::sql {
namespace {

/// Where statements need no semicolon, a key ends at what may start the next one, once it has this many tokens.
constexpr Position telling_length = 48;
/// A longer run is remembered by its parts, so that nested ones are not stored many times over.
constexpr Position longest_run = 400;
/// Past it, what is new is parsed on both sides.
constexpr std::size_t most_bytes_kept = std::size_t{128} << 20U;
/// A record may hold all the rules around it, which deep inside nested queries would dwarf its tokens.
constexpr std::size_t most_callers = 128;
constexpr std::uint16_t unread = 0xFFFF;

/// All of a token but its place and its text.
std::uint64_t shape_of(Token token) {
  token.is_read = false;
  return std::bit_cast<std::array<std::uint64_t, 2>>(token)[1];
}

std::uint32_t caller_of(const Frame& frame) {
  return static_cast<std::uint32_t>(frame.rule) << 16U | frame.return_step;
}

/// 0 without a partner. All partners past the end are alike, since the run did not go there.
std::uint32_t partner_distance(const TokenStream& tokens, Position position, Position end) {
  const Position partner = tokens.partner(position);
  return partner == TokenStream::no_partner ? 0 : std::min(partner, end) - position;
}

/// All starts before the tokens that were looked at are alike too.
Position statement_distance(const Place& place, Position before) {
  return std::min(place.position - place.frames.back().statement_start, before + 1);
}

template <typename Item>
std::uint32_t size_of(const Item& items) {
  return static_cast<std::uint32_t>(items.size());
}

}  // namespace

RuleMemo::Keys RuleMemo::keys_at(const Place& place) {
  const Rule rule = place.frames.back().rule;
  const bool is_statement = rule == Rule::top_statement || rule == Rule::block_statement;
  const std::span<const Token> ahead = place.tokens.unseen(place.position, longest_run);
  const std::uint64_t context = text::hash_with(caller_of(place.frames.back()), place.frames.size());
  std::uint64_t shape = context;
  std::size_t last = 0;
  for (int depth = 0; last + 1 < ahead.size(); ++last) {
    const Token& token = ahead[last];
    shape = text::hash_with(shape, shape_of(token));
    depth += token.is_open() ? 1 : token.type == TokenType::CLOSE ? -1 : 0;
    const bool ends_item = depth < 0 || (depth == 0 && token.type == TokenType::COMMA);
    const bool may_start_next = last >= telling_length && token.starts_line && token.is(Word::statement_start);
    if (token.type == TokenType::SEMICOLON || may_start_next || (ends_item && !is_statement)) break;
  }
  const std::string_view text = text::Span{ahead[0].span.begin, ahead[last].span.end}.in(place.tokens.lexed().source);
  constexpr std::size_t most_bytes = 4096;
  return {text::hash_with(context, std::hash<std::string_view>()(text.substr(0, most_bytes))), shape};
}

std::optional<RuleMemo::Run> RuleMemo::repeat(const Place& place, Keys keys, Drafts& drafts) {
  for (const std::uint64_t key : {keys.by_shape, keys.by_text}) {
    const std::uint32_t record = slot_for(key).record;
    if (record != 0 && fits(records_[record - 1], place)) return replay(records_[record - 1], place, drafts);
  }
  return std::nullopt;
}

bool RuleMemo::fits(const Record& record, const Place& place) const {
  const TokenStream& tokens = place.tokens;
  if (place.position < record.before || record.is_embedded != place.is_embedded ||
      record.statement_distance != statement_distance(place, record.before))
    return false;
  const Position low = place.position - record.before;
  const Position end = low + record.looks.size;
  if (!tokens.is_unbroken(low, end)) return false;
  const std::span<const Token> window = tokens.unseen(low, record.looks.size);
  const char* text = texts_.data() + record.texts_begin;
  for (Position at = 0; at < record.looks.size; ++at) {
    const Look& look = looks_[record.looks.begin + at];
    if (look.shape != shape_of(window[at]) || look.to_partner != partner_distance(tokens, low + at, end)) return false;
    if (look.text_size == unread) continue;
    if (tokens.lexed().text(window[at]) != std::string_view(text, look.text_size)) return false;
    text += look.text_size;
  }
  return std::ranges::equal(std::span(callers_).subspan(record.callers.begin, record.callers.size), place.frames, {},
                            {}, caller_of);
}

RuleMemo::Run RuleMemo::replay(const Record& record, const Place& place, Drafts& drafts) {
  const Position low = place.position - record.before;
  place.tokens.note_seen({low, low + record.looks.size - 1});
  // These differences may wrap around, and then wrap back.
  const Position shift = place.position - record.run.first;
  const TokenIndex first_index = place.tokens.index(place.position);
  const TokenIndex token_shift = first_index - record.first_index;
  const DraftId draft_shift = size_of(drafts.nodes) - record.run.drafts_begin;
  const auto shifted = [&](DraftId id) { return id == no_draft ? id : id + draft_shift; };

  for (Draft draft : std::span(drafts_).subspan(record.drafts.begin, record.drafts.size)) {
    draft.first += token_shift;
    draft.end += token_shift;
    draft.child = shifted(draft.child);
    draft.sibling = shifted(draft.sibling);
    drafts.nodes.push_back(draft);
  }
  const Position length = record.run.next - record.run.first;
  for (Position at = 0; at < length; ++at)
    drafts.fates[first_index + at] = looks_[record.looks.begin + record.before + at].fate;
  replayed_parts_.clear();
  for (const DraftId part : std::span(parts_).subspan(record.parts.begin, record.parts.size))
    replayed_parts_.push_back(shifted(part));
  repeated_tokens_ += length;

  const bool held_statement = record.run.last_statement_start >= record.run.first;
  return {.first = place.position,
          .taken_end = record.run.taken_end + shift,
          .next = record.run.next + shift,
          .last_statement_start = held_statement ? record.run.last_statement_start + shift : 0,
          .parts = replayed_parts_};
}

void RuleMemo::remember(const Place& place, Keys keys, const Run& run, TokenStream::Seen seen, const Drafts& drafts) {
  const TokenStream& tokens = place.tokens;
  // The ends of a text have rules of their own, which consult all of it.
  if (run.taken_end <= run.first || run.first < builder_reach || seen.low == 0 || seen.high >= tokens.end()) return;
  const Position low = std::min(seen.low - 1, run.first - builder_reach);
  const Position end = std::max(seen.high + 2, run.next + builder_reach);
  const Position length = run.next - run.first;
  const bool looked_far = end - low > 4 * length + 2 * telling_length;
  if (length > longest_run || looked_far || place.frames.size() > most_callers || bytes_kept() > most_bytes_kept ||
      !tokens.is_unbroken(low, end))
    return;
  // What a tag does to its neighbours depends on blocks that reach further, and on whether it was passed over.
  const std::span<const Token> window = tokens.unseen(low, end - low);
  const Position before = run.first - low;
  const auto is_unfit = [](const Token& token) {
    return token.is_opaque() || (token.is_read && token.span.size() >= unread);
  };
  if (window[before - 1].type == TokenType::TEMPLATE || std::ranges::any_of(window, is_unfit)) return;

  const TokenIndex first_index = tokens.index(run.first);
  const std::span<const Draft> made = std::span(drafts.nodes).subspan(run.drafts_begin);
  records_.push_back({.run = {run.first, run.taken_end, run.next, run.last_statement_start, run.drafts_begin},
                      .first_index = first_index,
                      .before = before,
                      .statement_distance = statement_distance(place, before),
                      .is_embedded = place.is_embedded,
                      .callers = note_callers(place.frames),
                      .looks = {size_of(looks_), end - low},
                      .drafts = {size_of(drafts_), size_of(made)},
                      .parts = {size_of(parts_), size_of(run.parts)},
                      .texts_begin = size_of(texts_)});
  drafts_.insert(drafts_.end(), made.begin(), made.end());
  parts_.insert(parts_.end(), run.parts.begin(), run.parts.end());
  for (Position at = 0; at < window.size(); ++at) {
    const Token& token = window[at];
    if (token.is_read) texts_ += tokens.lexed().text(token);
    looks_.push_back({shape_of(token), partner_distance(tokens, low + at, end),
                      token.is_read ? static_cast<std::uint16_t>(token.span.size()) : unread,
                      drafts.fates[first_index - before + at]});
  }
  file(keys.by_text, size_of(records_));
  file(keys.by_shape, size_of(records_));
}

std::size_t RuleMemo::bytes_kept() const {
  const auto bytes_of = [](const auto&... lists) { return (std::span(lists).size_bytes() + ...); };
  return bytes_of(records_, callers_, looks_, drafts_, parts_, texts_, slots_);
}

/// Neighbours mostly have the same callers.
RuleMemo::Slice RuleMemo::note_callers(std::span<const Frame> frames) {
  const bool is_as_last = callers_.size() >= frames.size() &&
                          std::ranges::equal(std::span(callers_).last(frames.size()), frames, {}, {}, caller_of);
  if (!is_as_last) std::ranges::transform(frames, std::back_inserter(callers_), caller_of);
  return {size_of(callers_) - size_of(frames), size_of(frames)};
}

RuleMemo::Slot& RuleMemo::slot_for(std::uint64_t key) {
  const auto check = static_cast<std::uint32_t>(key >> 32U);
  std::size_t at = check & (slots_.size() - 1);
  while (slots_[at].record != 0 && slots_[at].check != check) at = (at + 1) & (slots_.size() - 1);
  return slots_[at];
}

void RuleMemo::file(std::uint64_t key, std::uint32_t record) {
  // Each record takes two slots, and the table stays half empty.
  if (4 * records_.size() > slots_.size()) {
    for (const Slot slot : std::exchange(slots_, std::vector<Slot>(4 * slots_.size()))) {
      if (slot.record != 0) slot_for(std::uint64_t{slot.check} << 32U) = slot;
    }
  }
  slot_for(key) = {static_cast<std::uint32_t>(key >> 32U), record};
}

}  // namespace sqldistill::sql
