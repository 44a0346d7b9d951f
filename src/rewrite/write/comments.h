#pragma once

#include <span>
#include <vector>

#include "rewrite/write/atom.h"
#include "rewrite/writer.h"

namespace sqldistill::rewrite::writing {

struct PlacedRemark {
  const Remark* remark = nullptr;
  Side side = ours;
  std::uint32_t before = 0;  ///< The atom that comes next.
  bool trails = false;
  bool is_new = false;  ///< The base lacks it.
};

struct Comments {
  std::vector<PlacedRemark> remarks;  ///< In the order of the text.
  bool is_disputed = false;
};

/// Merges the comments of the sides, each of which follows the token that it belongs to.
Comments place_comments(std::span<const Atom> atoms, const Sheets& sheets, Manner manner);

}  // namespace sqldistill::rewrite::writing
