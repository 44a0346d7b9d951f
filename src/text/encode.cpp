#include "text/encode.h"

#include <algorithm>

#include "text/encoding_tables.h"
#include "text/utf8.h"

namespace sqldistill::text {
namespace {

void append_unit(std::string& out, char32_t unit, unsigned size, Encoding encoding) {
  for (unsigned at = 0; at < size; ++at) {
    out += static_cast<char>(unit >> (8 * (is_big_endian(encoding) ? size - 1 - at : at)));
  }
}

void append_utf16(std::string& out, char32_t code, Encoding encoding) {
  if (is_stand_in(code)) return append_unit(out, 0xD800 + (code - surrogate_stand_ins), 2, encoding);
  if (code < 0x10000) return append_unit(out, code, 2, encoding);
  append_unit(out, 0xD800 + ((code - 0x10000) >> 10U), 2, encoding);
  append_unit(out, 0xDC00 + (code & 0x3FFU), 2, encoding);
}

bool append_windows_1252(std::string& out, char32_t code) {
  const auto* extra = std::ranges::find(windows_1252_extras, code);
  const bool is_extra = extra != windows_1252_extras.end();
  out += static_cast<char>(is_extra ? 0x80 + (extra - windows_1252_extras.begin()) : code);
  return is_extra || code < 0x80 || (code >= 0xA0 && code <= 0xFF);
}

bool append_character(std::string& out, char32_t code, Encoding encoding) {
  const bool is_utf16 = encoding == Encoding::utf16_le || encoding == Encoding::utf16_be;
  if (is_stand_in(code) && code >= byte_stand_ins) {
    out += static_cast<char>(code - byte_stand_ins);
  } else if (is_utf16) {
    append_utf16(out, code, encoding);
  } else if (is_stand_in(code)) {
    return false;
  } else if (encoding == Encoding::windows_1252) {
    return append_windows_1252(out, code);
  } else if (encoding == Encoding::utf8) {
    append_utf8(out, code);
  } else {
    append_unit(out, code, 4, encoding);
  }
  return true;
}

}  // namespace

std::optional<std::string> encode(std::string_view text, Encoding encoding, bool has_mark) {
  std::string out;
  out.reserve(text.size());
  for (const Mark& mark : marks) {
    if (has_mark && mark.encoding == encoding) out = mark.bytes;
  }
  if (encoding == Encoding::utf8 && !find_stand_in(text)) return out.append(text);
  while (!text.empty()) {
    const auto character = first_character(text);
    if (!character || !append_character(out, character->code, encoding)) return std::nullopt;
    text.remove_prefix(character->size);
  }
  return out;
}

}  // namespace sqldistill::text
