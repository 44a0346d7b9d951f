// The only file that sees CLI11, which is slow to compile.
#include "cli/arguments.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include "text/ascii.h"

namespace sqldistill::cli {
namespace {

constexpr const char* compare_usage = R"(Usage: sqldistill OLD NEW [OPTIONS]              compare two SQL files
       sqldistill parse FILE [OPTIONS]           print the normalized tree of one
       sqldistill fingerprint FILE... [OPTIONS]  print a hash that survives harmless edits
)";

constexpr const char* compare_footer = R"(Verdicts, from mildest to harshest:
  identical, cosmetic, equivalent, additive, functional

Exit status:
  0  the verdict is milder than --fail-on
  1  the verdict is --fail-on or harsher
  2  trouble: wrong usage, an unreadable or binary file, a limit passed

Examples:
  sqldistill old.sql new.sql --dialect postgres
  git show HEAD:report.sql | sqldistill - report.sql
  git difftool -y -x sqldistill -- '*.sql'
  sqldistill old.sql new.sql --format json | jq -r .verdict
  sqldistill before.sql formatted.sql --quiet && echo 'only the layout changed')";

constexpr const char* parse_usage = "Usage: sqldistill parse FILE [OPTIONS]\n";

constexpr const char* parse_footer = R"(Examples:
  sqldistill parse query.sql --dialect mysql
  echo 'select a + 1 from t' | sqldistill parse -
  sqldistill parse query.sql --format dot | dot -Tsvg > tree.svg)";

constexpr const char* fingerprint_usage = "Usage: sqldistill fingerprint FILE... [OPTIONS]\n";

constexpr const char* fingerprint_footer = R"(Examples:
  sqldistill fingerprint models/*.sql --dialect snowflake > fingerprints.txt
  sqldistill fingerprint --level equivalent old.sql new.sql)";

template <typename Value>
struct Choice {
  std::string_view name;
  Value value;
};

constexpr std::array<Choice<ReportFormat>, 2> report_formats = {
    {{"text", ReportFormat::text}, {"json", ReportFormat::json}}};
constexpr std::array<Choice<TreeFormat>, 4> tree_formats = {
    {{"text", TreeFormat::text}, {"json", TreeFormat::json}, {"xml", TreeFormat::xml}, {"dot", TreeFormat::dot}}};
constexpr std::array<Choice<ColorChoice>, 3> color_choices = {
    {{"auto", ColorChoice::automatic}, {"always", ColorChoice::always}, {"never", ColorChoice::never}}};
constexpr std::array<Choice<compare::Verdict>, 2> levels = {
    {{"cosmetic", compare::Verdict::cosmetic}, {"equivalent", compare::Verdict::equivalent}}};
constexpr std::array<Choice<compare::Matcher>, 1> matchers = {{{"distiller", match::distill}}};
constexpr std::array<Choice<std::optional<compare::Verdict>>, 6> thresholds = {
    {{"identical", compare::Verdict::identical},
     {"cosmetic", compare::Verdict::cosmetic},
     {"equivalent", compare::Verdict::equivalent},
     {"additive", compare::Verdict::additive},
     {"functional", compare::Verdict::functional},
     {"never", std::nullopt}}};

/// CLI11's help, with our own usage lines and without its notes on types and repetition.
class HelpFormatter : public CLI::Formatter {
 public:
  explicit HelpFormatter(const char* usage) : usage_(usage) {
    column_width(26);
    label("Positionals", "Operands");
  }

  std::string make_usage(const CLI::App* /*app*/, std::string /*name*/) const override {
    return std::string("\n") + usage_;
  }
  std::string make_option_opts(const CLI::Option* option) const override {
    return option->get_positional() || option->get_type_name().empty() ? "" : ' ' + option->get_type_name();
  }

 private:
  const char* usage_;
};

/// The options and operands of one command.
class Command {
 public:
  Command(std::string name, const char* description, const char* usage, const char* footer)
      : app_(description, std::move(name)) {
    app_.formatter(std::make_shared<HelpFormatter>(usage));
    app_.footer(footer);
    app_.allow_extras();
    app_.set_help_flag("-h,--help", "Print this help");
    app_.set_version_flag("--version", "sqldistill " SQLDISTILL_VERSION, "Print the version");
  }

  /// A list of paths takes all the operands.
  template <typename Paths>
  void operand(const char* name, Paths& paths, const char* help) {
    operands_.push_back(app_.add_option(name, paths, help));
  }

  void flag(const char* names, bool& is_set, const char* help) {
    app_.add_flag_callback(
        names, [&is_set] { is_set = true; }, help);
  }

  /// `use` sees each occurrence in turn, and may throw `std::invalid_argument`.
  void option(const char* names, const char* placeholder, const std::string& help,
              std::function<void(const std::string&)> use) {
    const std::string_view long_name = std::string_view(names).substr(std::string_view(names).find("--"));
    const auto use_all = [long_name, use = std::move(use)](const CLI::results_t& values) {
      try {
        std::ranges::for_each(values, use);
      } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(std::string(long_name) + ": " + error.what());
      }
      return true;
    };
    app_.add_option(names, CLI::callback_t(use_all), help)->type_name(placeholder)->take_all();
  }

  template <typename Value, std::size_t count>
  void choice(const char* names, const char* placeholder, const char* help, Value& chosen,
              const std::array<Choice<Value>, count>& choices) {
    std::string listed;
    std::string_view preset;
    for (const auto& [name, value] : choices) {
      listed.append(listed.empty() ? "" : ", ").append(name);
      if (value == chosen) preset = name;
    }
    const std::string full_help = std::string(help) + " (default: " + std::string(preset) + "):\n" + listed;
    option(names, placeholder, full_help, [&chosen, &choices, listed](const std::string& given) {
      const auto found = std::ranges::find(choices, text::to_lower(given), &Choice<Value>::name);
      if (found == choices.end()) throw std::invalid_argument("unknown value '" + given + "'; choose from " + listed);
      chosen = found->value;
    });
  }

  /// Fills in what was bound, unless the arguments ask for the help or the version.
  std::optional<PrintRequest> read(std::vector<std::string> arguments) {
    std::ranges::reverse(arguments);  // CLI11 takes them from the back.
    try {
      app_.parse(arguments);
    } catch (const CLI::CallForHelp&) {
      return PrintRequest{app_.help()};
    } catch (const CLI::CallForVersion&) {
      return PrintRequest{app_.version() + '\n'};
    } catch (const CLI::ArgumentMismatch& error) {
      const std::string message = error.what();
      fail(message.ends_with("missing") ? message.substr(0, message.find(':')) + " needs a value" : message);
    } catch (const CLI::ParseError& error) {
      fail(error.what());
    }
    for (const std::string& extra : app_.remaining()) {
      if (extra == "--") continue;
      fail((extra.size() > 1 && extra.front() == '-' ? "unknown option '" : "one operand too many: '") + extra + "'");
    }
    for (const CLI::Option* operand : operands_) {
      if (operand->empty() || operand->results().front().empty()) fail("missing the operand " + operand->get_name());
    }
    return std::nullopt;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw std::invalid_argument(cause + "; see '" + app_.get_name() + " --help'");
  }

  CLI::App app_;
  std::vector<const CLI::Option*> operands_;
};

void add_common_options(Command& command, CommonOptions& common) {
  command.option(
      "-d,--dialect", "NAME",
      "generic, postgres, mysql, sqlite, tsql, bigquery,\nsnowflake, redshift, duckdb, spark, trino, oracle,\n"
      "clickhouse. Default: SQLDISTILL_DIALECT, then\n.sqldistill.toml, .sqlfluff and the content",
      [&](const std::string& name) { common.settings.dialect = dialect_named(name); });
  command.option("--keep-comment", "REGEX", "Treat matching comments as code (repeatable)",
                 [&](const std::string& pattern) { common.settings.kept_comments.emplace_back(pattern); });
  command.flag("--strict", common.strict, "Exit with status 2 where SQL does not parse");
  command.flag("-q,--quiet", common.quiet, "Print no report and no warnings");
  command.option("-o,--output", "FILE", "Write the report to FILE, whole or not at all",
                 [&](const std::string& path) { common.output_path = path; });
}

void add_proof_options(Command& command, Settings& settings, ProofOptions& proof) {
  command.option("--schema", "FILE", "Read tables from CREATE TABLE statements (repeatable)",
                 [&](const std::string& path) { settings.schema_paths.push_back(path); });
  command.option("--assume", "FACT", "exact-arithmetic: operands of + and * of unknown\ntype are exact numbers",
                 [&](const std::string& fact) {
                   if (fact != "exact-arithmetic")
                     throw std::invalid_argument("unknown fact '" + fact + "'; choose exact-arithmetic");
                   proof.exact_arithmetic = true;
                 });
  command.flag("--by-position", proof.by_position, "Ignore the names and types of output columns");
}

Request read_compare(std::vector<std::string> arguments) {
  CompareRequest request;
  Command command("sqldistill", "A semantic diff for SQL: what changed, and whether it can change a result.",
                  compare_usage, compare_footer);
  command.operand("OLD", request.old_path, "A file, a pipe, /dev/null, or - for standard input");
  command.operand("NEW", request.new_path, "The same");
  add_common_options(command, request.common);
  command.choice("-f,--format", "FORMAT", "The form of the report", request.format, report_formats);
  command.choice("--fail-on", "VERDICT", "The mildest verdict that fails", request.fail_on, thresholds);
  command.choice("--color", "WHEN", "When to use colour", request.color, color_choices);
  add_proof_options(command, request.common.settings, request.proof);
  command.flag("--canonical", request.canonical, "Show the difference between the canonical forms");
  command.choice("--matcher", "NAME", "How nodes are paired", request.matcher, matchers);
  command.flag("--all-nodes", request.all_nodes, "List every node of the trees, kept ones too");
  if (auto print = command.read(std::move(arguments))) return *print;
  return request;
}

Request read_fingerprint(std::vector<std::string> arguments) {
  FingerprintRequest request;
  Command command("sqldistill fingerprint", "Prints a hash of each file that harmless edits leave as it is.",
                  fingerprint_usage, fingerprint_footer);
  command.operand("FILE", request.paths, "Files, pipes, or - for standard input");
  add_common_options(command, request.common);
  command.choice("--level", "VERDICT", "The edits that it survives", request.level, levels);
  add_proof_options(command, request.common.settings, request.proof);
  if (auto print = command.read(std::move(arguments))) return *print;
  return request;
}

Request read_parse(std::vector<std::string> arguments) {
  ParseRequest request;
  Command command("sqldistill parse",
                  "Prints the normalized tree: what is left of a file when all that is cosmetic is gone.", parse_usage,
                  parse_footer);
  command.operand("FILE", request.path, "A file, a pipe, or - for standard input");
  add_common_options(command, request.common);
  command.choice("-f,--format", "FORMAT", "The form of the tree", request.format, tree_formats);
  if (auto print = command.read(std::move(arguments))) return *print;
  return request;
}

}  // namespace

// The command is picked here and not by CLI11, so that a run pays for setting up the options of one command only.
Request read_arguments(std::vector<std::string> arguments) {
  const std::string name = arguments.empty() ? "" : arguments.front();
  if (name != "parse" && name != "fingerprint") return read_compare(std::move(arguments));
  arguments.erase(arguments.begin());
  return name == "parse" ? read_parse(std::move(arguments)) : read_fingerprint(std::move(arguments));
}

}  // namespace sqldistill::cli
