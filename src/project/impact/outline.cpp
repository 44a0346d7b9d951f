#include "project/impact/outline.h"

#include <algorithm>

#include "text/ascii.h"
#include "text/lines.h"

namespace sqldistill::project::impact {
namespace {

constexpr std::size_t npos = std::string_view::npos;

/// The first of these signs outside quotes that has a blank on the side where YAML wants one.
std::size_t find_sign(std::string_view line, char sign) {
  for (std::size_t at = 0; at < line.size(); ++at) {
    const bool starts_word = at == 0 || text::is_space(line[at - 1]);
    if (starts_word && (line[at] == '"' || line[at] == '\''))
      at = line.rfind(line[at], sign == ':' ? line.find(line[at], at + 1) : npos);
    if (line[at] == sign && (sign == '#' ? starts_word : at + 1 == line.size() || text::is_space(line[at + 1])))
      return at;
  }
  return npos;
}

std::string key_of(std::string_view word) { return text::to_lower(text::unquoted(word)); }

class OutlineReader {
 public:
  void add(std::string_view line) {
    std::size_t column = line.find_first_not_of(" \t\r\n");
    if (column == npos) return;
    // The lines below a value go on with it, whatever they look like.
    if (!open_.empty() && column > nodes_[open_.back()].column && is_closed(nodes_[open_.back()])) {
      const bool is_block = nodes_[open_.back()].value.starts_with('|') || nodes_[open_.back()].value.starts_with('>');
      if (is_block || line[column] != '#') nodes_[open_.back()].value.append("\n").append(text::trim(line));
      return;
    }
    line = line.substr(0, find_sign(line, '#'));
    while (column < line.size() && line[column] == '-' &&
           (column + 1 == line.size() || text::is_space(line[column + 1]))) {
      open(column, true, "");
      column = line.find_first_not_of(" \t\r\n", column + 1);
    }
    if (column >= line.size()) return;
    const std::string_view rest = text::trim(line);
    add_entry(column, rest.substr(static_cast<std::size_t>(line.data() + column - rest.data())));
  }

  Outline finish() && {
    Outline outline;
    std::vector<KeyPath> paths;
    for (const Node& node : nodes_) {
      KeyPath& path = paths.emplace_back(node.parent == npos ? KeyPath() : KeyPath(paths[node.parent]));
      constexpr std::size_t deepest = 40;
      if (path.size() < deepest) path.push_back(node.key);
      outline.has_anchors |= node.value.starts_with('&');
      if (!node.value.empty()) outline.values[path] += node.value;
      // Within a variable, the spelling and the order of keys count too.
      if (path.size() > 2 && path.front() == "vars")
        outline.values[KeyPath(path.begin(), path.end() - 1)] += '\n' + (node.is_item ? node.key : node.spelling);
    }
    return outline;
  }

 private:
  struct Node {
    std::size_t parent;
    std::size_t column;
    bool is_item;
    std::string key;
    std::string value{};
    std::string spelling{};  ///< Of the key.
    std::size_t item_count = 0;
  };

  static bool is_closed(const Node& node) { return !node.value.empty() && !node.value.starts_with('&'); }

  void add_entry(std::size_t column, std::string_view entry) {
    const std::size_t colon = entry.starts_with('{') || entry.starts_with('[') ? npos : find_sign(entry, ':');
    if (colon == npos && !open_.empty()) {
      nodes_[open_.back()].value += entry;
      return;
    }
    open(column, false, key_of(entry.substr(0, colon)));
    Node& node = nodes_.back();
    node.spelling = entry.substr(0, colon);
    node.value = text::trim(entry.substr(colon + 1));
    if (node.key == "name" && node.parent != npos && nodes_[node.parent].is_item)
      nodes_[node.parent].key = key_of(node.value);
  }

  void open(std::size_t column, bool is_item, std::string key) {
    // A list may stand in the column of its key.
    const auto is_over = [&](const Node& node) {
      return node.column > column || (node.column == column && (node.is_item || !is_item));
    };
    while (!open_.empty() && is_over(nodes_[open_.back()])) open_.pop_back();
    const std::size_t parent = open_.empty() ? npos : open_.back();
    if (is_item && parent != npos) key = std::to_string(nodes_[parent].item_count++);
    open_.push_back(nodes_.size());
    nodes_.push_back({parent, column, is_item, std::move(key)});
  }

  std::vector<Node> nodes_;
  std::vector<std::size_t> open_;
};

}  // namespace

Outline read_outline(std::string_view yaml) {
  OutlineReader reader;
  for (const std::string_view line : text::split_lines(yaml)) {
    if (text::trim(line) != "---") reader.add(line);
  }
  return std::move(reader).finish();
}

}  // namespace sqldistill::project::impact
