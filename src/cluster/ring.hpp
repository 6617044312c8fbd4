#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace gyre::cluster {

/// A queue that, unlike std::deque, allocates nothing while it is empty or once it has reached its size.
template <class Item>
class Ring {
 public:
  bool empty() const { return size_ == 0; }
  std::size_t size() const { return size_; }

  void push(Item item) {
    if (size_ == slots_.size()) {
      std::rotate(slots_.begin(), slots_.begin() + head_, slots_.end());
      head_ = 0;
      slots_.resize(std::max<std::size_t>(2, 2 * size_));
    }
    slots_[(head_ + size_++) & (slots_.size() - 1)] = std::move(item);
  }

  Item pop() {
    Item item = std::move(slots_[head_]);
    head_ = (head_ + 1) & (slots_.size() - 1);
    --size_;
    return item;
  }

 private:
  std::vector<Item> slots_;
  std::size_t head_ = 0;
  std::size_t size_ = 0;
};

}  // namespace gyre::cluster
