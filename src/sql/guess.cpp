#include "sql/guess.h"

#include <algorithm>
#include <array>

#include "text/ascii.h"

namespace sqldistill::sql {
namespace {

constexpr std::size_t npos = std::string_view::npos;

struct Sign {
  std::string_view word;
  DialectId dialect;
};

using enum DialectId;

// Words that one vendor alone uses, of the vendors whose quotes or comments `generic` cannot read.
constexpr auto signs = std::to_array<Sign>({
    {"plpgsql", postgres},     {"jsonb", postgres},
    {"pg_catalog", postgres},  {"bigserial", postgres},
    {"auto_increment", mysql}, {"innodb", mysql},
    {"delimiter", mysql},      {"nvarchar", tsql},
    {"nocount", tsql},         {"nolock", tsql},
    {"raiserror", tsql},       {"dbo", tsql},
    {"safe_cast", bigquery},   {"int64", bigquery},
    {"safe_divide", bigquery}, {"countif", bigquery},
    {"varchar2", oracle},      {"dbms_output", oracle},
    {"serveroutput", oracle},  {"sqlerror", oracle},
    {"iff", snowflake},        {"timestamp_ntz", snowflake},
    {"tblproperties", spark},  {"overwrite", spark},
    {"mergetree", clickhouse}, {"prewhere", clickhouse},
    {"pragma", sqlite},        {"sqlite_sequence", sqlite},
});

/// Counts what points to each dialect, outside strings and comments.
class Evidence {
 public:
  void read(std::string_view text) {
    text_ = text;
    for (std::size_t at = 0; at < text_.size();) at = read_piece(at);
  }

  [[nodiscard]] DialectId best() const {
    const auto* most = std::ranges::max_element(votes_);
    return *most == 0 ? generic : static_cast<DialectId>(most - votes_.begin());
  }

 private:
  void vote(DialectId dialect, unsigned weight) { votes_[static_cast<unsigned>(dialect)] += weight; }
  [[nodiscard]] char peek(std::size_t at) const { return at < text_.size() ? text_[at] : '\n'; }
  [[nodiscard]] bool starts_line(std::size_t at) const { return at == 0 || text::is_line_end(text_[at - 1]); }
  [[nodiscard]] std::size_t after(std::string_view closer, std::size_t from) const {
    const std::size_t at = text_.find(closer, from);
    return at == npos ? text_.size() : at + closer.size();
  }

  std::size_t read_piece(std::size_t at) {
    const std::string_view two = text_.substr(at, 2);
    if (text::is_word_start(two[0])) return read_word(at);
    if (two == "--") return std::min(text::find_any<'\r', '\n'>(text_, at), text_.size());
    if (two == "/*") {
      if (peek(at + 2) == '!') vote(mysql, 4);
      return after("*/", at + 2);
    }
    if (two == "{{" || two == "{%" || two == "{#") return after(two == "{{" ? "}}" : two == "{%" ? "%}" : "#}", at + 2);
    if (two == "$$") return after("$$", at + 2);
    if (two == "# " || two == "//") {
      vote(two == "//" ? snowflake : mysql, 1);
      return after("\n", at);
    }
    if (two[0] == '\'') return read_string(at);
    if (two[0] == '"') return after("\"", at + 1);
    if (two[0] == '`') {
      const std::size_t end = after("`", at + 1);
      vote(text_.substr(at, end - at).find('.') == npos ? mysql : bigquery, 1);
      return end;
    }
    return at + 1;
  }

  std::size_t read_word(std::size_t at) {
    std::size_t end = at;
    while (text::is_word_part(peek(end))) ++end;
    const std::string_view word = text_.substr(at, end - at);
    for (const Sign& sign : signs) {
      if (sign.word.size() == word.size() && text::equals_ignoring_case(sign.word, word)) {
        if (sign.word != "delimiter" || starts_line(at)) vote(sign.dialect, 4);
      }
    }
    if (starts_line(at) && text::is_line_end(peek(end)) && text::equals_ignoring_case(word, "go")) vote(tsql, 4);
    if (text::equals_ignoring_case(word, "e") && peek(end) == '\'') {
      vote(postgres, 2);
      while (++end < text_.size() && text_[end] != '\'') end += text_[end] == '\\' ? 1 : 0;
      ++end;
    }
    return end;
  }

  std::size_t read_string(std::size_t at) {
    for (std::size_t quote = text_.find('\'', at + 1); quote != npos; quote = text_.find('\'', quote + 1)) {
      // No string ends right before a letter, so in 'it\'s' the backslash must be an escape.
      if (text_[quote - 1] != '\\' || text_[quote - 2] == '\\' || !text::is_word_part(peek(quote + 1)))
        return quote + 1;
      for (const DialectId dialect : {mysql, bigquery, snowflake, spark, clickhouse}) vote(dialect, 8);
    }
    return text_.size();
  }

  std::string_view text_;
  std::array<unsigned, dialect_count> votes_{};
};

}  // namespace

DialectId guess_dialect(std::initializer_list<std::string_view> texts) {
  Evidence evidence;
  for (const std::string_view text : texts) evidence.read(text);
  return evidence.best();
}

}  // namespace sqldistill::sql
