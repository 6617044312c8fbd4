#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

namespace gyre::cluster {

/// Larger messages are no faster on a network, and leave the cache.
inline constexpr std::size_t kBestNetworkMessageBytes = 32 << 10;

/// The storage of one message.
using Buffer = std::unique_ptr<std::uint64_t[]>;

/// Recycles buffers of one size, so that steady traffic allocates nothing.
class BufferPool {
 public:
  /// Buffers beyond the first `keep` are freed as they come back.
  BufferPool(std::size_t words, std::size_t keep) : words_(words), keep_(keep) {}

  Buffer take() {
    if (free_.empty()) {
      peak_ = std::max(peak_, ++alive_);
      return std::make_unique_for_overwrite<std::uint64_t[]>(words_);
    }
    Buffer buffer = std::move(free_.back());
    free_.pop_back();
    return buffer;
  }

  void give(Buffer buffer) {
    if (alive_ > keep_) {
      --alive_;
    } else {
      free_.push_back(std::move(buffer));
    }
  }

  std::size_t buffer_bytes() const { return words_ * sizeof(std::uint64_t); }
  std::size_t peak_bytes() const { return peak_ * buffer_bytes(); }

 private:
  std::size_t words_;
  std::size_t keep_;
  std::size_t alive_ = 0;
  std::size_t peak_ = 0;
  std::vector<Buffer> free_;
};

/// Messages between ranks. Each arrives once, after any delay and in any order. Only pause() may wait.
class Channel {
 public:
  virtual ~Channel() = default;

  /// Sends the first `bytes` of a buffer from the channel's pool, and returns the buffer there afterwards.
  virtual void send(int to, Buffer buffer, std::size_t bytes) = 0;

  /// A message that has arrived, in a buffer from the channel's pool; null if there is none.
  virtual Buffer receive() = 0;

  /// Says that the caller has found nothing to do `times` times in a row, so that others may have the processor.
  virtual void pause(std::uint64_t times) = 0;

  /// A clock that is cheap to read and good to a few milliseconds.
  virtual std::chrono::microseconds now() = 0;
};

/// One rank's connection to the others.
class Transport {
 public:
  virtual ~Transport() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;

  /// The size of message that moves bytes most cheaply. The same on every rank.
  virtual std::size_t best_message_bytes() const { return kBestNetworkMessageBytes; }

  /// The nth channel that a rank opens talks to the nth of every other rank. `pool` must outlive it.
  virtual std::unique_ptr<Channel> open(BufferPool& pool) = 0;
};

}  // namespace gyre::cluster
