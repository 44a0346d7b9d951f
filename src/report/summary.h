#pragma once

#include <string>

#include "files/survey.h"

// The phrases that several formats share. They may quote the input, so each format escapes them.
namespace sqldistill::report {

/// "1 line", "3 lines".
std::string counted(std::size_t count, std::string_view noun);

/// Two decimals, rounded down: only the same tree shows as 1.00.
std::string format_similarity(double similarity);

/// With commas between them.
std::string joined(const std::vector<std::string>& names);

/// Such as "new file" or "renamed from a.sql"; empty for a file that was only modified.
std::string status_of(const compare::Comparison& comparison);

/// Such as "2 changes; rows may change; columns added: tax".
std::string summary_of(const compare::Comparison& comparison);

/// Such as "3 files: 1 functional, 2 cosmetic; 4 models downstream".
std::string counts_of(const files::Survey& survey);

/// With a mark if it is destructive.
std::string summary_of(const compare::Change& change);

}  // namespace sqldistill::report
