#include "gyre/store/shard.hpp"

#include <fcntl.h>

#include <algorithm>

#include "block_file.hpp"
#include "gyre/support/errors.hpp"
#include "tree.hpp"

namespace gyre::store {

ShardWriter::ShardWriter(const std::filesystem::path& path)
    : file_(std::make_unique<BlockFile>(path, O_WRONLY | O_CREAT | O_TRUNC)) {}

ShardWriter::~ShardWriter() = default;

std::uint64_t ShardWriter::written(Column column) const { return file_->size(column); }

void ShardWriter::append(Column column, std::span<const Word> words) { file_->append(column, words); }

ShardExtent ShardWriter::commit() { return file_->commit(); }

struct ShardReader::Parts {
  Parts(const std::filesystem::path& path, const Shape& shape, Budget& budget)
      : file(path, O_RDONLY), shape(shape), tree(shape), nodes(budget) {}

  BlockFile file;
  Shape shape;
  Tree tree;
  PackedLog nodes;
};

ShardReader::ShardReader(const std::filesystem::path& path, const ShardExtent& extent, const Shape& shape,
                         Budget& budget) {
  if (!exists(path)) throw InputError(path.string() + " is missing");
  parts_ = std::make_unique<Parts>(path, shape, budget);
  parts_->file.load(extent);
  std::array<Word, Interner::kBatch> words;
  const std::uint64_t nodes = parts_->file.size(Column::Nodes);
  for (std::uint64_t first = 0; first < nodes; first += words.size()) {
    const std::size_t count = std::min<std::uint64_t>(words.size(), nodes - first);
    parts_->file.read(Column::Nodes, first, count, words.data());
    parts_->nodes.reserve(count);
    for (std::size_t i = 0; i < count; ++i) parts_->nodes.push(words[i]);
  }
}

ShardReader::~ShardReader() = default;

std::uint64_t ShardReader::states() const {
  return parts_->file.size(Column::Roots) + parts_->file.size(Column::Records) / parts_->shape.record_words();
}

void ShardReader::read(std::uint64_t first, std::size_t count, Word* records, std::size_t stride) {
  auto& [file, shape, tree, nodes] = *parts_;
  if (file.size(Column::Records) > 0) {
    const std::size_t width = shape.record_words();
    for (std::size_t i = 0; i < count; ++i)
      file.read(Column::Records, (first + i) * width, width, records + i * stride);
    return;
  }
  std::array<Word, Interner::kBatch> words;
  for (std::size_t done = 0; done < count; done += tree.batch()) {
    const std::size_t size = std::min(tree.batch(), count - done);
    file.read(Column::Roots, first + done, size, words.data());
    tree.unfold(words.data(), size, nodes, records + done * stride, stride);
    if (!shape.linked) continue;
    file.read(Column::Links, first + done, size, words.data());
    for (std::size_t i = 0; i < size; ++i) records[(done + i) * stride + shape.words()] = words[i];
  }
}

void ShardReader::read_marks(std::uint64_t first, std::size_t count, Word* marks) {
  parts_->file.read(Column::Marks, first, count, marks);
}

}  // namespace gyre::store
