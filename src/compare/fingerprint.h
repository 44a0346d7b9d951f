#pragma once

#include <string>

#include "compare/comparison.h"

namespace sqldistill::compare {

/// It rises whenever a release could give another fingerprint for the same file.
inline constexpr unsigned fingerprint_version = 1;

struct Fingerprint {
  std::string text;  ///< Such as "v1-cosmetic-" and 32 hexadecimal digits.
  Version version;
};

/// Two files with the same one have at most this verdict, `cosmetic` or `equivalent`.
/// Throws `text::FileError` past a limit.
Fingerprint fingerprint(text::Source source, Verdict level, const Options& options);

}  // namespace sqldistill::compare
