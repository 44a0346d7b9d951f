#include "sql/build/reducer.h"

#include <algorithm>

#include "sql/build/fold.h"
#include "sql/build/noise.h"
#include "sql/parser/tables.h"

namespace sqldistill::sql {

using enum TokenType;
using tree::Kind;

namespace {

Kind kind_as_read(const Token& token, TokenType read_as) {
  if (read_as > INVALID) return Kind::keyword;
  if (read_as == IDENT || read_as == QUOTED_IDENT || read_as == RESERVED_WORD) return Kind::name;
  return read_as == TEMPLATE ? Kind::fragment : plain_kind(token);
}

bool is_one_leaf(Kind kind) {
  return (kind >= Kind::column && kind <= Kind::name) || kind == Kind::keyword || kind == Kind::constant ||
         kind == Kind::parameter;
}

/// With one part, these rules add no node around it.
bool is_needless_around_one(Kind kind) {
  return kind == Kind::list_item || kind == Kind::argument || kind == Kind::strings || kind == Kind::type_argument ||
         kind == Kind::pivot_value || kind == Kind::execute_argument || kind == Kind::bound_value;
}

}  // namespace

Kind plain_kind(const Token& token) {
  switch (token.type) {
    case STRING: return Kind::string;
    case NUMBER: return Kind::number;
    case VARIABLE: return Kind::variable;
    case PARAMETER: return Kind::parameter;
    case TEMPLATE:
    case TEMPLATE_TAG: return Kind::template_;
    case DIRECTIVE: return Kind::directive;
    case CLIENT_COMMAND:
    case DELIMITER: return Kind::client_command;
    case COPY_DATA:
    case RAW_TEXT: return Kind::data;
    case QUOTED_IDENT:
    case LABEL: return Kind::word;
    default: return token.is_word() ? Kind::word : Kind::symbol;
  }
}

Reducer::Reducer(const TokenStream& tokens, const Dialect& dialect, Drafts& drafts, Sink sink)
    : tokens_(tokens), dialect_(dialect), drafts_(drafts), sink_(std::move(sink)), kept_drafts_(drafts.nodes.size()) {}

void Reducer::shift(Position position, TokenType read_as, Implied implied) {
  const TokenIndex index = tokens_.index(position);
  const bool is_noise = implied == implied_at_edge || (implied == implied_inside && !follows_gap(position)) ||
                        (read_as == CLIENT_COMMAND && ends_empty_batch(tokens_, position));
  drafts_.fates[index] = is_noise ? Fate::noise : Fate::placed;
  if (!is_noise) parts_.push_back(drafts_.add_leaf(kind_as_read(tokens_[position], read_as), index, index + 1));
}

bool Reducer::follows_gap(Position position) const {
  const TokenIndex index = tokens_.index(position);
  if (position == 0) return tokens_.follows_tag(position);
  return tokens_.index(position - 1) + 1 != index ||
         (tokens_.type(position - 1) == TEMPLATE && drafts_.fates[index - 1] == Fate::loose);
}

bool Reducer::reduce(const Reduction& reduction) {
  const std::span<DraftId> parts = parts_of(reduction);
  switch (reduction.rule) {
    case Rule::operand: reduce_operand(reduction); return true;
    case Rule::expression: {
      const DraftId folded = fold_expression(parts, reduction.outer, drafts_, dialect_);
      if (folded != no_draft) replace(reduction, folded);
      return folded != no_draft;
    }
    case Rule::prefix_operator: reduce_to_leaf(reduction, Kind::operator_, Shape::prefix_operator); return true;
    case Rule::infix_operator: reduce_to_leaf(reduction, Kind::operator_, Shape::infix_operator); return true;
    case Rule::postfix_operator: reduce_to_leaf(reduction, Kind::operator_, Shape::postfix_operator); return true;
    case Rule::set_operator: reduce_to_leaf(reduction, Kind::operator_, Shape::infix_operator); return true;
    case Rule::set_operation: reduce_set_operation(reduction); return true;
    case Rule::modifier:
      // OR REPLACE and TEMPORARY are keywords; the user in DEFINER = root is not.
      if (tokens_[reduction.first].is_word() && tokens_.type(reduction.first - 1) != EQUALS) {
        drafts_[parts[0]].kind = Kind::keyword;
      }
      return true;
    case Rule::missing_semicolon:
      if (!misses_semicolon(tokens_, reduction.statement_start, reduction.next, dialect_)) return true;
      break;
    case Rule::empty_statement:
      if (dialect_.has(Feature::semicolons_optional) && !follows_gap(reduction.first)) return true;
      break;
    case Rule::script_item:
      if (!sink_) return true;
      sink_(parts);
      parts_.resize(reduction.parts_begin);
      drafts_.nodes.erase(drafts_.nodes.begin() + static_cast<std::ptrdiff_t>(kept_drafts_), drafts_.nodes.end());
      return true;
    default: break;
  }

  if (is_noise_rule(reduction.rule)) {
    if (is_noise(reduction.rule, tokens_, reduction.first, follows_gap(reduction.first), dialect_)) {
      drop(reduction.parts_begin);
    }
  } else if (const std::optional<Kind> kind = tables::rule_kinds[static_cast<unsigned>(reduction.rule)]) {
    mark_bare_strings(reduction, *kind);
    if (is_one_leaf(*kind)) {
      reduce_to_leaf(reduction, *kind, Shape::leaf);
    } else if (parts.size() != 1 || !is_needless_around_one(*kind)) {
      reshape(reduction, *kind);
      reduce_to_node(reduction, *kind);
    }
  }
  return true;
}

void Reducer::reduce_to_node(const Reduction& reduction, Kind kind) {
  merge_keywords(reduction.parts_begin);
  const TokenIndex end = reduction.end == 0 ? tokens_.index(0) : tokens_.index(reduction.end - 1) + 1;
  const TokenIndex first = reduction.end > reduction.first ? tokens_.index(reduction.first) : end;
  const DraftId id = drafts_.add_inner(kind, first, end, parts_of(reduction));
  if (drafts_[id].height > height_limit) throw_too_high(tokens_[reduction.first].span.begin);
  replace(reduction, id);
}

void Reducer::reduce_to_leaf(const Reduction& reduction, Kind kind, Shape shape) {
  const std::span<DraftId> parts = parts_of(reduction);
  bool is_whole = std::ranges::all_of(parts, [&](DraftId part) { return drafts_[part].shape == Shape::leaf; });
  for (Position position = reduction.first + 1; position < reduction.end && is_whole; ++position) {
    is_whole = !follows_gap(position);
  }
  if (is_whole && !parts.empty()) {
    Draft& leaf = drafts_[parts[0]];
    leaf.kind = kind;
    leaf.first = tokens_.index(reduction.first);
    leaf.end = tokens_.index(reduction.end - 1) + 1;
    parts_.resize(reduction.parts_begin + 1);
  } else {
    reduce_to_node(reduction, kind);
  }
  // The folder tells operators by their shape; the emitter tells leaves by their lack of children.
  if (shape != Shape::leaf) drafts_[parts_.back()].shape = shape;
}

/// Keywords with nothing but noise between them read as one: LEFT JOIN, CREATE OR REPLACE VIEW.
void Reducer::merge_keywords(std::uint32_t parts_begin) {
  const auto is_keyword = [&](DraftId id) {
    return drafts_[id].kind == Kind::keyword && drafts_[id].child == no_draft;
  };
  std::size_t kept = parts_begin;
  for (std::size_t part = parts_begin; part < parts_.size(); ++part) {
    if (kept > parts_begin && is_keyword(parts_[part]) && is_keyword(parts_[kept - 1])) {
      Draft& run = drafts_[parts_[kept - 1]];
      TokenIndex between = run.end;
      while (drafts_.fates[between] == Fate::noise && drafts_.lexed.tokens[between].is_word()) ++between;
      if (between == drafts_[parts_[part]].first) {
        run.end = drafts_[parts_[part]].end;
        continue;
      }
    }
    parts_[kept++] = parts_[part];
  }
  parts_.resize(kept);
}

void Reducer::drop(std::uint32_t part) {
  drafts_.fates[drafts_[parts_[part]].first] = Fate::noise;
  parts_.erase(parts_.begin() + part);
}

void Reducer::replace(const Reduction& reduction, DraftId id) {
  parts_.resize(reduction.parts_begin);
  parts_.push_back(id);
}

std::span<DraftId> Reducer::parts_of(const Reduction& reduction) {
  return std::span(parts_).subspan(reduction.parts_begin);
}

void Reducer::set_aside(Position first, Position end, std::uint32_t parts_begin, Position error, std::string message) {
  for (Position position = first; position < end; ++position) drafts_.fates[tokens_.index(position)] = Fate::loose;
  parts_.resize(parts_begin);
  parts_.push_back(drafts_.add_unparsed(tokens_.index(first), tokens_.index(end - 1) + 1,
                                        {tokens_.index(error), std::move(message)}));
}

}  // namespace sqldistill::sql
