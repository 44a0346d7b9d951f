#include "text/decode.h"

#include <cstring>
#include <utility>

#include "text/ascii.h"
#include "text/encoding_tables.h"
#include "text/utf8.h"

namespace sqldistill::text {
namespace {

/// How much of a file is searched for signs of binary data or UTF-16. git looks as far.
constexpr std::size_t sample_size = 8000;

char32_t to_unit(std::string_view bytes, Encoding encoding) {
  char32_t unit = 0;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    unit = unit << 8U | static_cast<unsigned char>(bytes[is_big_endian(encoding) ? at : bytes.size() - 1 - at]);
  }
  return unit;
}

void append_stand_ins(std::string& out, std::string_view bytes) {
  for (const char byte : bytes) append_utf8(out, byte_stand_ins + static_cast<unsigned char>(byte));
}

std::size_t ascii_prefix_size(std::string_view bytes) {
  std::size_t size = 0;
  for (std::uint64_t word = 0; size + sizeof word <= bytes.size(); size += sizeof word) {
    std::memcpy(&word, bytes.data() + size, sizeof word);
    if ((word & 0x8080808080808080U) != 0) break;
  }
  while (size < bytes.size() && is_ascii(bytes[size])) ++size;
  return size;
}

struct Utf8Census {
  std::size_t sequences = 0;  ///< Well-formed, and longer than a byte.
  std::size_t strays = 0;
  bool has_stand_ins = false;

  /// Legacy text forms a UTF-8 sequence only by rare chance. With more of them, it is UTF-8 that has stray bytes.
  [[nodiscard]] bool is_legacy() const { return strays > 4 * sequences; }
};

Utf8Census take_census(std::string_view bytes) {
  Utf8Census census;
  while (true) {
    bytes.remove_prefix(ascii_prefix_size(bytes));
    if (bytes.empty()) return census;
    const auto character = first_character(bytes);
    ++(character ? census.sequences : census.strays);
    if (character && is_stand_in(character->code)) census.has_stand_ins = true;
    bytes.remove_prefix(character ? character->size : 1);
  }
}

// Reading a stray byte as Windows-1252 would make it one character with the UTF-8 form that the same file uses.
std::string from_damaged_utf8(std::string_view bytes) {
  std::string out;
  out.reserve(bytes.size());
  while (!bytes.empty()) {
    const auto character = first_character(bytes);
    const std::string_view piece = bytes.substr(0, character ? character->size : 1);
    if (character && !is_stand_in(character->code)) {
      out += piece;
    } else {
      append_stand_ins(out, piece);
    }
    bytes.remove_prefix(piece.size());
  }
  return out;
}

std::string from_windows_1252(std::string_view bytes) {
  std::string out;
  out.reserve(bytes.size());
  for (const char byte : bytes) {
    const char32_t code = static_cast<unsigned char>(byte);
    append_utf8(out, code >= 0x80 && code < 0xA0 ? char32_t{windows_1252_extras[code - 0x80]} : code);
  }
  return out;
}

std::string from_utf16(std::string_view bytes, Encoding encoding) {
  std::string out;
  out.reserve(bytes.size() / 2);
  while (bytes.size() >= 2) {
    const char32_t unit = to_unit(bytes.substr(0, 2), encoding);
    bytes.remove_prefix(2);
    if (!is_surrogate(unit)) {
      append_utf8(out, unit);
      continue;
    }
    const char32_t next = bytes.size() >= 2 ? to_unit(bytes.substr(0, 2), encoding) : 0;
    const bool is_pair = unit < 0xDC00 && next >= 0xDC00 && is_surrogate(next);
    const char32_t joined = 0x10000 + ((unit & 0x3FFU) << 10U | (next & 0x3FFU));
    if (is_pair && !is_stand_in(joined)) {
      append_utf8(out, joined);
      bytes.remove_prefix(2);
    } else {
      append_utf8(out, surrogate_stand_ins + (unit - 0xD800));
    }
  }
  append_stand_ins(out, bytes);
  return out;
}

std::string from_utf32(std::string_view bytes, Encoding encoding) {
  std::string out;
  out.reserve(bytes.size() / 4);
  for (; bytes.size() >= 4; bytes.remove_prefix(4)) {
    const char32_t code = to_unit(bytes.substr(0, 4), encoding);
    if (code > last_code_point || is_surrogate(code) || is_stand_in(code)) {
      append_stand_ins(out, bytes.substr(0, 4));
    } else {
      append_utf8(out, code);
    }
  }
  append_stand_ins(out, bytes);
  return out;
}

/// How many ASCII characters the sample holds in that encoding; 0 if it does not look like text. SQL in any language
/// holds a fair share of ASCII, and hardly any control characters.
std::size_t utf16_evidence(std::string_view sample, Encoding encoding) {
  const std::size_t units = sample.size() / 2;
  std::size_t plain = 0;
  std::size_t controls = 0;
  for (std::size_t at = 0; at < units; ++at) {
    const char32_t unit = to_unit(sample.substr(2 * at, 2), encoding);
    if (unit < 0x80) ++(unit >= ' ' || is_space(static_cast<char>(unit)) ? plain : controls);
  }
  return 16 * plain > units && 20 * controls < plain ? plain : 0;
}

/// Takes the mark off `bytes`. UTF-8 stands for every encoding of single bytes here.
Decoded detect(std::string& bytes) {
  for (const Mark& mark : marks) {
    if (!bytes.starts_with(mark.bytes)) continue;
    bytes.erase(0, mark.bytes.size());
    return {{}, mark.encoding, true};
  }
  if (!holds_nul(bytes)) return {};
  const std::string_view sample = std::string_view(bytes).substr(0, sample_size);
  const std::size_t little = utf16_evidence(sample, Encoding::utf16_le);
  const std::size_t big = utf16_evidence(sample, Encoding::utf16_be);
  if (little == big) return {};
  return {{}, little > big ? Encoding::utf16_le : Encoding::utf16_be, false};
}

}  // namespace

bool holds_nul(std::string_view text) { return text.substr(0, sample_size).find('\0') != std::string_view::npos; }

std::string_view name_of(Encoding encoding) {
  switch (encoding) {
    case Encoding::utf8: return "UTF-8";
    case Encoding::utf16_le: return "UTF-16LE";
    case Encoding::utf16_be: return "UTF-16BE";
    case Encoding::utf32_le: return "UTF-32LE";
    case Encoding::utf32_be: return "UTF-32BE";
    case Encoding::windows_1252: break;
  }
  return "Windows-1252";
}

std::optional<Decoded> decode(std::string bytes) {
  Decoded decoded = detect(bytes);
  if (decoded.encoding == Encoding::utf16_le || decoded.encoding == Encoding::utf16_be) {
    decoded.text = from_utf16(bytes, decoded.encoding);
  } else if (decoded.encoding == Encoding::utf32_le || decoded.encoding == Encoding::utf32_be) {
    decoded.text = from_utf32(bytes, decoded.encoding);
  } else if (const Utf8Census census = take_census(bytes); census.is_legacy() && !decoded.has_mark) {
    decoded.encoding = Encoding::windows_1252;
    decoded.text = from_windows_1252(bytes);
  } else if (census.strays > 0 || census.has_stand_ins) {
    decoded.text = from_damaged_utf8(bytes);
  } else {
    decoded.text = std::move(bytes);
  }
  if (holds_nul(decoded.text)) return std::nullopt;
  return decoded;
}

}  // namespace sqldistill::text
