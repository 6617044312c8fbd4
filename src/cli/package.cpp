#include "package.hpp"

#include <fmt/core.h>

#include <cereal/archives/portable_binary.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>
#include <fstream>
#include <sstream>

#include "gyre/languages/languages.hpp"
#include "gyre/support/errors.hpp"
#include "gyre/support/files.hpp"
#include "gyre/support/hash.hpp"
#include "output.hpp"

namespace gyre::model {

template <class Archive>
void serialize(Archive& archive, SourceFile& file) {
  archive(file.path, file.text);
}

}  // namespace gyre::model

namespace gyre::cli {
namespace {

constexpr std::string_view kMagic = "\x7fgyre-compiled";

template <class Archive, class AnyPackage>
void transfer(Archive&& archive, AnyPackage& package) {
  auto& source = package.source;
  archive(source.language, source.files, source.text, source.strict_ranges, package.defines, package.code);
  auto& selection = package.selection;
  archive(selection.safety, selection.ltl, selection.never, selection.accept_cycles, selection.non_progress,
          selection.ignore_assertions, selection.ignore_deadlocks, selection.cycle_ratio, package.fair);
}

bool is_compiled(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::string start(kMagic.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::streamsize(start.size()));
  return start == kMagic;
}

}  // namespace

std::string to_bytes(const Package& package) {
  std::ostringstream body;
  transfer(cereal::PortableBinaryOutputArchive(body), package);
  return fmt::format("{} {} {}\n{}", kMagic, kPackageFormat, digest(body.view()), body.view());
}

Package package_from_bytes(const std::string& bytes, const std::string& path) {
  std::istringstream input(bytes);
  std::string magic;
  int format = 0;
  std::string expected;
  input >> magic >> format >> expected;
  if (format > kPackageFormat) {
    throw InputError(fmt::format("{}: error: the compiled model has format {}, and this gyre reads up to {}", path,
                                 format, kPackageFormat));
  }
  if (input.get() != '\n' || expected != digest(std::string_view(bytes).substr(input.tellg()))) {
    throw InputError(fmt::format("{}: error: the compiled model is damaged; compile it again", path));
  }
  Package package;
  transfer(cereal::PortableBinaryInputArchive(input), package);
  return package;
}

Package load(const ModelArguments& arguments) {
  const model::SourceRequest& request = arguments.request;
  Package package;
  if (!is_compiled(request.path)) {
    package = {languages::read(request, arguments.language), request.defines};
  } else if (request.defines.empty() && request.invariants.empty() && request.formulas.empty() &&
             request.claim_files.empty()) {
    package = package_from_bytes(read_file(request.path), request.path);
  } else {
    throw InputError(request.path +
                     ": error: the model is already preprocessed; give -D, --invariant, --formula and --never-file to "
                     "'gyre compile'");
  }
  package.source.strict_ranges |= arguments.strict_ranges;
  return package;
}

void apply_choices(const Package& package, search::Settings& settings) {
  const search::Selection given = settings.selection;
  if (given.is_empty()) settings.selection = package.selection;
  settings.selection.ignore_assertions |= given.ignore_assertions;
  settings.selection.ignore_deadlocks |= given.ignore_deadlocks;
  settings.fair |= package.fair;
}

std::vector<std::string> inputs_of(const ModelArguments& arguments, const Package& package) {
  std::vector<std::string> inputs{arguments.request.path};
  for (const model::SourceFile& file : package.source.files) inputs.push_back(file.path);
  return inputs;
}

model::Model parse(const Package& package, bool warns) {
  model::Model model = languages::parse(package.source);
  for (std::size_t i = 0; warns && i < model.warnings.size(); ++i) tell(model.warnings[i]);
  return model;
}

}  // namespace gyre::cli
