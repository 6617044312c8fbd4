#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "gyre/report/report.hpp"
#include "wording.hpp"

namespace gyre::report {
namespace {

constexpr const char* kEraseLine = "\r\x1b[K";

Progress::Style style_for(std::FILE* out) {
  const char* terminal = std::getenv("TERM");
  const bool capable = isatty(fileno(out)) != 0 && terminal != nullptr && std::string_view(terminal) != "dumb";
  return capable ? Progress::Style::InPlace : Progress::Style::Log;
}

// A line that wrapped could not be erased.
std::size_t columns_of(std::FILE* out) {
  winsize size{};
  return ioctl(fileno(out), TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col - 1 : std::string::npos;
}

}  // namespace

Progress::Progress(std::FILE* out) : Progress(out, style_for(out)) {}

void Progress::update(const Sample& sample) {
  // A resumed run starts with states that it did not find, and each search of a run may count from nothing.
  if (!started_ || sample.states < last_.states) last_ = sample;
  started_ = true;
  if (sample.seconds < due_) return;

  std::string line =
      fmt::format("{}: {} states", in_seconds(sample.seconds), rounded(static_cast<double>(sample.states)));
  if (sample.seconds > last_.seconds) {
    const double rate = static_cast<double>(sample.states - last_.states) / (sample.seconds - last_.seconds);
    line += fmt::format(" ({}/s)", rounded(rate));
  }
  line += fmt::format(", {} waiting, depth {}, {}", rounded(static_cast<double>(sample.frontier)),
                      with_commas(sample.depth), in_bytes(static_cast<double>(sample.memory_bytes)));
  // A rate over less than a second would flicker.
  if (sample.seconds - last_.seconds >= 1) last_ = sample;

  showing_ = style_ == Style::InPlace;
  due_ = sample.seconds + (showing_ ? 0.25 : std::clamp(sample.seconds / 4, 5.0, 300.0));
  line = showing_ ? kEraseLine + line.substr(0, columns_of(out_)) : line + '\n';
  std::fputs(line.c_str(), out_);
  std::fflush(out_);
}

void Progress::clear() {
  if (!showing_) return;
  showing_ = false;
  std::fputs(kEraseLine, out_);
  std::fflush(out_);
}

}  // namespace gyre::report
