#include "sql/lex/directives.h"

#include <algorithm>
#include <array>
#include <span>

#include "text/ascii.h"

namespace sqldistill::sql {
namespace {

// How the comment starts, markers included.
constexpr auto marked_starts = std::to_array<std::string_view>({
    "/*!", "/*M!", "/*T!",         // MySQL, MariaDB and TiDB run the text
    "/*+", "--+",                  // optimizer hints
    "/*%", "/*#", "/*^",           // Doma
    "--%",                         // utPLSQL
    "--~", "/*~",                  // HugSQL
    "--;;",                        // Migratus
    "--#SET",                      // Db2
    "#standardSQL", "#legacySQL",  // BigQuery
    "---- create above",           // tern
    "/*---",                       // front matter in a comment
});

// How its text starts.
constexpr auto text_starts = std::to_array<std::string_view>({
    "name:",
    "@name",
    "@param",
    "@sqlc",
    "sqlc.",
    ":name",
    ":command",
    ":result",
    ":snip",  // sqlc, aiosql, HugSQL, PgTyped
    "+goose",
    "+migrate",
    "+up",
    "+down",
    "migrate:",
    "!Ups",
    "!Downs",
    "//@UNDO",
    "> statement-breakpoint",
    "atlas:",
    "bun:",
    "morph:",
    "flyway:",
    "skeema:",
    "dbmate:",
    "depends:",
    "transactional:",
    "no-transaction",
    "liquibase formatted",
    "changeset ",
    "COMMAND ----",
    "MAGIC ",
    "Databricks notebook source",
    "TEMPLATE:",
});

constexpr auto changelog_starts = std::to_array<std::string_view>(
    {"rollback", "liquibase", "precondition", "comment:", "validCheckSum", "ignoreLines", "property", "include"});

bool starts_with_any(std::string_view text, std::span<const std::string_view> starts) {
  return std::ranges::any_of(starts, [&](std::string_view start) {
    return text::to_lower(start[0]) == text::to_lower(text.empty() ? ' ' : text[0]) &&
           text::starts_with_ignoring_case(text, start);
  });
}

std::string_view text_of(std::string_view comment) { return text::trim(comment.substr(comment[0] == '#' ? 1 : 2)); }

}  // namespace

bool is_directive(std::string_view comment) {
  // A row of dashes or pluses is decoration.
  if (comment.starts_with("/*----") || comment.starts_with("--+-") || comment.starts_with("--++")) return false;
  const std::string_view content = text_of(comment);
  // "-- Name: x; Type: TABLE" is a heading in pg_dump's output, and tools read only "name:".
  if (content.starts_with("Name:") || content.starts_with("NAME:")) return false;
  return starts_with_any(comment, marked_starts) || starts_with_any(content, text_starts);
}

bool is_changelog_directive(std::string_view comment) { return starts_with_any(text_of(comment), changelog_starts); }

}  // namespace sqldistill::sql
