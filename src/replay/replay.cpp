#include "replay/replay.h"

#include <algorithm>

#include "replay/replayer.h"
#include "replay/scripts.h"
#include "sql/lex/lexer.h"
#include "sql/parse.h"
#include "syntax/names.h"
#include "syntax/statement_view.h"
#include "text/ascii.h"

namespace sqldistill::replay {
namespace {

using syntax::Action;
using tree::Kind;
using tree::NodeId;

void set_search_path(Replayer& replayer, const std::vector<std::string>& schemas) {
  replayer.search_path.clear();
  for (const std::string& schema : schemas) {
    const std::string_view name = text::trim(schema);
    if (!name.empty() && name != "pg_catalog" && letters_of(name) != "$user")
      replayer.search_path.push_back(replayer.server.table_name(name) + '.');
  }
  if (replayer.search_path.empty()) replayer.search_path = {""};
}

/// Most options say nothing about what a definition makes.
void set_option(Replayer& replayer, Cursor tokens) {
  tokens.take_any({"session", "local"});
  const std::string name = text::to_lower(tokens.next());
  tokens.take_any({"=", "to"});
  if (name == "search_path") {
    std::vector<std::string> schemas;
    for (Cursor schema : tokens.split())
      schemas.push_back(schema.sees_string()     ? replayer.server.exact_name(schema.value())
                        : schema.take("default") ? ""
                                                 : std::string(schema.peek()));
    return set_search_path(replayer, schemas);
  }
  const bool sets_storage = text::is_one_of(
      name, {"default_tablespace", "default_table_access_method", "default_storage_engine", "storage_engine"});
  if (sets_storage && !text::is_one_of(tokens.value(), {"", "heap", "innodb"}))
    throw Refusal("it changes how later tables are stored");
  if (name.starts_with('@') && std::ranges::any_of(std::array{"alter", "create", "drop"}, [&](const char* word) {
        return syntax::holds_word(tokens.text(), word);
      }))
    throw Refusal("it holds a statement to be run later");
}

/// Returns whether the query only sets an option or the state of a sequence.
bool run_query(Replayer& replayer, Cursor tokens) {
  tokens.take("pg_catalog .");
  const std::string_view function = tokens.take_any({"set_config", "setval"});
  if (function.empty()) return false;
  std::vector<Cursor> arguments = tokens.group().split();
  if (function == "set_config" && arguments.size() > 1 && arguments[0].value() == "search_path") {
    std::vector<std::string> schemas(1);
    for (const char letter : arguments[1].value())
      letter == ',' ? void(schemas.emplace_back()) : schemas.back().push_back(letter);
    set_search_path(replayer, schemas);
  }
  return tokens.is_done();
}

void use_database(Replayer& replayer, Cursor tokens) {
  const std::string name = tokens.table_name() + '.';
  if (replayer.home.empty() && replayer.database.objects.empty()) replayer.home = name;
  replayer.search_path = {name};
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
  if (!tokens.sees_any({"pragma", "analyze", "vacuum", "reindex", "reset", "refresh", "optimize"}))
    throw Refusal("it is no definition");
}

std::string state_of(const Object& table) {
  std::string state = table.name;
  for (const std::vector<Object>* parts : {&table.columns, &table.members}) {
    for (const Object& part : *parts) {
      state += ' ' + part.name;
      for (const auto& [name, value] : part.properties) state += name + encode(value);
    }
  }
  return state;
}

class ScriptReplayer {
 public:
  ScriptReplayer(Replayer& replayer, std::vector<sql::Token> tokens)
      : replayer_(replayer), tree_(replayer.tree), tokens_(std::move(tokens)) {}

  void run(NodeId node) {
    replayer_.statement = node;
    const syntax::StatementView statement(tree_, node);
    try {
      if (is_idle(statement)) return;
      require_plain(node);
      if (statement.action() == Action::change_rows || tree_.kind(node) == Kind::data ||
          tree_.kind(node) == Kind::truncate || tree_.kind(node) == Kind::copy) {
        leave("");
      } else {
        run_statement(replayer_, cursor_for(node));
      }
    } catch (const Refusal& refusal) {
      leave(refusal.what());
    }
    if (statement.removes_or_renames()) note_removal(node);
    history_ = history_ * 31 + tree_.content_hash(node);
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

  void leave(const std::string& reason) {
    Leftover leftover{replayer_.statement, reason};
    // The rows after COPY name no tables.
    const std::string_view text =
        tree_.kind(replayer_.statement) == Kind::data ? "" : replayer_.span().in(replayer_.text);
    for (const std::string& word : reason.empty() ? std::vector<std::string>() : syntax::loose_words(text)) {
      const Object* table = replayer_.database.find(Sort::table, resolve(replayer_, Sort::table, word));
      if (table == nullptr || std::ranges::count(leftover.tables, word) > 0) continue;
      leftover.tables.push_back(word);
      leftover.setting += state_of(*table);
    }
    // What these do depends on all that came before.
    const Action action = syntax::StatementView(tree_, replayer_.statement).action();
    if (action == Action::rollback || action == Action::set || tree_.kind(replayer_.statement) == Kind::client_command)
      leftover.setting = std::to_string(history_);
    for (const std::string& table : leftover.tables) naming_.emplace(table, replayer_.catalog.leftovers.size());
    replayer_.catalog.leftovers.push_back(std::move(leftover));
  }

  void note_removal(NodeId statement) {
    if (naming_.empty()) return;
    for (const std::string& word : syntax::loose_words(replayer_.span().in(replayer_.text))) {
      for (auto [entry, end] = naming_.equal_range(word); entry != end; ++entry)
        replayer_.catalog.leftovers[entry->second].setting += ' ' + std::to_string(tree_.content_hash(statement));
    }
  }

  Replayer& replayer_;
  const tree::Tree& tree_;
  std::vector<sql::Token> tokens_;
  std::multimap<std::string, std::size_t> naming_;  ///< The leftovers that name each table.
  std::uint64_t history_ = 0;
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
