#include "prove/statement_order.h"

#include <algorithm>
#include <array>

#include "prove/effects.h"
#include "prove/neighbours.h"
#include "syntax/names.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace statement_order {
namespace {

using tree::Kind;

/// Whether something may ask for the last INSERT, or undo one that a definition would have committed.
bool tracks_inserts(const tree::Tree& tree) {
  constexpr std::array signs{"last_insert", "lastval",  "changes",   "identity",  "insert_id",
                             "autocommit",  "rollback", "savepoint", "implicit_t"};
  for (tree::NodeId node = 0; node < tree.node_count(); ++node) {
    const Kind holder = node == tree::root ? Kind::script : tree.kind(tree.parent(node));
    if (tree.value(node).empty() || holder == Kind::row || holder == Kind::generated) continue;
    const std::string value = text::to_lower(tree.value(node));
    if (std::ranges::any_of(signs, [&](const char* sign) { return value.find(sign) != std::string::npos; }))
      return true;
  }
  return false;
}

class OrderChecker {
 public:
  OrderChecker(Context& context, const Statements& script)
      : context_(context),
        script_(script),
        neighbours_(script, context.assumptions),
        effects_(context.dialect,
                 script.tree.child(tree::root, Kind::insert) != tree::no_node && !tracks_inserts(script.tree)) {}

  /// `places` has the new position of each statement, from 1.
  bool allows(std::span<const std::size_t> places) {
    for (std::size_t at = 0; at < places.size(); ++at) {
      if (at > 0 && is_alone_in_batch(script_, at - 1)) {
        if (places[at] != places[at - 1] + 1) return false;
        continue;
      }
      context_.pool.spend(1 + script_.tree.size(script_.nodes[at]) / 2);
      const std::optional<Footprint> footprint = effects_.read(view(at));
      const bool may_move = footprint && !is_pinned(at);
      if (places[at] < (may_move ? last_fixed_ : furthest_) || (may_move && !enter(*footprint, places[at])))
        return false;
      if (!may_move) last_fixed_ = places[at];
      furthest_ = std::max(furthest_, places[at]);
    }
    return true;
  }

 private:
  [[nodiscard]] syntax::StatementView view(std::size_t at) const { return {script_.tree, script_.nodes[at]}; }

  /// A directive may be about the statement after it, unless it opens a migration.
  [[nodiscard]] bool follows_directive(std::size_t at) const {
    if (at == 0 || script_.tree.kind(script_.nodes[at - 1]) != Kind::directive) return false;
    return !text::is_one_of(
        script_.tree.value(script_.nodes[at - 1]),
        {"-- +goose Up", "-- +goose Down", "-- migrate:up", "-- migrate:down", "-- +migrate Up", "-- +migrate Down"});
  }

  /// Whether the statements around it hold it in its place.
  bool is_pinned(std::size_t at) {
    const SessionState& session = neighbours_.session_before(at);
    if (session.unknown_setting != tree::no_node || session.is_locked || neighbours_.is_beside_tag(at) ||
        neighbours_.is_watched(at) || neighbours_.is_catalog_read_after(at) || follows_directive(at))
      return true;
    // A definition would commit the rows.
    if (session.is_in_transaction && view(at).action() == syntax::Action::change_rows &&
        context_.has(Trait::definitions_commit))
      return true;
    if (is_alone_in_batch(script_, at)) return false;
    // A view or a routine must start its batch in T-SQL, and a whole batch cannot move into another.
    const bool is_before_command = at + 1 < script_.nodes.size() &&
                                   script_.tree.kind(script_.nodes[at + 1]) == Kind::client_command &&
                                   !view(at + 1).ends_batch();
    return is_before_command || (at > 0 && view(at - 1).ends_batch()) ||
           (context_.has(Trait::variables_have_sigils) && view(at).stores_code() && !view(at).says("SEQUENCE"));
  }

  /// False if an earlier statement that it depends on, or that depends on it, now comes after it.
  bool enter(const Footprint& footprint, std::size_t place) {
    for (const auto& [key, access] : footprint.keys()) {
      std::array<std::size_t, 3>& furthest = places_by_key_[key];
      for (const Access other : {Access::read, Access::add, Access::write}) {
        const bool conflicts = other != access || access == Access::write;
        if (conflicts && furthest.at(static_cast<std::size_t>(other)) > place) return false;
      }
      std::size_t& own = furthest.at(static_cast<std::size_t>(access));
      own = std::max(own, place);
    }
    return true;
  }

  Context& context_;
  const Statements& script_;
  Neighbours neighbours_;
  Effects effects_;
  // The greatest new positions among the statements read so far:
  std::size_t furthest_ = 0;
  std::size_t last_fixed_ = 0;                                                 ///< Of those that nothing may pass.
  std::unordered_map<std::string, std::array<std::size_t, 3>> places_by_key_;  ///< For each `Access`.
};

}  // namespace
}  // namespace statement_order

bool may_reorder(Context& context, const Statements& script, std::span<const std::size_t> order) {
  std::vector<std::size_t> places(order.size());
  for (std::size_t at = 0; at < order.size(); ++at) places[order[at]] = at + 1;
  return statement_order::OrderChecker(context, script).allows(places);
}

}  // namespace sqldistill::prove
