#include "replay/replay.h"

#include <algorithm>
#include <utility>

#include "replay/leftover_log.h"
#include "replay/scripts.h"
#include "sql/lex/lexer.h"
#include "sql/parse.h"
#include "syntax/statement_view.h"
#include "text/ascii.h"

namespace sqldistill::replay {
namespace {

using syntax::Action;
using tree::Kind;
using tree::NodeId;

/// Returns whether the query only sets an option or the state of a sequence.
bool run_query(Replayer& replayer, Cursor tokens) {
  tokens.take("pg_catalog .");
  const std::string_view function = tokens.take_any({"set_config", "setval"});
  if (function.empty()) return false;
  const std::vector<Cursor> arguments = tokens.group().split();
  function == "set_config" ? set_config(replayer, arguments) : void(replayer.moves_sequence = true);
  return tokens.is_done();
}

void rename_tables(Replayer& replayer, Cursor tokens) {
  for (Cursor pair : tokens.split()) {
    Object& table = existing(replayer, Sort::table, pair.table_name());
    pair.expect("to");
    table.span = replayer.span();
    rename_relation(replayer, table, new_name(replayer, pair.table_name()));
  }
}

void run_statement(Replayer& replayer, Cursor tokens) {
  if (tokens.take("create")) return create_object(replayer, tokens);
  if (tokens.take("alter")) return alter_object(replayer, tokens);
  if (tokens.take("drop")) return drop_object(replayer, tokens);
  if (tokens.take("rename table")) return rename_tables(replayer, tokens);
  if (tokens.take("comment on")) return comment_on(replayer, tokens);
  if (const std::string_view verb = tokens.take_any({"grant", "revoke"}); !verb.empty())
    return change_privileges(replayer, tokens, verb == "grant");
  if (tokens.take("set")) return set_option(replayer, tokens);
  if (tokens.take("use")) return use_database(replayer, tokens);
  if (!tokens.take_any({"reset search_path", "reset all"}).empty()) return set_search_path(replayer, {});
  if (tokens.take("select") && run_query(replayer, tokens)) return;
  if (tokens.take("pragma")) return set_pragma(replayer, tokens);
  if (!tokens.sees_any({"analyze", "vacuum", "reindex", "reset", "refresh", "optimize"}))
    throw Refusal("it is no definition");
}

class ScriptReplayer {
 public:
  ScriptReplayer(Replayer& replayer, std::vector<sql::Token> tokens)
      : replayer_(replayer), tree_(replayer.tree), tokens_(std::move(tokens)), log_(replayer) {}

  void run(NodeId node) {
    replayer_.statement = node;
    const syntax::StatementView statement(tree_, node);
    try {
      if (is_idle(statement) || copies_no_rows(node)) return;
      require_plain(node);
      if (statement.action() == Action::change_rows || tree_.kind(node) == Kind::data ||
          tree_.kind(node) == Kind::truncate || tree_.kind(node) == Kind::copy) {
        log_.add_change_of_rows();
      } else {
        const Cursor tokens = cursor_for(node);
        log_.require_known_existence(tokens);
        run_statement(replayer_, tokens);
        // Every dump with rows sets each sequence.
        if (std::exchange(replayer_.moves_sequence, false) && !replayer_.catalog.is_dump) log_.add_change_of_rows();
      }
    } catch (const Refusal& refusal) {
      log_.add_refused(refusal.what());
    }
    log_.advance();
  }

 private:
  [[nodiscard]] bool is_idle(const syntax::StatementView& statement) const {
    const Kind kind = tree_.kind(statement.node());
    const std::string_view value = tree_.value(statement.node());
    if (kind == Kind::client_command)
      return statement.ends_batch() || value.find_first_not_of(";$/|") == std::string_view::npos ||
             text::is_one_of(text::leading_word(value.substr(value.starts_with('\\') ? 1 : 0)),
                             {"restrict", "unrestrict", "connect", "c", "echo", "delimiter"});
    if (kind == Kind::directive) return value.starts_with("--");
    const Action action = statement.action();
    return kind == Kind::symbol || kind == Kind::missing_semicolon || action == Action::begin ||
           action == Action::commit || action == Action::lock || action == Action::unlock ||
           action == Action::set_transaction;
  }

  void require_plain(NodeId statement) const {
    for (NodeId node = statement; node < tree_.end(statement);
         node = tree_.kind(node) == Kind::quoted_body ? tree_.end(node) : node + 1) {
      if (tree_.kind(node) == Kind::unparsed) throw Refusal("it does not parse");
    }
  }

  [[nodiscard]] Cursor cursor_for(NodeId statement) const {
    const text::Span span = tree_.span(statement);
    const auto start_of = [](const sql::Token& token) { return token.span.begin; };
    std::span<const sql::Token> own(std::ranges::lower_bound(tokens_, span.begin, {}, start_of),
                                    std::ranges::lower_bound(tokens_, span.end, {}, start_of));
    if (std::ranges::any_of(
            own, [](const sql::Token& token) { return token.floats() || token.type == sql::TokenType::TEMPLATE; }))
      throw Refusal("it holds a template tag or an executed comment");
    while (!own.empty() && own.back().span.in(replayer_.text) == ";") own = own.first(own.size() - 1);
    return {replayer_.server, replayer_.text, own};
  }

  /// As in a dump of an empty table: a COPY, and the mark that ends its rows.
  [[nodiscard]] bool copies_no_rows(NodeId node) const {
    const NodeId data = tree_.kind(node) == Kind::copy ? tree::next_sibling(tree_, node) : node;
    return data != tree::no_node && tree_.kind(data) == Kind::data && text::trim(tree_.value(data)) == "\\.";
  }

  Replayer& replayer_;
  const tree::Tree& tree_;
  std::vector<sql::Token> tokens_;
  LeftoverLog log_;
};

}  // namespace

Catalog replay(std::string_view script, const Server& server, const tree::Tree& parsed) {
  const std::string text = as_executed(script, server.is_mysql());
  Catalog catalog{
      .tree = text == script ? parsed : sql::parse(text, {server.dialect.id(), server.keeps_name_case}).tree,
      .is_dump = dialect_of_dump(script).has_value()};
  Replayer replayer{server, text, catalog, catalog.database, catalog.tree};
  ScriptReplayer statements(replayer, sql::lex(text, server.dialect).tokens);
  for (const NodeId statement : catalog.tree.children(tree::root)) statements.run(statement);
  complete_catalog(replayer);
  return catalog;
}

}  // namespace sqldistill::replay
