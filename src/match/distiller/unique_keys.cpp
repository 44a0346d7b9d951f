#include "match/distiller/unique_keys.h"

#include <algorithm>

#include "match/order.h"

namespace sqldistill::match::distiller {
namespace {

bool is_unique(const std::vector<Keyed>& sorted, std::size_t at) {
  return (at == 0 || sorted[at - 1].key != sorted[at].key) &&
         (at + 1 == sorted.size() || sorted[at + 1].key != sorted[at].key);
}

}  // namespace

std::vector<Positions> pair_unique_keys(std::vector<Keyed> olds, std::vector<Keyed> news) {
  std::ranges::sort(olds, {}, &Keyed::key);
  std::ranges::sort(news, {}, &Keyed::key);
  std::vector<Positions> pairs;
  std::size_t new_at = 0;
  for (std::size_t old_at = 0; old_at < olds.size(); ++old_at) {
    while (new_at < news.size() && news[new_at].key < olds[old_at].key) ++new_at;
    if (new_at == news.size()) break;
    if (news[new_at].key == olds[old_at].key && is_unique(olds, old_at) && is_unique(news, new_at)) {
      pairs.push_back({olds[old_at].index, news[new_at].index});
    }
  }
  std::ranges::sort(pairs);
  return pairs;
}

std::vector<Positions> in_order(const std::vector<Positions>& sorted) {
  std::vector<Positions> distinct;
  std::vector<Ranked> ranks;
  for (const Positions positions : sorted) {
    if (!distinct.empty() && distinct.back().old_index == positions.old_index) continue;
    distinct.push_back(positions);
    ranks.push_back({.rank = positions.new_index});
  }
  std::vector<Positions> rising;
  for (const std::uint32_t at : longest_rising(ranks)) rising.push_back(distinct[at]);
  return rising;
}

}  // namespace sqldistill::match::distiller
