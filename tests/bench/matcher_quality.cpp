// Compares the matchers on every old.sql and new.sql under a folder, in the manner of Table 2 of the GumTree paper.
// The nearest folder that is named after a dialect gives the dialect; with none, it is guessed.

#include <algorithm>
#include <array>
#include <chrono>
#include <filesystem>
#include <iomanip>
#include <iostream>
#include <optional>
#include <string>
#include <vector>

#include "edit/edits.h"
#include "match/matchers.h"
#include "match/size_limit.h"
#include "sql/guess.h"
#include "sql/parse.h"
#include "text/source.h"

namespace sqldistill::bench {
namespace {

namespace fs = std::filesystem;

/// What one matcher made of one pair.
struct Outcome {
  std::size_t mappings = 0;
  std::size_t edits = 0;    ///< As the reports list them: a whole subtree is one.
  std::size_t actions = 0;  ///< As the paper counts: every inserted or removed node is one.
  std::size_t moves = 0;
  std::size_t microseconds = 0;
};

struct Sample {
  fs::path folder;
  std::vector<std::optional<Outcome>> outcomes;  ///< By matcher; nothing past its limit.
};

struct Survey {
  std::vector<std::string_view> matchers = match::matcher_names();
  std::vector<Sample> samples;
  std::size_t same_trees = 0;
  std::size_t unreadable = 0;
};

struct Measure {
  std::string_view name;
  std::size_t Outcome::*value;
  bool more_is_better = false;
};

constexpr std::array measures{Measure{"mappings", &Outcome::mappings, true}, Measure{"edits", &Outcome::edits},
                              Measure{"node actions", &Outcome::actions}, Measure{"moves", &Outcome::moves}};

std::vector<fs::path> find_pairs(const fs::path& top) {
  std::vector<fs::path> folders;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(top)) {
    const fs::path folder = entry.path().parent_path();
    if (entry.path().filename() == "old.sql" && fs::exists(folder / "new.sql")) folders.push_back(folder);
  }
  std::ranges::sort(folders);
  return folders;
}

std::array<tree::Tree, 2> read_pair(const fs::path& folder) {
  const text::Source before(text::read_file(folder / "old.sql"));
  const text::Source after(text::read_file(folder / "new.sql"));
  std::optional<sql::DialectId> named;
  for (const fs::path& part : folder) {
    if (const auto dialect = sql::find_dialect(part.string())) named = dialect;
  }
  const sql::ParseOptions options{named ? *named : sql::guess_dialect({before.text(), after.text()}), !named};
  return {sql::parse(before.text(), options).tree, sql::parse(after.text(), options).tree};
}

std::optional<Outcome> run(const match::Matcher& matcher, const tree::Tree& old_tree, const tree::Tree& new_tree) try {
  const auto start = std::chrono::steady_clock::now();
  const match::Mapping mapping = matcher(old_tree, new_tree);
  const std::chrono::duration<double, std::micro> time = std::chrono::steady_clock::now() - start;

  Outcome outcome{.edits = edit::list_edits(old_tree, new_tree, mapping).size(),
                  .microseconds = static_cast<std::size_t>(time.count())};
  for (tree::NodeId node = 0; node < old_tree.node_count(); ++node) {
    if (mapping.new_of(node) != tree::no_node) ++outcome.mappings;
  }
  for (const edit::Edit& action : edit::list_all_nodes(old_tree, new_tree, mapping)) {
    if (action.op != edit::Op::keep) ++outcome.actions;
    if (action.op == edit::Op::move) ++outcome.moves;
  }
  return outcome;
} catch (const match::TooLarge&) {
  return std::nullopt;
}

Survey survey_pairs(const fs::path& top) {
  Survey survey;
  for (const fs::path& folder : find_pairs(top)) {
    try {
      const auto [old_tree, new_tree] = read_pair(folder);
      if (tree::same_tree(old_tree, new_tree)) {
        ++survey.same_trees;
        continue;
      }
      Sample& sample = survey.samples.emplace_back(Sample{folder.lexically_relative(top), {}});
      for (const std::string_view name : survey.matchers) {
        sample.outcomes.push_back(run(match::make_matcher(name), old_tree, new_tree));
      }
    } catch (const std::runtime_error& error) {
      std::cerr << folder.string() << ": " << error.what() << '\n';
      ++survey.unreadable;
    }
  }
  return survey;
}

template <typename... Cells>
void print_row(const Cells&... cells) {
  ((std::cout << "| " << cells << ' '), ...) << "|\n";
}

template <typename... Cells>
void print_heading(const Cells&... cells) {
  print_row(cells...);
  for (std::size_t column = 0; column < sizeof...(cells); ++column) std::cout << "|---";
  std::cout << "|\n";
}

std::string with_share(std::size_t count, std::size_t all) {
  const std::size_t permille = all == 0 ? 0 : (1000 * count + all / 2) / all;
  return std::to_string(count) + " (" + std::to_string(permille / 10) + '.' + std::to_string(permille % 10) + "%)";
}

bool suits_all(const Sample& sample) {
  return std::ranges::all_of(sample.outcomes, [](const auto& outcome) { return outcome.has_value(); });
}

void print_totals(const Survey& survey) {
  std::cout << "\nTotals and times over the " << std::ranges::count_if(survey.samples, suits_all)
            << " pairs within every matcher's limit:\n\n";
  print_heading("Matcher", "Pairs past its limit", "Mappings", "Edits", "Node actions", "Moves", "Median ms",
                "Worst ms", "Total ms");
  for (std::size_t matcher = 0; matcher < survey.matchers.size(); ++matcher) {
    Outcome total;
    std::size_t refused = 0;
    std::vector<std::size_t> times;
    for (const Sample& sample : survey.samples) {
      if (!sample.outcomes[matcher]) ++refused;
      if (!suits_all(sample)) continue;
      const Outcome& outcome = *sample.outcomes[matcher];
      for (const Measure& measure : measures) total.*measure.value += outcome.*measure.value;
      total.microseconds += times.emplace_back(outcome.microseconds);
    }
    if (times.empty()) times.push_back(0);
    std::ranges::sort(times);
    const auto in_ms = [](std::size_t microseconds) { return static_cast<double>(microseconds) / 1000; };
    print_row(survey.matchers[matcher], refused, total.mappings, total.edits, total.actions, total.moves,
              in_ms(times[times.size() / 2]), in_ms(times.back()), in_ms(total.microseconds));
  }
}

void print_duel(const Survey& survey, std::size_t first, std::size_t second, const Measure& measure) {
  std::size_t pairs = 0;
  std::size_t wins = 0;
  std::size_t losses = 0;
  Outcome first_total;
  Outcome second_total;
  for (const Sample& sample : survey.samples) {
    if (!sample.outcomes[first] || !sample.outcomes[second]) continue;
    const std::size_t ours = (*sample.outcomes[first]).*measure.value;
    const std::size_t theirs = (*sample.outcomes[second]).*measure.value;
    ++pairs;
    if (ours != theirs) ++((ours > theirs) == measure.more_is_better ? wins : losses);
    first_total.*measure.value += ours;
    second_total.*measure.value += theirs;
  }
  print_row(survey.matchers[first], survey.matchers[second],
            std::string(measure.more_is_better ? "more " : "fewer ").append(measure.name), with_share(wins, pairs),
            with_share(losses, pairs), with_share(pairs - wins - losses, pairs), first_total.*measure.value,
            second_total.*measure.value);
}

void print_tables(const Survey& survey) {
  std::cout << std::fixed << std::setprecision(3) << survey.samples.size() << " pairs differ; left out are "
            << survey.same_trees << " with the same tree and " << survey.unreadable << " that cannot be read.\n";
  print_totals(survey);
  std::cout << "\nEach against each, over the pairs within the limits of both:\n\n";
  print_heading("A", "B", "Measure", "A wins", "B wins", "Tie", "Total of A", "Total of B");
  for (std::size_t first = 0; first < survey.matchers.size(); ++first) {
    for (std::size_t second = first + 1; second < survey.matchers.size(); ++second) {
      for (const Measure& measure : measures) print_duel(survey, first, second, measure);
    }
  }
}

void print_losses(const Survey& survey) {
  print_heading("Pair", "Rival", "Edits", "Rival's edits", "Node actions", "Rival's node actions");
  for (const Sample& sample : survey.samples) {
    const Outcome& ours = sample.outcomes.front().value();
    for (std::size_t rival = 1; rival < survey.matchers.size(); ++rival) {
      const std::optional<Outcome>& theirs = sample.outcomes[rival];
      if (!theirs || (theirs->edits >= ours.edits && theirs->actions >= ours.actions)) continue;
      print_row(sample.folder.string(), survey.matchers[rival], ours.edits, theirs->edits, ours.actions,
                theirs->actions);
    }
  }
}

}  // namespace
}  // namespace sqldistill::bench

int main(int argc, char** argv) try {
  const bool lists_losses = argc == 3 && std::string_view(argv[2]) == "--losses";
  if (argc != 2 && !lists_losses) {
    std::cerr << "usage: matcher_quality FOLDER [--losses]\n"
                 "  --losses  list the pairs where another matcher's script is shorter than the default's\n";
    return 2;
  }
  const auto survey = sqldistill::bench::survey_pairs(argv[1]);
  if (survey.samples.empty()) throw std::runtime_error(std::string(argv[1]) + ": no old.sql differs from its new.sql");
  (lists_losses ? sqldistill::bench::print_losses : sqldistill::bench::print_tables)(survey);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "matcher_quality: " << error.what() << '\n';
  return 2;
}
