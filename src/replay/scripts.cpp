#include "replay/scripts.h"

#include <algorithm>
#include <tuple>

#include "text/ascii.h"
#include "text/lines.h"

namespace sqldistill::replay {
namespace {

constexpr std::string_view file_mark = "-- migration: ";
constexpr std::size_t npos = std::string_view::npos;

std::string_view header_of(std::string_view text) {
  constexpr std::size_t size = 600;
  return text.substr(0, size);
}

std::string_view file_name(std::string_view path) { return path.substr(path.rfind('/') + 1); }

void blank(std::string& text, std::size_t begin, std::size_t end) {
  for (std::size_t at = begin; at < end; ++at) {
    if (!text::is_line_end(text[at])) text[at] = ' ';
  }
}

/// The end of the string, name or comment that starts there, or the next offset.
std::size_t skip_piece(std::string_view text, std::size_t at) {
  const char first = text[at];
  if (first == '#' || text.substr(at, 3) == "-- ") return std::min(text.find('\n', at), text.size());
  if (text.substr(at, 2) == "/*") return std::min(text.find("*/", at + 2), text.size() - 2) + 2;
  if (first != '\'' && first != '"' && first != '`') return at + 1;
  for (++at; at < text.size() && text[at] != first;) at += text[at] == '\\' && first != '`' ? 2 : 1;
  return at + 1;
}

void open_executed_comments(std::string& text) {
  bool is_open = false;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view rest = std::string_view(text).substr(at);
    // No server has this version, so only the client reads it.
    if (rest.starts_with("/*M!999999") || rest.starts_with("/*!999999")) {
      blank(text, at, skip_piece(text, at));
    } else if (rest.starts_with("/*!") || rest.starts_with("/*M!")) {
      blank(text, at, std::min(text.find_first_not_of("0123456789", text.find('!', at) + 1), text.size()));
      is_open = true;
    } else if (is_open && rest.starts_with("*/")) {
      blank(text, at, at + 2);
      is_open = false;
    }
    at = skip_piece(text, at);
  }
}

/// Compares as the numbers in it do, so that 2 comes before 10, and Flyway's 1.2 and 1_2 are one version.
std::string sort_key(std::string_view path) {
  constexpr std::size_t width = 24;
  std::string key;
  for (std::size_t at = 0; at < path.size();) {
    const std::size_t end = std::min(path.find_first_not_of("0123456789", at), path.size());
    if (end > at) {
      key.append(width - std::min(width, end - at), '0').append(path.substr(at, end - at));
    } else {
      // A version ends before a longer one does, whatever follows it.
      const bool joins_numbers = (path[at] == '.' || path[at] == '_') && at > 0 && text::is_digit(path[at - 1]) &&
                                 at + 1 < path.size() && text::is_digit(path[at + 1]);
      key += joins_numbers                                                              ? '.'
             : path[at] == '_' || path[at] == '/' || path[at] == '.' || path[at] == '-' ? ' '
                                                                                        : path[at];
    }
    at = std::max(end, at + 1);
  }
  return key;
}

bool is_flyway_file(std::string_view name, char letter) {
  return name.size() > 2 && name[0] == letter && name.find("__") != npos && (text::is_digit(name[1]) || letter == 'R');
}

}  // namespace

std::optional<sql::DialectId> dialect_of_dump(std::string_view text) {
  const std::string_view header = header_of(text);
  const auto has = [&](std::string_view words) { return header.find(words) != npos; };
  // Rails and dbmate take the comments out.
  if (has("-- PostgreSQL database dump") ||
      (has("SET statement_timeout = 0;") && has("set_config('search_path', '', false)")))
    return sql::DialectId::postgres;
  if (has("-- MySQL dump") || has("-- MariaDB dump") || has("SET @OLD_CHARACTER_SET_CLIENT=@@CHARACTER_SET_CLIENT"))
    return sql::DialectId::mysql;
  if (header.starts_with("PRAGMA foreign_keys=OFF;\nBEGIN TRANSACTION;")) return sql::DialectId::sqlite;
  return std::nullopt;
}

bool is_dump_of_mariadb(std::string_view text) {
  return header_of(text).find("MariaDB") != npos || header_of(text).find("/*M!") != npos;
}

std::vector<text::Span> down_parts(std::string_view text) {
  std::vector<text::Span> parts;
  if (text.find("+goose") == npos && text.find("migrate") == npos) return parts;
  bool is_down = false;
  for (const std::string_view line : text::split_lines(text)) {
    const std::string words = line.starts_with("--") ? text::to_lower(text::trim(line.substr(2))) : "";
    const auto says = [&](const std::string& way) {
      return words.starts_with("+goose " + way) || words.starts_with("migrate:" + way) ||
             words.starts_with("+migrate " + way);
    };
    const auto at = static_cast<text::Offset>(line.data() - text.data());
    if (!is_down && says("down")) parts.push_back({at, static_cast<text::Offset>(text.size())});
    const bool ends = says("up") || line.starts_with(file_mark);
    if (is_down && ends) parts.back().end = at;
    is_down = says("down") || (is_down && !ends);
  }
  return parts;
}

bool is_down_migration(std::string_view path) {
  const std::string_view name = file_name(path);
  return name.ends_with(".down.sql") || name == "down.sql" || is_flyway_file(name, 'U');
}

std::string as_executed(std::string_view text, bool is_mysql) {
  std::string executed(text);
  for (const text::Span part : down_parts(text)) blank(executed, part.begin, part.end);
  if (is_mysql) open_executed_comments(executed);
  return executed;
}

void order_migrations(std::vector<std::string>& paths) {
  std::erase_if(paths, is_down_migration);
  // Flyway goes by the names alone, and runs its repeatable migrations last.
  const bool is_flyway =
      std::ranges::any_of(paths, [](const std::string& path) { return is_flyway_file(file_name(path), 'V'); });
  std::ranges::sort(paths, {}, [&](const std::string& path) {
    const std::string_view name = file_name(path);
    return std::tuple(is_flyway && !is_flyway_file(name, 'V'), sort_key(is_flyway ? name : path),
                      std::string_view(path));
  });
}

std::string join_migrations(const std::vector<text::Source>& files, std::size_t folder_size) {
  std::string script;
  for (const text::Source& file : files) {
    std::string name = file.name().substr(folder_size);
    std::ranges::replace_if(name, text::is_line_end, ' ');
    const std::string up = as_executed(file.text(), false);
    const std::string_view kept = std::string_view(up).substr(0, up.find_last_not_of(" \t\r\n") + 1);
    // A tool runs each file on its own, so its last statement needs no semicolon.
    script.append(file_mark).append(name).append("\n").append(kept).append(kept.ends_with(';') ? "\n" : "\n;\n");
  }
  return script;
}

std::optional<MigrationPlace> place_in_migrations(std::string_view text, text::Offset offset) {
  if (!text.starts_with(file_mark)) return std::nullopt;
  const std::size_t found = text.rfind('\n' + std::string(file_mark), offset);
  const std::size_t begin = (found == npos ? 0 : found + 1) + file_mark.size();
  if (begin > offset) return std::nullopt;
  const std::string_view rest = text.substr(begin, offset - begin);
  return MigrationPlace{std::string(rest.substr(0, rest.find('\n'))),
                        static_cast<std::uint32_t>(std::ranges::count(rest, '\n'))};
}

}  // namespace sqldistill::replay
