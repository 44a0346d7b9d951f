#include "rewrite/pick/query.h"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "text/ascii.h"
#include "text/source.h"

namespace sqldistill::rewrite {
namespace {

class QueryReader {
 public:
  explicit QueryReader(std::string_view text) : text_(text) { skip_space(); }

  Query read() && {
    bool has_after = false;
    do {
      is_after_ = accept("after");
      if (!is_after_ && !accept("before"))
        fail(query_.goal.parts.empty() ? "expected 'before:' or 'after:'" : "expected ',', 'before:' or 'after:'");
      expect(":");
      has_after |= is_after_;
      query_.goal.parts.push_back(read_all());
    } while (at_ < text_.size());
    if (!has_after) fail("expected 'after:'");
    return std::move(query_);
  }

 private:
  struct Relation {
    std::string_view name;
    std::size_t operands;
    Predicate predicate;
  };

  static constexpr std::array<Relation, 8> relations{{{"node", 1, Predicate::node},
                                                      {"literal", 1, Predicate::literal},
                                                      {"name", 2, Predicate::name},
                                                      {"value", 2, Predicate::value},
                                                      {"code", 2, Predicate::code},
                                                      {"child", 2, Predicate::child},
                                                      {"inside", 2, Predicate::inside},
                                                      {"refers", 2, Predicate::refers}}};

  static bool is_in_word(char c) { return text::is_word_part(c) || c == '-'; }

  [[noreturn]] void fail(const std::string& cause) const {
    const text::Position position = text::Source("", {std::string(text_)}).position(static_cast<text::Offset>(at_));
    throw std::invalid_argument("line " + std::to_string(position.line) + ", column " +
                                std::to_string(position.column) + ": " + cause);
  }

  void skip_space() {
    while (at_ < text_.size() && (text::is_space(text_[at_]) || text_[at_] == '#'))
      at_ = text_[at_] == '#' ? std::min(text_.find('\n', at_), text_.size()) : at_ + 1;
  }

  [[nodiscard]] std::string_view peek_word() const {
    const std::string_view rest = text_.substr(at_);
    return rest.substr(0, static_cast<std::size_t>(std::ranges::find_if_not(rest, is_in_word) - rest.begin()));
  }

  bool accept(std::string_view token) {
    if (is_in_word(token.front()) ? peek_word() != token : !text_.substr(at_).starts_with(token)) return false;
    at_ += token.size();
    skip_space();
    return true;
  }

  void expect(std::string_view token) {
    if (!accept(token)) fail("expected '" + std::string(token) + "'");
  }

  Goal read_all() {
    Goal all;
    do {
      all.parts.push_back(read_goal());
    } while (accept(","));
    return all;
  }

  Goal read_goal() {
    // The solver takes a level of the stack for each goal.
    constexpr unsigned most_goals = 200;
    if (++goal_count_ > most_goals) fail("more than " + std::to_string(most_goals) + " goals");
    if (accept("not")) return {.predicate = Predicate::negation, .parts = {read_goal()}};
    if (accept("(")) {
      Goal either{Predicate::either};
      do {
        either.parts.push_back(read_all());
      } while (accept("or"));
      expect(")");
      return either;
    }
    if (!peek_word().empty()) return read_predicate();
    Goal equal{.predicate = Predicate::equal, .operands = {read_operand()}};
    const bool differs = accept("!=");
    if (!differs) expect("=");
    equal.operands.push_back(read_operand());
    return differs ? Goal{.predicate = Predicate::negation, .parts = {equal}} : equal;
  }

  Goal read_predicate() {
    const std::size_t start = at_;
    const std::string_view name = peek_word();
    Goal goal{Predicate::kind, is_after_};
    accept(name);
    expect("(");
    do {
      goal.operands.push_back(read_operand());
    } while (accept(","));
    expect(")");
    const auto* relation = std::ranges::find_if(
        relations, [&](const Relation& one) { return one.name == name && one.operands == goal.operands.size(); });
    const std::optional<tree::Kind> kind = goal.operands.size() == 1 ? tree::find_kind(name) : std::nullopt;
    if (relation == relations.end() && !kind) {
      at_ = start;
      fail("there is no predicate '" + std::string(name) + "' of " + std::to_string(goal.operands.size()) +
           (goal.operands.size() == 1 ? " operand" : " operands"));
    }
    if (relation != relations.end()) goal.predicate = relation->predicate;
    goal.kind = kind.value_or(tree::Kind{});
    return goal;
  }

  Variable read_operand() {
    std::vector<Query::Binding>& variables = query_.variables;
    if (text_.substr(at_).starts_with('"')) {
      variables.push_back({"", true, read_text()});
      return static_cast<Variable>(variables.size() - 1);
    }
    if (!accept("?") || peek_word().empty()) fail("expected a ?variable or a \"text\"");
    const std::string_view name = peek_word();
    accept(name);
    const auto index =
        static_cast<Variable>(std::ranges::find(variables, name, &Query::Binding::name) - variables.begin());
    if (index == variables.size()) variables.push_back({std::string(name)});
    return index;
  }

  std::string read_text() {
    std::string content;
    while (true) {
      const std::size_t end = text_.find('"', at_ + 1);
      if (end == std::string_view::npos) fail("a quote is not closed");
      content += text_.substr(at_ + 1, end - at_ - 1);
      at_ = end + 1;
      if (!text_.substr(at_).starts_with('"')) break;
      content += '"';
    }
    skip_space();
    return content;
  }

  std::string_view text_;
  std::size_t at_ = 0;
  bool is_after_ = false;
  unsigned goal_count_ = 0;
  Query query_;
};

}  // namespace

void Query::bind(std::string_view name, std::string text) {
  const auto found = std::ranges::find(variables, name, &Binding::name);
  if (name.empty() || found == variables.end())
    throw std::invalid_argument("the query has no variable ?" + std::string(name));
  *found = {std::string(name), true, std::move(text)};
}

Query read_query(std::string_view text) { return QueryReader(text).read(); }

}  // namespace sqldistill::rewrite
