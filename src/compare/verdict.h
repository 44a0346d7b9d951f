#pragma once

#include "meaning/verdict.h"

namespace sqldistill::compare {

using meaning::Verdict;

}  // namespace sqldistill::compare
