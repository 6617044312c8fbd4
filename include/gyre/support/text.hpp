#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace gyre {

inline constexpr std::size_t kMaxSourceBytes = std::size_t{32} << 20;

/// Turns text as an editor may have saved it into UTF-8 with LF line ends and no byte-order mark. It recognises UTF-8,
/// and UTF-16 and UTF-32 in either byte order, with or without a mark; a byte that is not UTF-8 counts as Latin-1.
/// Throws InputError, naming `path`, if the bytes are not text.
std::string decode_text(std::string_view bytes, std::string_view path);

/// Reads and decodes a file. Throws InputError if it cannot be read, is not text or has more than `limit` bytes.
std::string read_text(const std::filesystem::path& path, std::size_t limit = kMaxSourceBytes);

/// Valid UTF-8 for any bytes, such as a path: those that are not UTF-8 count as Latin-1.
std::string to_utf8(std::string_view bytes);

/// Whether a byte of UTF-8 starts a character. Columns count these.
constexpr bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

}  // namespace gyre
