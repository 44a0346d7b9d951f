#include "fuzz/checks.h"
#include "rewrite/merge.h"
#include "rewrite/patch/apply.h"
#include "rewrite/patch/format.h"
#include "rewrite/patch/make.h"
#include "rewrite/pick/changes.h"

namespace sqldistill::fuzz {
namespace {

void check_patch(const compare::Version& before, const compare::Version& after, const sql::ParseOptions& reading) {
  const std::string text = write_patch(rewrite::make_patch(before, after, reading));
  const rewrite::Patch patch = rewrite::read_patch(text::Source({"patch", text}));
  for (const rewrite::Direction direction : {rewrite::forward, rewrite::backward}) {
    const bool goes_forward = direction == rewrite::forward;
    const auto outcome = apply_patch(patch, direction, goes_forward ? before : after, reading);
    const auto* applied = std::get_if<rewrite::Applied>(&outcome);
    require(applied != nullptr && tree::same_tree(applied->version.tree, (goes_forward ? after : before).tree),
            "a patch leads from each version to the other");
  }
}

void check_merge(const rewrite::Versions& versions, const sql::ParseOptions& reading) {
  const std::optional<rewrite::Merged> merged = rewrite::merge_versions(versions, versions, reading, {});
  if (!merged || merged->marked.conflicts > 0) return;
  require(tree::same_tree(sql::parse(merged->marked.text, reading).tree, versions[rewrite::theirs]->tree),
          "a merge with the base gives the other side");
}

}  // namespace

void check_rewriting(const Input& input) {
  const std::optional<compare::Comparison> comparison = compare_halves(input);
  if (!comparison) return;
  const compare::Options options{.dialect = input.dialect};
  const sql::ParseOptions reading = compare::parse_options(options, comparison->dialect);
  const compare::Version& before = comparison->old_version;
  const compare::Version& after = comparison->new_version;
  check_patch(before, after, reading);
  check_merge({&before, &before, &after}, reading);
  if (comparison->changes.empty()) return;

  const rewrite::Picked picked =
      pick_changes(rewrite::EditGraph(*comparison), {comparison->changes.front().id}, options);
  const rewrite::Versions versions{&before, &picked.version, &after};
  static_cast<void>(rewrite::merge_versions(versions, versions, reading, {}));
  check_patch(picked.version, after, reading);
}

}  // namespace sqldistill::fuzz
