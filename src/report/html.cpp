#include "report/html.h"

#include <algorithm>

#include "generated/html_assets.h"
#include "report/highlights.h"
#include "report/html_code.h"
#include "report/project.h"
#include "report/summary.h"
#include "report/witness.h"

namespace sqldistill::report {
namespace {

using compare::Comparison;
using compare::Verdict;

/// With more files, the list shows the changes of a file only once the reader comes to it.
constexpr std::size_t most_open_lists = 12;

constexpr std::string_view controls = R"page(<div class="legend"><mark class="removed">removed</mark>
<mark class="inserted">inserted</mark><mark class="updated">updated</mark><mark class="moved">moved</mark></div>
<div class="tools"><button data-key="k" aria-label="Previous change" title="Previous change (k)">&uarr;</button>
<button data-key="j" aria-label="Next change" title="Next change (j)">&darr;</button>
<button data-key="u" title="Unfold this file (u)">Unfold</button>
<button data-key="t" title="Light or dark (t)">Theme</button><button data-key="?">Keys</button></div>
)page";

constexpr std::string_view key_help = R"page(<dialog><h2>Keys</h2><dl>
<dt><kbd>j</kbd> <kbd>k</kbd></dt><dd>Next and previous change</dd>
<dt><kbd>n</kbd> <kbd>p</kbd></dt><dd>Next and previous file</dd>
<dt><kbd>.</kbd></dt><dd>Next place of this change</dd>
<dt><kbd>m</kbd></dt><dd>The partner of a moved or updated part</dd>
<dt><kbd>u</kbd></dt><dd>Unfold this file</dd>
<dt><kbd>/</kbd></dt><dd>Filter the files</dd>
<dt><kbd>t</kbd></dt><dd>Light or dark</dd>
<dt><kbd>Esc</kbd></dt><dd>Clear the selection</dd>
</dl><form method="dialog"><button>Close</button></form></dialog>
)page";

std::string file_id(std::size_t index) { return 'f' + std::to_string(index + 1); }

void write_verdict(Output& out, Verdict verdict) {
  out << "<span class=\"verdict " << name_of(verdict) << "\">" << name_of(verdict) << "</span>";
}

std::string title_of(const files::Survey& survey) {
  return !survey.is_many && survey.files.size() == 1 ? files::path_of(survey.files.front()) : counts_of(survey);
}

void write_head(Output& out, const files::Survey& survey) {
  out << "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      << R"(<meta http-equiv="Content-Security-Policy" content="default-src 'none'; base-uri 'none'; )"
      << "form-action 'none'; style-src 'unsafe-inline'; script-src '" << html_script_hash << "'\">\n"
      << "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>"
      << name_of(survey.verdict()) << ": " << HtmlText{title_of(survey)} << "</title>\n<style>\n"
      << html_style << "</style>\n</head>\n";
}

void write_change_entry(Output& out, const compare::Change& change, std::string_view id) {
  out << R"(<a class="change" href="#)" << id;
  if (!change.spots.empty()) out << '-' << change.id;
  out << "\" data-change=\"" << change.id << "\"><b class=\"badge " << name_of(change.verdict) << "\">" << change.id
      << "</b><span><span class=\"summary\">" << HtmlText{summary_of(change)} << "</span> <small><span class=\""
      << name_of(change.verdict) << "\">" << name_of(change.verdict) << "</span>";
  if (!change.where.empty()) out << " &middot; " << HtmlText{change.where};
  out << "</small></span></a>\n";
}

/// Comments that came or went with the code around them are marked as part of its change.
bool has_comments_of_their_own(const Comparison& file) {
  if (file.comments.empty()) return false;
  const Highlights highlights = find_highlights(file);
  const auto is_comment = [](const Highlight& highlight) { return highlight.change == 0; };
  return std::ranges::any_of(highlights.old_side, is_comment) || std::ranges::any_of(highlights.new_side, is_comment);
}

void write_file_entry(Output& out, const Comparison& file, std::string_view id, bool is_open) {
  out << "<div class=\"entry" << (is_open ? " open" : "") << "\" data-file=\"" << id << R"("><a class="path" href="#)"
      << id << "\"><span>" << HtmlText{files::path_of(file)} << "</span> ";
  write_verdict(out, file.verdict);
  out << "</a>\n";
  for (const compare::Change& change : file.changes) write_change_entry(out, change, id);
  if (has_comments_of_their_own(file)) {
    out << R"(<a class="change" href="#)" << id << R"(-0" data-change="0"><b class="badge cosmetic">--</b>)"
        << "<span class=\"summary\">" << counted(file.comments.size(), "comment") << " changed</span></a>\n";
  }
  out << "</div>\n";
}

void write_list(Output& out, const files::Survey& survey) {
  out << "<nav aria-label=\"Files and changes\">\n";
  if (survey.files.size() > 1) {
    out << "<input type=\"search\" placeholder=\"Filter by path or verdict\" aria-label=\"Filter the files\">\n";
  }
  for (std::size_t at = 0; at < survey.files.size(); ++at) {
    write_file_entry(out, survey.files[at], file_id(at), survey.files.size() <= most_open_lists);
  }
  out << "</nav>\n";
}

void write_remarks(Output& out, const Comparison& file) {
  out << "<div class=\"remarks\"><p>" << HtmlText{summary_of(file)} << "</p>";
  if (!file.rules.empty()) {
    out << "<p><b>proved by:</b>";
    for (std::string_view separator = " "; const std::string_view rule : file.rules) {
      out << std::exchange(separator, ", ") << HtmlText{rule};
    }
    out << "</p>";
  }
  for (const compare::Note& note : file.notes) out << "<p><b>note:</b> " << HtmlText{note.text} << "</p>";
  out << "</div>\n";
}

void write_file(Output& out, const Comparison& file, std::string_view id, bool is_open, unsigned context) {
  out << R"(<details class="file" id=")" << id << (is_open ? "\" open>" : "\">") << "<summary><h2>"
      << HtmlText{files::path_of(file)} << "</h2> ";
  write_verdict(out, file.verdict);
  out << " <small>" << HtmlText{status_of(file)} << "</small></summary>\n";
  write_remarks(out, file);
  if (file.witness) write_witness_html(out, *file.witness);
  write_html_code(out, file, id, context);
  out << "</details>\n";
}

}  // namespace

void write_html(Output& out, const files::Survey& survey, const Options& options) {
  write_head(out, survey);
  out << "<body>\n<header>";
  write_verdict(out, survey.verdict());
  out << "<h1>" << HtmlText{title_of(survey)} << "</h1>\n" << controls << "</header>\n";
  write_list(out, survey);
  out << "<main tabindex=\"-1\">\n";
  for (const files::Trouble& trouble : survey.troubles) {
    out << "<p class=\"trouble\"><b>not compared:</b> " << HtmlText{trouble.message} << "</p>\n";
  }
  for (std::size_t at = 0; at < survey.files.size(); ++at) {
    const Comparison& file = survey.files[at];
    write_file(out, file, file_id(at), survey.files.size() == 1 || file.verdict > Verdict::cosmetic,
               options.context.value_or(default_context));
  }
  for (const ProjectItem& item : items_of(survey.project)) {
    out << R"(<p class="project"><span class="verdict )" << name_of(item.verdict) << "\">" << item.label
        << "</span> <b>" << HtmlText{item.path} << "</b> " << HtmlText{item.message} << "</p>\n";
  }
  out << "</main>\n<footer role=\"status\"></footer>\n"
      << key_help << "<script>" << html_script << "</script>\n</body>\n</html>\n";
}

}  // namespace sqldistill::report
