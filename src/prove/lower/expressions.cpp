#include <algorithm>

#include "prove/lower/lowerer.h"
#include "prove/rules/moves.h"
#include "prove/rules/values.h"
#include "prove/types.h"
#include "sql/placeholders.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

using plan::Expression;
using tree::Kind;

/// One that the engine lacks, or that makes the string unfit for a date or a number.
bool has_foreign_prefix(const sql::Dialect& dialect, std::string_view string) {
  using namespace sql::in;
  return (string.starts_with("E'") && dialect.is_in(sqlite | mysql)) ||
         (string.starts_with("N'") && dialect.is_in(sqlite | postgres | duckdb));
}

Term lower_constant(Lowerer& lowerer, const Expression& constant) {
  Context& context = lowerer.context;
  const std::string spelling(constant.text);
  const plan::Properties& properties = constant.properties;
  if (constant.op == plan::Op::string && has_foreign_prefix(context.dialect, spelling))
    lowerer.note_spelling(spelling.substr(0, 1) + " before a string");
  switch (constant.op) {
    case plan::Op::null: return context.null();
    case plan::Op::boolean: return context.boolean(spelling == "TRUE");
    case plan::Op::number:
      if (properties.family == Family::integer) return context.make({Op::integer, spelling});
      [[fallthrough]];
    case plan::Op::string:
      return context.make({Op::literal, spelling, properties.is_nullable ? 0 : flag::never_null, properties.family});
    case plan::Op::niladic: return context.make({Op::word, spelling, flag::no_number});
    case plan::Op::type: return lower_type(context, spelling);
    case plan::Op::parameter: {
      if (sql::has_placeholder(spelling)) return context.make({Op::word, spelling, flag::has_input});
      const std::size_t position = lowerer.text.parameter_number(constant.node);
      // The caller supplies it whether or not it matters.
      return lowerer.gathered.pins.emplace_back(context.make(
          {Op::word, position == 0 ? spelling : spelling + " #" + std::to_string(position), flag::has_input}));
    }
    default: return context.word(spelling);
  }
}

/// What was worked out elsewhere keeps a mark of that where its place would matter.
Term read_column(Lowerer& lowerer, const Expression& name) {
  Context& context = lowerer.context;
  Term value = lowerer.value_of(name.column);
  const plan::Properties& properties = name.properties;
  const Position& position = lowerer.position;
  const bool is_alias = name.op == plan::Op::alias;
  if (is_alias) context.fired(Rule::ordinal);
  const bool may_be_skipped = position.is_guarded || position.is_in_logic || lowerer.is_outer(name.column);
  const bool may_convert = properties.may_convert && position.is_guarded && !context.supposition.types_agree;
  const Term origin = origin_of(value);
  // TRY also catches the errors that do not count elsewhere, such as overflows.
  const bool may_fail = properties.may_fail || (origin->has(flag::has_subquery) && origin->has(flag::may_fail)) ||
                        (position.is_caught && !is_table_column(value));
  if (may_be_skipped && (may_fail || may_convert) && !context.supposition.nothing_fails)
    value = computed_first(context, value, is_alias);
  const bool is_json = properties.storage == plan::Storage::plain_json ||
                       (origin->op == Op::boolean && context.has(Trait::json_knows_its_source));
  if (position.is_in_json && is_json && !is_alias)
    value = as_stored(context, value, plan::Storage::plain_json, properties.is_materialized);
  return value;
}

// NOLINTBEGIN(misc-no-recursion): bounded by `Lowerer::depth`.
Term lower_name(Lowerer& lowerer, const Expression& name) {
  Context& context = lowerer.context;
  const bool is_read = name.op == plan::Op::column || name.op == plan::Op::named_column;
  if (is_read && lowerer.tree.kind(name.node) == Kind::column &&
      lowerer.tree.value(name.node).find('.') != std::string_view::npos)
    context.fired(Rule::qualify);
  if (name.op == plan::Op::named_column) return column_in(context, lowerer.value_of(name.column), name.text);
  if (is_read || name.op == plan::Op::alias) return read_column(lowerer, name);
  Terms parts = lower_expressions(lowerer, name.operands);
  const auto wrapped = [&](const std::string& text) {
    return context.make({Op::call, text, flag::strict}, std::move(parts));
  };
  switch (name.op) {
    case plan::Op::candidates:
      parts = context.set(std::move(parts))->children;
      return parts.size() == 1 ? parts[0] : context.make({Op::candidates}, std::move(parts));
    case plan::Op::first_of:
      return parts[0] == parts[1] ? parts[0] : context.make({Op::call, "first of"}, std::move(parts));
    case plan::Op::further_out: return wrapped("further out");
    case plan::Op::maybe_alias: return wrapped("alias in " + std::string(name.text));
    case plan::Op::field: parts.push_back(context.word(name.text)); return wrapped("field");
    default: parts.insert(parts.begin(), context.word(name.text)); return wrapped("by name");
  }
}

/// Its parameters go by their depth and position.
Term lower_lambda(Lowerer& lowerer, const Expression& lambda) {
  const Lowerer::Setting depth(lowerer.lambda_depth, lowerer.lambda_depth + 1);
  Terms parts;
  for (const Expression* parameter : std::span(lambda.operands).first(lambda.operands.size() - 1)) {
    parts.push_back(lowerer.context.word("$lambda " + std::to_string(lowerer.lambda_depth) + '.' +
                                         std::to_string(parts.size() + 1)));
    lowerer.define(parameter->column, parts.back());
    lowerer.context.trace->ignored(Rule::rename, parts.back()->shape, hash_of(lowerer.tree.value(parameter->node)));
  }
  parts.push_back(lower_guarded(lowerer, *lambda.operands.back()));
  return lowerer.context.make({Op::call, "lambda"}, std::move(parts));
}

Term lower_case(Lowerer& lowerer, const Expression& choice) {
  Context& context = lowerer.context;
  const Expression* subject_side = choice.op == plan::Op::simple_case ? choice.operands[0] : nullptr;
  const Term subject = subject_side == nullptr ? nullptr : lower_expression(lowerer, *subject_side);
  require(subject == nullptr || !is_volatile(subject), choice.node);
  // It is stored first, so a literal becomes text and a row a record.
  if (subject_side != nullptr && subject_side->properties.storage == plan::Storage::typed && subject->op != Op::integer)
    lowerer.note_spelling("CASE on a literal or a row");
  const auto operands = std::span(choice.operands).subspan(subject == nullptr ? 0 : 1);
  Terms arms;
  for (const Expression* operand : operands)
    arms.push_back(arms.empty() ? lower_expression(lowerer, *operand) : lower_guarded(lowerer, *operand));
  const Family first_family = arms[0]->value_family;
  for (std::size_t at = 0; subject != nullptr && at + 1 < arms.size(); at += 2) {
    // MySQL converts all the values of a simple CASE to one type.
    const Family family = arms[at]->value_family;
    const bool is_uniform = family == first_family && (family == Family::integer || family == Family::text);
    if ((lowerer.has(Trait::cases_convert_as_a_whole) && !is_uniform) ||
        !compares_alike_in_lists(lowerer, *subject_side, subject))
      lowerer.note_spelling("simple CASE");
    arms[at] = lower_comparison(lowerer, "=", *subject_side, subject, arms[at]);
  }
  if (subject != nullptr || (arms.back()->op == Op::null && operands.back()->node != tree::no_node))
    context.fired(Rule::case_form);
  note_untyped_operands(lowerer, results_of_case(arms));
  return case_of(context, arms);
}

bool is_target_of_mysql_cast(std::string_view type) {
  return text::is_one_of(type.substr(0, type.find_first_of("( ")), {"signed", "unsigned", "char", "binary", "date",
                                                                    "datetime", "time", "decimal", "double", "float"});
}

Term lower_cast(Lowerer& lowerer, const Expression& cast) {
  Context& context = lowerer.context;
  const Term target = lower_type(context, std::string(cast.text));
  Label label = label_of(cast, Op::call, "CAST", flag::strict);
  if (!catalog::is_number(cast.properties.family) && cast.properties.family != Family::unknown)
    label.flags |= flag::no_number;
  if (context.dialect.is_in(sql::in::mysql) && !is_target_of_mysql_cast(cast.text)) lowerer.note_spelling(cast.text);
  const Term operand = lower_expression(lowerer, *cast.operands[0]);
  if (label.family == Family::integer && operand->value_family == Family::integer &&
      without_fixed_type(operand)->op != Op::integer && type_of(context, operand) == target) {
    context.fired(Rule::synonym);
    return operand;
  }
  return rebuild(context, label, {operand, target});
}

/// A part that no rule looks into.
Term lower_syntax(Lowerer& lowerer, const Expression& construct) {
  const Kind kind = lowerer.tree.kind(construct.node);
  Terms parts = lower_expressions(lowerer, construct.operands);
  for (std::size_t at = 0; kind == Kind::list && at < parts.size(); ++at)
    parts[at] = with_own_collation(lowerer, *construct.operands[at], parts[at]);
  switch (kind) {
    case Kind::typed_literal:
      return lowerer.context.make(
          {Op::call, std::string(construct.text), flag::never_null | flag::no_number, Family::other}, std::move(parts));
    case Kind::interval:
    case Kind::strings:
    case Kind::conversion:
      return lowerer.context.make(label_of(construct, Op::call, construct.text, flag::no_number), std::move(parts));
    case Kind::list:
    case Kind::array:
    case Kind::subscript:
    case Kind::member:
    case Kind::path:
    case Kind::cast:
    case Kind::cast_suffix:
    case Kind::try_cast_suffix:
      return lowerer.context.make(label_of(construct, Op::call, construct.text), std::move(parts));
    default: return lowerer.context.clause(construct.text, std::move(parts));
  }
}

Term lower_sort_key(Lowerer& lowerer, const Expression& key) {
  std::string order = key.is_descending ? "DESC" : std::string(key.text);
  const bool is_first = key.nulls == plan::NullOrder::first;
  const bool is_default = (lowerer.has(Trait::nulls_sort_high) || lowerer.has(Trait::nulls_sort_low)) &&
                          is_first == (key.is_descending == lowerer.has(Trait::nulls_sort_high));
  if (key.nulls != plan::NullOrder::unstated && is_default) {
    lowerer.context.fired(Rule::synonym);
  } else if (key.nulls != plan::NullOrder::unstated) {
    order.append(order.empty() ? "" : " ").append(is_first ? "NULLS FIRST" : "NULLS LAST");
  }
  return lowerer.context.clause("sorted " + order, {lower_expression(lowerer, *key.operands[0])});
}

Term lower_operator(Lowerer& lowerer, const Expression& operation) {
  constexpr std::array signs{"+", "-", "*", "/", "%"};
  Context& context = lowerer.context;
  // A run of operators that is kept as written may hold an AND or an OR.
  const Lowerer::Setting is_in_logic(lowerer.position.is_in_logic,
                                     lowerer.position.is_in_logic || operation.operands.size() > 2);
  Terms operands = lower_expressions(lowerer, operation.operands);
  if (operation.op == plan::Op::unparenthesized) {
    lowerer.note_spelling("operators that some engine wants in parentheses");
    return context.make({Op::call, "without parentheses"}, std::move(operands));
  }
  note_untyped_operands(lowerer, operands);
  if (operation.op == plan::Op::negate) {
    // Only the first sign belongs to a literal.
    const bool is_folded = operands[0]->op == Op::integer && operation.operands[0]->op == plan::Op::negate;
    const Term constant = without_fixed_type(origin_of(operands[0]));
    if (lowerer.has(Trait::negated_constants_widen) && constant->op == Op::integer && value_of(constant) < 0)
      lowerer.note_spelling("a negative constant that is negated");
    const Term value = negative(context, operands[0]);
    return is_folded && lowerer.has(Trait::integer_literals_adapt) ? with_fixed_type(context, value) : value;
  }
  if (plan::is_arithmetic(operation.op)) {
    context.divides = context.divides || operation.op >= plan::Op::divide;
    const char* sign = signs.at(static_cast<std::size_t>(operation.op) - static_cast<std::size_t>(plan::Op::add));
    return arithmetic(context, sign, operands[0], operands[1], operation.can_raise ? flag::may_fail : 0);
  }
  if (operands.size() == 1)
    return context.make({Op::call, "prefix " + std::string(operation.text), flag::strict}, std::move(operands));
  return context.make(label_of(operation, Op::call, operation.op == plan::Op::concatenate ? "||" : operation.text),
                      std::move(operands));
}

/// PostgreSQL makes text of a NULL in a derived table, which is an error beside most types, even where folding drops
/// it.
void note_stored_null(Lowerer& lowerer, const Expression& name, Term value) {
  if (!lowerer.has(Trait::untyped_literals) || !plan::is_name(name) ||
      without_storage(origin_of(value))->op != Op::null)
    return;
  const tree::Tree& tree = lowerer.tree;
  const tree::NodeId holder = tree.parent(name.node);
  const bool is_null_test = tree.kind(holder) == Kind::comparison && tree.end(holder) == name.node + 3 &&
                            tree.value(name.node + 1).starts_with("IS") && tree.value(name.node + 2) == "NULL";
  const bool is_passed_on = tree.kind(holder) == Kind::select_item || tree.kind(holder) == Kind::group_by ||
                            tree.kind(holder) == Kind::order_item || tree.kind(holder) == Kind::cast;
  if (!is_null_test && !is_passed_on) lowerer.note_spelling("an operation on a NULL that has become text");
}

bool is_choice(const Expression& expression) {
  using enum catalog::FunctionClass;
  const catalog::FunctionClass kind = expression.call == nullptr ? unknown : expression.call->function.function_class;
  return expression.op == plan::Op::and_ || expression.op == plan::Op::or_ || expression.op == plan::Op::case_ ||
         expression.op == plan::Op::simple_case || kind == coalescing || kind == choosing;
}

Term lower_own(Lowerer& lowerer, const Expression& expression) {
  const plan::Op op = expression.op;
  if (plan::is_constant(op)) return lower_constant(lowerer, expression);
  if (op <= plan::Op::by_name) return lower_name(lowerer, expression);
  if (plan::is_condition(op)) return lower_condition(lowerer, expression);
  if (op >= plan::Op::add && op <= plan::Op::unparenthesized) return lower_operator(lowerer, expression);
  if (expression.call != nullptr) return lower_call(lowerer, expression);
  switch (op) {
    case plan::Op::lambda: return lower_lambda(lowerer, expression);
    case plan::Op::lambda_parameter: return lowerer.value_of(expression.column);
    case plan::Op::case_:
    case plan::Op::simple_case: return lower_case(lowerer, expression);
    case plan::Op::some_columns:
      return lowerer.context.make({Op::call, std::string(expression.text)},
                                  lower_expressions(lowerer, expression.operands));
    case plan::Op::cast: return lower_cast(lowerer, expression);
    case plan::Op::scalar:
      return scalar_subquery(lowerer.context, {Op::scalar}, lower_subquery(lowerer, *expression.query));
    case plan::Op::rows:
      return lowerer.context.make({Op::scalar, "rows", flag::arbitrary}, {lower_subquery(lowerer, *expression.query)});
    case plan::Op::sort_key: return lower_sort_key(lowerer, expression);
    case plan::Op::syntax: return lower_syntax(lowerer, expression);
    default: throw Unsupported(expression.node);
  }
}

}  // namespace

Term lower_expression(Lowerer& lowerer, const Expression& expression) {
  constexpr unsigned greatest_depth = 1000;
  if (lowerer.depth == greatest_depth) throw OutOfBudget();
  const Lowerer::Setting depth(lowerer.depth, lowerer.depth + 1);
  if (!lowerer.position.is_in_aggregate) {
    lowerer.context.pool.spend(lowerer.rolled_up_keys.size());
    for (const auto& [key, term] : lowerer.rolled_up_keys) {
      if (plan::is_same(*key, expression)) return term;
    }
  }
  const bool stays_filter = expression.op >= plan::Op::and_ && expression.op <= plan::Op::not_;
  const Lowerer::Setting is_filter(lowerer.position.is_filter,
                                   lowerer.position.is_filter && (stays_filter || expression.op == plan::Op::is_null));
  Term term = lower_own(lowerer, expression);
  note_stored_null(lowerer, expression, term);
  // A JSON function embeds a truth value as one, but not what a CASE, COALESCE or OR has made of it.
  if (lowerer.position.is_in_json && term->value_family == Family::boolean && is_choice(expression) &&
      lowerer.has(Trait::json_knows_its_source))
    term = with_fixed_type(lowerer.context, term);
  return expression.may_aggregate ? volatile_call(lowerer, "may aggregate", flag::has_unknown, {term}) : term;
}

Terms lower_expressions(Lowerer& lowerer, std::span<const Expression* const> expressions) {
  Terms terms;
  terms.reserve(expressions.size());
  for (const Expression* expression : expressions) terms.push_back(lower_expression(lowerer, *expression));
  return terms;
}

Term lower_filter(Lowerer& lowerer, const Expression& condition) {
  const Lowerer::Setting is_filter(lowerer.position.is_filter, true);
  return after_shared_ctes(lowerer.context, lower_expression(lowerer, condition), lowerer.shared_sources);
}

Term lower_guarded(Lowerer& lowerer, const Expression& expression) {
  const Lowerer::Setting is_guarded(lowerer.position.is_guarded, true);
  return lower_expression(lowerer, expression);
}
// NOLINTEND(misc-no-recursion)

Term lower_type(Context& context, std::string spelling) {
  if (!context.has(Trait::zoned_type_synonyms)) return context.word(spelling);
  const std::size_t name_end = spelling.find_first_of("( ");
  if (text::is_one_of(spelling.substr(0, name_end), {"timestamp", "time"})) {
    for (const std::string_view zone : {" with time zone", " without time zone"}) {
      const std::size_t at = spelling.find(zone);
      if (at == std::string::npos) continue;
      context.fired(Rule::definition_spelling);
      spelling.erase(at, zone.size());
      if (zone.starts_with(" with ")) spelling.insert(name_end, "tz");
    }
  }
  if (spelling == "float") context.fired(Rule::definition_spelling);
  return context.word(spelling == "float" ? "double precision" : spelling);
}

Label label_of(const Expression& expression, Op op, std::string_view text, Flags flags) {
  const plan::Properties& properties = expression.properties;
  if (expression.can_raise) flags |= flag::may_fail;
  if (expression.can_convert) flags |= flag::may_convert;
  if (!properties.may_be_text) flags |= flag::no_text;
  // The rules take a family to mean that two values of it compare alike.
  const bool is_known = !properties.may_be_text || properties.collation == plan::Collation::standard;
  return {op, std::string(text), flags, is_known ? properties.family : Family::unknown};
}

/// PostgreSQL gives `COALESCE(NULL, NULL)` the type text and rejects `-NULL`, where a bare NULL takes any type.
void note_untyped_operands(Lowerer& lowerer, const Terms& operands) {
  if (lowerer.has(Trait::null_defaults_to_text) &&
      std::ranges::count(operands, Op::null, &Node::op) == std::ssize(operands))
    lowerer.note_spelling("an operation on NULLs alone");
}

/// In SQLite a computed value gains the collation BINARY by passing through a column. That counts where the first value
/// with a collation sets it for the others: in the branches of a set operation, and the arguments of NULLIF.
void note_own_collation(Lowerer& lowerer, const Expression& subject, Term term, std::size_t position) {
  const bool may_meet_text =
      lowerer.has(Trait::loose_types) || term->value_family == Family::unknown || term->value_family == Family::text;
  if (!lowerer.has(Trait::left_collation_wins) || !may_meet_text || !plan::is_name(subject)) return;
  while (term->is_ref() || term->op == Op::branches) term = term->child();
  if (!is_table_column(term)) lowerer.note_spelling("a computed column at " + std::to_string(position));
}

Term with_own_collation(Lowerer& lowerer, const Expression& subject, Term term) {
  const bool gains_one = lowerer.has(Trait::left_collation_wins) && plan::is_name(subject) && !is_table_column(term) &&
                         !lowerer.context.supposition.types_agree &&
                         (lowerer.has(Trait::loose_types) || subject.properties.may_be_text);
  return gains_one ? lowerer.context.make({Op::call, "with a collation", flag::strict | flag::total}, {term}) : term;
}

bool is_table_column(Term term) { return origin_of(term)->op == Op::column || origin_of(term)->op == Op::candidates; }

}  // namespace sqldistill::prove
