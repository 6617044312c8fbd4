#pragma once

#include <cereal/cereal.hpp>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

/// The messages of an exchange. Each starts with an archived Header.
namespace gyre::cluster {

enum class Kind : std::uint16_t {
  Batch,   ///< `count` records for the receiver follow, as one block.
  Relay,   ///< `count` records follow, and then the grid row of each one's owner.
  Credit,  ///< The sender has dealt with `count` more of the receiver's batches.
  Report,  ///< A Census of the sender's subtree follows.
  Result,  ///< A Census of all ranks follows.
};

struct Header {
  Kind kind = Kind::Batch;
  std::uint16_t plan = 0;  ///< Plan::signature
  std::uint32_t source = 0;
  std::uint32_t round = 0;  ///< The phase of a batch, or the number of a wave.
  std::uint32_t count = 0;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(kind, plan, source, round, count);
  }
};

// Cereal's own binary archives go through a stream and are built anew for each message, which costs more than sending
// it. These two are built once and work in place.

class WireWriter : public cereal::OutputArchive<WireWriter, cereal::AllowEmptyClassElision> {
 public:
  WireWriter() : OutputArchive(this) {}

  /// Returns the number of bytes written.
  template <class... Values>
  std::size_t write(std::uint64_t* buffer, const Values&... values) {
    cursor_ = reinterpret_cast<std::byte*>(buffer);
    (*this)(values...);
    return cursor_ - reinterpret_cast<std::byte*>(buffer);
  }

  void put(const void* bytes, std::size_t size) {
    std::memcpy(cursor_, bytes, size);
    cursor_ += size;
  }

 private:
  std::byte* cursor_ = nullptr;
};

class WireReader : public cereal::InputArchive<WireReader, cereal::AllowEmptyClassElision> {
 public:
  WireReader() : InputArchive(this) {}

  template <class Value>
  Value read(const std::uint64_t* buffer) {
    cursor_ = reinterpret_cast<const std::byte*>(buffer);
    Value value;
    (*this)(value);
    return value;
  }

  void get(void* bytes, std::size_t size) {
    std::memcpy(bytes, cursor_, size);
    cursor_ += size;
  }

 private:
  const std::byte* cursor_ = nullptr;
};

template <class Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
void save(WireWriter& archive, const Number& number) {
  archive.put(&number, sizeof number);
}

template <class Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
void load(WireReader& archive, Number& number) {
  archive.get(&number, sizeof number);
}

}  // namespace gyre::cluster

CEREAL_SETUP_ARCHIVE_TRAITS(gyre::cluster::WireReader, gyre::cluster::WireWriter)
