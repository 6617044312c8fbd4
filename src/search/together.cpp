#include <fmt/core.h>

#include "gyre/search/check.hpp"
#include "gyre/support/errors.hpp"

namespace gyre::search {

void together(cluster::Cluster& cluster, const std::function<void()>& action) {
  constexpr char kInput = 'i';
  constexpr char kEnvironment = 'e';
  std::string failure;
  try {
    action();
  } catch (const InputError& error) {
    failure = kInput + std::string(error.what());
  } catch (const std::logic_error& error) {
    failure = kEnvironment + fmt::format("internal error: {}", error.what());
  } catch (const std::exception& error) {
    failure = kEnvironment + std::string(error.what());
  }
  std::uint64_t first_failed = failure.empty() ? cluster.size() : cluster.rank();
  cluster.combine({&first_failed, 1}, cluster::Combine::Min);
  if (first_failed == std::uint64_t(cluster.size())) return;
  cluster.broadcast(failure, int(first_failed));
  if (failure.front() == kInput) throw InputError(failure.substr(1));
  throw EnvironmentError(first_failed == 0 ? failure.substr(1)
                                           : fmt::format("rank {}: {}", first_failed, failure.substr(1)));
}

}  // namespace gyre::search
