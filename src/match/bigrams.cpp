#include "match/bigrams.h"
#include "match/count_common.h"

#include <algorithm>

namespace sqldistill::match {

void Bigrams::add(std::string_view text) {
  constexpr std::size_t bytes_per_end = 128;
  const auto add_all = [this](std::string_view part) {
    for (std::size_t at = 1; at < part.size(); ++at) {
      bigrams_.push_back(
          static_cast<Bigram>(static_cast<unsigned char>(part[at - 1]) << 8U | static_cast<unsigned char>(part[at])));
    }
  };
  bigrams_.reserve(bigrams_.size() + std::min(text.size(), 2 * bytes_per_end));
  if (text.size() <= 2 * bytes_per_end) {
    add_all(text);
  } else {
    add_all(text.substr(0, bytes_per_end));
    add_all(text.substr(text.size() - bytes_per_end));
  }
  std::ranges::sort(bigrams_);
}

float dice(const Bigrams& a, const Bigrams& b) {
  const std::span<const Bigrams::Bigram> left = a.sorted();
  const std::span<const Bigrams::Bigram> right = b.sorted();
  const std::size_t common = count_common(left, right);
  return common == 0 ? 0 : static_cast<float>(2 * common) / static_cast<float>(left.size() + right.size());
}

}  // namespace sqldistill::match
