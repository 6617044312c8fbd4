#include "cache.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "gyre/support/files.hpp"
#include "gyre/support/hash.hpp"

namespace gyre::engine {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMostEntries = 1000;

std::optional<fs::path> private_folder() {
  const char* cache = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  const bool has_cache = cache != nullptr && *cache == '/';
  if (!has_cache && (home == nullptr || *home != '/')) return std::nullopt;
  const fs::path folder = (has_cache ? fs::path(cache) : fs::path(home) / ".cache") / "gyre";
  std::error_code ignored;
  fs::create_directories(folder.parent_path(), ignored);
  mkdir(folder.c_str(), S_IRWXU);
  struct stat status {};
  const bool trusted = stat(folder.c_str(), &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
                       (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
  return trusted ? std::optional(folder) : std::nullopt;
}

void drop_oldest(const fs::path& folder) {
  std::vector<std::pair<fs::file_time_type, fs::path>> entries;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (entry.path().extension() == ".object") entries.emplace_back(entry.last_write_time(), entry.path());
  }
  std::ranges::sort(entries);
  for (std::size_t i = 0; i + kMostEntries < entries.size(); ++i) fs::remove(entries[i].second);
}

}  // namespace

std::optional<std::string> find_in_cache(const std::string& key) try {
  const std::optional<fs::path> folder = private_folder();
  if (!folder || !fs::exists(*folder / (key + ".object"))) return std::nullopt;
  const std::string entry = read_file(*folder / (key + ".object"));
  std::string object = entry.substr(std::min(entry.size(), digest("").size()));
  if (!entry.starts_with(digest(key + object))) return std::nullopt;
  return object;
} catch (const std::runtime_error&) {
  return std::nullopt;
}

void add_to_cache(const std::string& key, const std::string& object) try {
  const std::optional<fs::path> folder = private_folder();
  if (!folder) return;
  replace_file(*folder / (key + ".object"), digest(key + object) + object);
  drop_oldest(*folder);
} catch (const std::runtime_error&) {
  return;
}

}  // namespace gyre::engine
