#include "gyre/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdint>

#include "gyre/support/errors.hpp"
#include "gyre/support/files.hpp"

namespace gyre {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr char kDosEndOfFile = '\x1A';

struct Encoding {
  std::size_t unit_bytes = 1;
  bool big_endian = false;
};

void append_utf8(std::string& out, std::uint32_t code) {
  static constexpr std::array<unsigned, 4> kLead = {0x00, 0xC0, 0xE0, 0xF0};
  const int tail = int{code >= 0x80} + int{code >= 0x800} + int{code >= 0x10000};
  out += static_cast<char>(kLead[tail] | code >> (6 * tail));
  for (int i = tail - 1; i >= 0; --i) out += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
}

bool is_surrogate(std::uint32_t code) { return code >= 0xD800 && code <= 0xDFFF; }

/// The length of the well-formed multi-byte character at the start, or 0.
std::size_t sequence_length(std::string_view bytes) {
  static constexpr std::array<std::uint32_t, 5> kSmallest = {0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(bytes[0]);
  if (lead < 0xC0 || lead >= 0xF8) return 0;
  const std::size_t length = 2 + int{lead >= 0xE0} + int{lead >= 0xF0};
  if (length > bytes.size()) return 0;
  std::uint32_t code = lead & (0x7F >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if (starts_character(bytes[i])) return 0;
    code = code << 6 | (bytes[i] & 0x3F);
  }
  return code >= kSmallest[length] && code <= 0x10FFFF && !is_surrogate(code) ? length : 0;
}

Encoding detect(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (bytes.starts_with("\xFF\xFE")) return {2, false};
  if (bytes.starts_with("\xFE\xFF")) return {2, true};
  // Source code has plenty of ASCII, whose high bytes in a wide encoding are zero.
  std::array<std::size_t, 4> zeros{};
  for (std::size_t i = 0; i < bytes.size(); ++i) zeros[i % 4] += bytes[i] == '\0' ? 1 : 0;
  const std::size_t even = zeros[0] + zeros[2];
  const std::size_t odd = zeros[1] + zeros[3];
  if (std::max(even, odd) * 16 <= bytes.size()) return {};
  if (std::min(zeros[1], zeros[2]) * 8 > bytes.size()) return {4, zeros[0] > zeros[3]};
  return {2, even > odd};
}

std::string from_wide(std::string_view bytes, Encoding encoding, std::string_view path) {
  if (bytes.size() % encoding.unit_bytes != 0) {
    throw InputError(fmt::format("{}: error: not a text file, or UTF-{} that ends in the middle of a character", path,
                                 encoding.unit_bytes * 8));
  }
  const auto unit_at = [&](std::size_t at) {
    std::uint32_t unit = 0;
    for (std::size_t i = 0; i < encoding.unit_bytes; ++i) {
      unit =
          unit << 8 | static_cast<unsigned char>(bytes[at + (encoding.big_endian ? i : encoding.unit_bytes - 1 - i)]);
    }
    return unit;
  };
  std::string out;
  for (std::size_t at = 0; at < bytes.size(); at += encoding.unit_bytes) {
    std::uint32_t code = unit_at(at);
    const std::size_t next = at + encoding.unit_bytes;
    if (code >> 10 == 0xD800 >> 10 && next < bytes.size() && unit_at(next) >> 10 == 0xDC00 >> 10) {
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit_at(next) & 0x3FF));
      at = next;
    }
    append_utf8(out, is_surrogate(code) || code > 0x10FFFF ? 0xFFFD : code);
  }
  return out;
}

}  // namespace

std::string to_utf8(std::string_view bytes) {
  std::string out;
  out.reserve(bytes.size());
  while (!bytes.empty()) {
    const std::size_t length = sequence_length(bytes);
    if (length == 0) append_utf8(out, static_cast<unsigned char>(bytes[0]));
    out += bytes.substr(0, length);
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return out;
}

std::string decode_text(std::string_view bytes, std::string_view path) {
  const Encoding encoding = detect(bytes);
  const std::string wide = encoding.unit_bytes == 1 ? to_utf8(bytes) : from_wide(bytes, encoding, path);
  std::string_view text = wide;
  while (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  if (text.ends_with(kDosEndOfFile)) text.remove_suffix(1);
  std::string out;
  out.reserve(text.size());
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\0') {
      throw InputError(fmt::format("{}:{}: error: not a text file: it has a zero byte", path,
                                   std::count(out.begin(), out.end(), '\n') + 1));
    }
    if (text.substr(i).starts_with("\r\r\n")) ++i;
    if (text.substr(i).starts_with("\r\n")) ++i;
    out += text[i] == '\r' ? '\n' : text[i];
  }
  return out;
}

std::string read_text(const std::filesystem::path& path, std::size_t limit) {
  return decode_text(read_file(path, limit), to_utf8(path.string()));
}

}  // namespace gyre
