#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gyre/model/source.hpp"

namespace gyre::promela {

/// The decoded files of a model. The preprocessor is given numbered copies of them, with their #include lines
/// redirected to each other, so it meets neither the users' encodings nor their paths.
class Staging {
 public:
  explicit Staging(std::vector<std::string> include_folders) : include_folders_(std::move(include_folders)) {}

  /// Each returns an index into files(). Throws InputError.
  int add_file(const std::filesystem::path& path);
  int add_text(std::string name, std::string_view text);

  /// Writes a copy of each file, and of all that they may include, into `folder`.
  void write_copies(const std::filesystem::path& folder);

  /// Where to look for a file whose name only a macro gives.
  std::vector<std::string> search_folders() const;
  const std::vector<model::SourceFile>& files() const { return files_; }

  static std::string copy_name(int file);
  static std::optional<int> file_of_copy(std::string_view name);

 private:
  std::string copy_line(std::string_view line, int file);
  std::optional<int> find_include(const std::string& name, int includer);
  int add(const std::filesystem::path& path, std::string text);

  std::vector<std::string> include_folders_;
  std::vector<model::SourceFile> files_;
  std::vector<std::filesystem::path> paths_;
  std::map<std::filesystem::path, int> by_identity_;
  std::map<int, std::string> unreadable_;
  std::size_t total_bytes_ = 0;
};

}  // namespace gyre::promela
