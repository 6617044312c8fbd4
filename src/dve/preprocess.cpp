#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <sstream>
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

/// The files that m4 works with. It reads an included file from `copies`, under its whole path, if it is there.
struct Bench {
  ScratchFolder scratch;
  fs::path prelude = scratch.path() / "prelude.m4";
  fs::path input = scratch.path() / "model.mdve";
  fs::path trace = scratch.path() / "trace";
  fs::path output = scratch.path() / "output";
  fs::path errors = scratch.path() / "errors";
  std::string copies = scratch.path() / "copies";
};

std::vector<std::string> m4_command(const model::SourceRequest& request, const Bench& bench) {
  // After a warning, such as for a bad expression, m4 goes on and leaves a part of the model out.
  std::vector<std::string> command{"m4",
                                   "--gnu",
                                   "--synclines",
                                   "--nesting-limit=1000",
                                   "--fatal-warnings",
                                   "--debug=i",
                                   "--debugfile=" + bench.trace.string()};
  for (const std::string_view macro : kDisabledMacros) command.push_back(fmt::format("--undefine={}", macro));
  std::vector<std::string> folders{fs::absolute(request.path).parent_path()};
  for (const std::string& folder : request.include_folders) folders.push_back(fs::absolute(folder));
  for (const std::string& folder : folders) {
    std::error_code ignored;
    fs::create_directories(bench.copies + folder, ignored);
    command.insert(command.end(), {"--include=" + bench.copies + folder, "--include=" + folder});
  }
  // m4 takes files and definitions in the order given, and the prelude must not see the user's.
  command.push_back(bench.prelude);
  for (const std::string& define : request.defines) {
    const std::size_t equals = define.find('=');
    const std::string value = equals == std::string::npos ? "1" : define.substr(equals + 1);
    command.push_back(fmt::format("--define={}={}", define.substr(0, equals), value));
    command.push_back("--define=_gyre_given_" + value);
  }
  command.push_back(bench.input);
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

/// Adds the files that m4 has read for the first time. Returns whether it must read a decoded copy of one instead.
bool add_included_files(model::Source& source, const Bench& bench) {
  constexpr std::string_view kRead = "input read from ";
  bool copied = false;
  std::istringstream trace(exists(bench.trace) ? read_file(bench.trace) : "");
  for (std::string line; std::getline(trace, line);) {
    const std::size_t at = line.find(kRead);
    const std::string path = at == std::string::npos ? "" : line.substr(at + kRead.size());
    std::error_code ignored;
    if (path.starts_with(bench.scratch.path().string()) || !fs::is_regular_file(path, ignored) ||
        std::ranges::count(source.files, to_utf8(path), &model::SourceFile::path) > 0)
      continue;
    add_section(source, Role::Included, {to_utf8(path), read_text(path)});
    if (source.files.back().text == read_file(path)) continue;
    fs::create_directories(fs::path(bench.copies + path).parent_path());
    replace_file(bench.copies + path, source.files.back().text);
    copied = true;
  }
  return copied;
}

/// The markers hold paths, and a model that has moved is still the same.
std::string without_line_markers(const std::string& expansion) {
  std::string kept;
  std::istringstream lines(expansion);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("#line ")) kept.append(line).append("\n");
  }
  return kept;
}

void expand(model::Source& source, const model::SourceRequest& request) {
  const Bench bench;
  const Subprocess::Options options{.output = bench.output,
                                    .errors = bench.errors,
                                    .folder = bench.scratch.path(),
                                    .environment = {"TMPDIR=" + bench.scratch.path().string(), "LC_ALL=C", "M4PATH="}};
  replace_file(bench.prelude, kPrelude);
  replace_file(bench.input, source.files[0].text + "\n");
  std::optional<int> code;
  do {
    remove(bench.trace);
    Subprocess m4(m4_command(request, bench), options);
    code = run_within_limits(m4);
  } while (code && add_included_files(source, bench));

  const std::string path = source.files[0].path;
  const auto with_users_paths = [&](const std::string& text) {
    return replace_all(replace_all(to_utf8(text), bench.copies, ""), bench.input.string(), path);
  };
  if (!code) {
    throw InputError(
        fmt::format("{}: error: m4 did not finish within {} seconds and {} MiB of output; does a macro call "
                    "itself for ever?",
                    path, kCpuSeconds, kMaxSourceBytes >> 20));
  }
  std::string messages =
      replace_all(with_users_paths(read_file(bench.errors).substr(0, kMaxMessageBytes)), "m4:" + path, path);
  while (messages.ends_with('\n')) messages.pop_back();
  if (*code != 0) {
    if (!messages.starts_with(path))
      messages = fmt::format("{}: error: m4 failed with code {}\n{}", path, *code, messages);
    throw InputError(messages);
  }
  if (!messages.empty()) add_section(source, Role::Warning, {"m4", messages}, "");
  const std::string expansion = with_users_paths(read_file(bench.output));
  add_section(source, Role::Expansion, {path + " (after m4)", expansion}, without_line_markers(expansion));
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
