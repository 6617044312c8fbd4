#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <thread>

#include "gyre/dve/dve.hpp"
#include "gyre/support/errors.hpp"
#include "gyre/support/files.hpp"
#include "gyre/support/subprocess.hpp"
#include "gyre/support/text.hpp"
#include "gyre/syntax/sections.hpp"

namespace gyre::dve {
namespace {

namespace fs = std::filesystem;
using syntax::Role;

constexpr std::string_view kPrelude =
#include "prelude.m4.inc"
    ;

// `builtin` reaches macros that have been undefined; `indir` and `defn` do not.
constexpr std::string_view kDisabledMacros[] = {"syscmd", "esyscmd", "builtin", "debugfile", "maketemp", "mkstemp"};

constexpr int kCpuSeconds = 10;
constexpr auto kWallTime = std::chrono::seconds(60);
constexpr rlim_t kMemoryBytes = rlim_t{512} << 20;
constexpr std::size_t kMaxMessageBytes = 2000;

std::vector<std::string> m4_command(const model::SourceRequest& request, const fs::path& prelude,
                                    const fs::path& input) {
  std::vector<std::string> command{"m4", "--gnu", "--synclines", "--nesting-limit=1000"};
  for (const std::string_view macro : kDisabledMacros) command.push_back(fmt::format("--undefine={}", macro));
  command.push_back("--include=" + fs::absolute(request.path).parent_path().string());
  for (const std::string& folder : request.include_folders)
    command.push_back("--include=" + fs::absolute(folder).string());
  // m4 takes files and definitions in the order given, and the prelude must not see the user's.
  command.push_back(prelude);
  for (const std::string& define : request.defines) {
    const std::size_t equals = define.find('=');
    const std::string value = equals == std::string::npos ? "1" : define.substr(equals + 1);
    command.push_back(fmt::format("--define={}={}", define.substr(0, equals), value));
    command.push_back("--define=_gyre_given_" + value);
  }
  command.push_back(input);
  return command;
}

/// The exit code, or nothing if m4 ran into a limit. A macro that calls itself is an easy mistake to make.
std::optional<int> run_within_limits(Subprocess& m4) {
  const auto limit = [&](auto resource, rlim_t value) {
    const rlimit both{value, value};
    prlimit(m4.id(), resource, &both, nullptr);  // Fails only if m4 has ended or has a lower limit.
  };
  limit(RLIMIT_CORE, 0);
  limit(RLIMIT_CPU, kCpuSeconds);
  limit(RLIMIT_AS, kMemoryBytes);
  limit(RLIMIT_FSIZE, kMaxSourceBytes);
  const auto deadline = std::chrono::steady_clock::now() + kWallTime;
  while (!m4.poll() && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  const std::optional<int> code = m4.poll();
  const int signal = code.value_or(0) - 128;
  return signal == SIGKILL || signal == SIGXCPU || signal == SIGXFSZ ? std::nullopt : code;
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (std::size_t at = 0; (at = text.find(from)) != std::string_view::npos; text.remove_prefix(at + from.size())) {
    result.append(text.substr(0, at)).append(to);
  }
  return result.append(text);
}

/// Adds the files that the line markers name, so that messages can quote them.
void add_included_files(model::Source& source, std::string_view expansion) {
  constexpr std::string_view kMarker = "\n#line ";
  for (std::size_t at = 0; (at = expansion.find(kMarker, at)) != std::string_view::npos; ++at) {
    const std::string_view marker = expansion.substr(at + 1, expansion.find('\n', at + 1) - at - 1);
    const std::size_t quote = marker.find('"');
    if (quote == std::string_view::npos) continue;
    const std::string path(marker.substr(quote + 1, marker.size() - quote - 2));
    std::error_code ignored;
    if (std::ranges::count(source.files, path, &model::SourceFile::path) > 0) continue;
    if (fs::is_regular_file(path, ignored)) add_section(source, Role::Included, {path, read_text(path)});
  }
}

void expand(model::Source& source, const model::SourceRequest& request) {
  const ScratchFolder scratch;
  const fs::path prelude = scratch.path() / "prelude.m4";
  const fs::path input = scratch.path() / "model.mdve";
  const Subprocess::Options options{.output = scratch.path() / "output",
                                    .errors = scratch.path() / "errors",
                                    .folder = scratch.path(),
                                    .environment = {"TMPDIR=" + scratch.path().string(), "LC_ALL=C", "M4PATH="}};
  replace_file(prelude, kPrelude);
  replace_file(input, source.files[0].text + "\n");
  Subprocess m4(m4_command(request, prelude, input), options);
  const std::optional<int> code = run_within_limits(m4);

  const std::string path = source.files[0].path;
  if (!code) {
    throw InputError(
        fmt::format("{}: error: m4 did not finish within {} seconds and {} MiB of output; does a macro call "
                    "itself for ever?",
                    path, kCpuSeconds, kMaxSourceBytes >> 20));
  }
  std::string messages = to_utf8(read_file(options.errors).substr(0, kMaxMessageBytes));
  messages = replace_all(replace_all(messages, "m4:" + input.string(), path), input.string(), path);
  while (messages.ends_with('\n')) messages.pop_back();
  if (*code != 0) {
    if (!messages.starts_with(path))
      messages = fmt::format("{}: error: m4 failed with code {}\n{}", path, *code, messages);
    throw InputError(messages);
  }
  if (!messages.empty()) add_section(source, Role::Warning, {"m4", messages});
  std::string expansion = replace_all(to_utf8(read_file(options.output)), input.string(), path);
  add_included_files(source, "\n" + expansion);
  add_section(source, Role::Expansion, {path + " (after m4)", std::move(expansion)});
}

}  // namespace

model::Source preprocess(const model::SourceRequest& request, bool use_m4) {
  if (!use_m4) return syntax::gather(request, "dve");
  model::SourceRequest without_defines = request;
  without_defines.defines.clear();
  model::Source source = syntax::gather(without_defines, "dve");
  expand(source, request);
  return source;
}

}  // namespace gyre::dve
