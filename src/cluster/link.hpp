#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <utility>

#include "gyre/cluster/transport.hpp"
#include "plan.hpp"
#include "wire.hpp"

namespace gyre::cluster {

/// A message that has arrived.
struct Message {
  Header header;
  Buffer buffer;

  const std::uint64_t* body() const { return buffer.get() + kHeaderWords; }
};

/// An exchange's channel, with its buffers and the archives that write and read its headers.
class Link {
 public:
  Link(Transport& transport, const Plan& plan)
      : pool_(plan.buffer_words, plan.buffers),
        channel_(transport.open(pool_)),
        rank_(transport.rank()),
        signature_(plan.signature) {}

  int rank() const { return rank_; }
  BufferPool& pool() { return pool_; }
  const BufferPool& pool() const { return pool_; }
  Channel& channel() { return *channel_; }

  Header header(Kind kind, std::uint32_t round, std::uint32_t count) const {
    return {kind, signature_, static_cast<std::uint32_t>(rank_), round, count};
  }

  /// Sends a buffer whose body is already in place.
  void send(int to, Message message, std::size_t body_bytes) {
    const std::size_t header_bytes = writer_.write(message.buffer.get(), message.header);
    channel_->send(to, std::move(message.buffer), header_bytes + body_bytes);
  }

  template <class... Body>
  void send_control(int to, const Header& header, const Body&... body) {
    Buffer buffer = pool_.take();
    const std::size_t bytes = writer_.write(buffer.get(), header, body...);
    channel_->send(to, std::move(buffer), bytes);
  }

  /// The next message; its buffer is null if there is none.
  Message receive() {
    Message message{.buffer = channel_->receive()};
    if (!message.buffer) return message;
    message.header = reader_.read<Header>(message.buffer.get());
    if (message.header.plan != signature_) throw std::logic_error("the ranks gave an exchange different options");
    return message;
  }

  template <class Body>
  Body body_of(const Message& message) {
    return reader_.read<Body>(message.body());
  }

 private:
  BufferPool pool_;
  std::unique_ptr<Channel> channel_;
  int rank_;
  std::uint16_t signature_;
  WireWriter writer_;
  WireReader reader_;
};

}  // namespace gyre::cluster
