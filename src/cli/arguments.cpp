#include <CLI/CLI.hpp>
#include <charconv>

#include "commands.hpp"
#include "gyre/languages/languages.hpp"
#include "gyre/support/diagnostics.hpp"
#include "gyre/support/errors.hpp"
#include "quantities.hpp"

namespace gyre::cli {
namespace {

constexpr const char* kModel = "Model";
constexpr const char* kProperties = "Properties (with none selected, all that the model states)";
constexpr const char* kSearch = "Search";
constexpr const char* kLimits = "Limits and checkpoints";
constexpr const char* kOutput = "Output";

/// Adds options to one command, under one heading at a time.
class Options {
 public:
  explicit Options(CLI::App* command) : command_(command) {}

  void heading(const char* text) { command_->option_defaults()->group(text); }

  CLI::Option* flag(const char* name, bool& into, const char* help) { return command_->add_flag(name, into, help); }

  CLI::Option* value(const char* name, const char* type, const char* help,
                     const std::function<void(const std::string&)>& take) {
    // A job script's own defaults come first, and the user's options override them.
    return command_->add_option_function<std::string>(name, take, help)->type_name(type)->take_last();
  }

  template <class Path>
  CLI::Option* path(const char* name, const char* type, Path& into, const char* help) {
    return value(name, type, help, [name, &into](const std::string& given) {
      // An unset variable in a script must not switch an output off.
      if (given.empty()) throw CLI::ValidationError(name, "the path is empty");
      into = given;
    });
  }

  /// CLI11's own lists would take a formula in square brackets apart.
  CLI::Option* list(const char* name, const char* type, const char* help,
                    const std::function<void(const std::string&)>& take) {
    const auto take_all = [take](const CLI::results_t& given) {
      std::ranges::for_each(given, take);
      return true;
    };
    return command_->add_option(name, take_all, help)->type_name(type)->take_all();
  }

  CLI::Option* list(const char* name, const char* type, std::vector<std::string>& into, const char* help) {
    return list(name, type, help, [&into](const std::string& given) { into.push_back(given); });
  }

  template <class Value, class Parser>
  CLI::Option* parsed(const char* name, const char* type, Value& into, Parser parse, const char* example,
                      const char* help) {
    return value(name, type, help, [=, &into](const std::string& given) {
      const auto result = parse(given);
      if (!result) throw CLI::ValidationError(name, "'" + given + "' is not " + example);
      into = *result;
    });
  }

  template <class Value>
  CLI::Option* count(const char* name, Value& into, const char* help) {
    const auto parse = [](const std::string& given) {
      std::uint64_t number = 0;
      const auto [end, failure] = std::from_chars(given.data(), given.data() + given.size(), number);
      return failure == std::errc() && end == given.data() + given.size() ? std::optional(number) : std::nullopt;
    };
    return parsed(name, "N", into, parse, "a whole number", help);
  }

  template <class Value>
  CLI::Option* duration(const char* name, Value& into, const char* help) {
    const auto positive = [](const std::string& given) {
      return parse_duration(given).value_or(0) > 0 ? parse_duration(given) : std::nullopt;
    };
    return parsed(name, "DURATION", into, positive, "a duration such as 90s, 30m or 12h", help);
  }

  /// The words are in the order of the enumeration.
  template <class Enumeration>
  CLI::Option* choice(const char* name, Enumeration& into, const std::vector<std::string>& words, const char* help) {
    return value(name, CLI::detail::join(words, "|").c_str(), help,
                 [=, &into](const std::string& given) { into = Enumeration(position(name, given, words)); });
  }

  static std::size_t position(const char* name, const std::string& given, const std::vector<std::string>& words) {
    const auto found = std::ranges::find(words, given);
    if (found == words.end())
      throw CLI::ValidationError(name, "'" + given + "' is not one of " + CLI::detail::join(words, ", "));
    return found - words.begin();
  }

 private:
  CLI::App* command_;
};

void add_model(CLI::App* command, ModelArguments& model) {
  command
      ->add_option("MODEL", model.request.path,
                   "The model: .dve, .mdve, .cimp, .imp, a compiled model, or else Promela")
      ->required()
      ->type_name("");
  Options options(command);
  options.heading(kModel);
  options.list("-D", "NAME[=VALUE]", model.request.defines, "Define a macro for the preprocessor");
  options.list("-I", "DIR", model.request.include_folders, "Look for included files here too");
  options.value("--language", "NAME", "promela, dve, mdve, cimp or imp, whatever the file's ending",
                [&model](const std::string& given) {
                  model.language = languages::names()[Options::position("--language", given, languages::names())];
                });
  options.flag("--strict-ranges", model.strict_ranges, "Storing a value outside a variable's type is a run-time error");
}

void add_properties(Options& options, model::SourceRequest& request, search::Settings& settings) {
  search::Selection& selection = settings.selection;
  options.heading(kProperties);
  options.flag("--safety", selection.safety, "Assertions, deadlocks and run-time errors");
  options.list("--invariant", "EXPR", request.invariants, "An expression that is true in every state");
  options.list("--ltl", "NAME", selection.ltl, "An ltl block; unnamed ones are ltl_0, ltl_1, ...");
  options.list("--formula", "TEXT", request.formulas, "An LTL formula");
  options.flag("--never", selection.never, "The model's never claims, or its property process");
  options.list("--never-file", "FILE", request.claim_files, "A claim from a file");
  options.flag("--accept-cycles", selection.accept_cycles, "No cycle passes an accept label");
  options.flag("--non-progress", selection.non_progress, "Every cycle passes a progress label");
  options.value("--cycle-ratio", "min|max", "The best long-run cost for each unit of time, in meanDVE",
                [&selection](const std::string& given) {
                  selection.cycle_ratio = search::Extreme(Options::position("--cycle-ratio", given, {"min", "max"}));
                });
  options.list("--ignore", "assertion|deadlock", "Leave that kind out", [&selection](const std::string& given) {
    (Options::position("--ignore", given, {"assertion", "deadlock"}) == 0 ? selection.ignore_assertions
                                                                          : selection.ignore_deadlocks) = true;
  });
  options.flag("--fair", settings.fair, "Consider only runs that are weakly fair to each process");
}

void add_check(CLI::App* command, CheckCommand& check) {
  add_model(command, check.model);
  search::Settings& settings = check.settings;
  Options options(command);
  add_properties(options, check.model.request, settings);
  options.heading(kSearch);
  options.flag("--keep-going", settings.keep_going,
               "Explore everything, and write a trail for each distinct violation");
  command->add_flag_callback(
      "--no-reduce", [&settings] { settings.reduce = false; }, "Explore exactly the states of unoptimised Spin");
  options.choice("--order", settings.order, {"bfs", "dfs"},
                 "bfs (default) gives shortest trails; dfs dives for deep bugs");
  options.choice("--engine", settings.engine, {"auto", "native", "interpreter"},
                 "auto (default) interprets until the C compiler is done");
  options.choice("--store", settings.store, {"exact", "fingerprint"},
                 "exact (default) is lossless; fingerprint takes 8 bytes for any state, and may miss some");
  options.path("--scratch", "DIR", settings.scratch_folder,
               "Where the fingerprint store keeps its file (default: $TMPDIR or /tmp)");
  options.parsed("--buffer", "SIZE", settings.buffer_bytes, parse_size, "a size such as 4M",
                 "Message buffers for each rank (default: from the memory budget)");
  options.count("--batch", settings.batch_states, "The most states in one message (default: from the buffers)");
  options.heading(kLimits);
  options.parsed("--memory", "SIZE", check.memory_bytes, parse_size, "a size such as 512M or 16G",
                 "Budget for each rank (default: from SLURM, the cgroup or the machine)");
  options.duration("--time-limit", settings.time_limit, "Stop after this long, such as 90s, 30m or 12h");
  CLI::Option* folder = options.path("--checkpoint", "DIR", settings.checkpoint_folder,
                                     "Write checkpoints: at intervals, on SIGUSR1, and when stopped");
  options.duration("--checkpoint-every", settings.checkpoint_interval, "The interval (default: 30m)")->needs(folder);
  options
      .flag("--resume", settings.resume,
            "Continue from the checkpoint, on any number of ranks; start afresh if there is none")
      ->needs(folder);
  options.heading(kOutput);
  options.path("--report", "FILE", check.report, "Write the JSON report");
  options.duration("--report-every", settings.report_interval,
                   "How often to rewrite it during the search (default: 10s)");
  options.path("--trail-dir", "DIR", settings.trail_folder, "Where trails go (default: the current folder)");
  options.flag("--quiet", check.quiet, "Print no progress");
  command->footer(R"(Examples:
  gyre check model.pml
  mpirun -np 8 gyre check model.pml -DN=5 --report run.json
  gyre check model.pml --formula '[] (request -> <> grant)' --fair
  gyre check model.pml --time-limit 12h --checkpoint saved --resume

Exit codes: 0 holds, 1 violated, 2 bad usage or input, 3 incomplete, 4 failure.)");
}

void add_replay(CLI::App* command, ReplayCommand& replay) {
  command->add_option("TRAIL", replay.trail, "A trail from 'gyre check'; it holds its own model")
      ->required()
      ->type_name("");
  command->footer(
      "Examples:\n  gyre replay model.deadlock.trail\n\nExits 0 only if every step is legal and the trail ends in the "
      "violation that it names.");
}

void add_simulate(CLI::App* command, SimulateCommand& simulate) {
  add_model(command, simulate.model);
  Options options(command);
  options.heading("Run");
  options.count("--seed", simulate.seed, "Equal seeds give equal runs (default: a new one each time)");
  options.count("--steps", simulate.steps, "Stop after this many steps (default: 10000)");
  options.flag("-v,--verbose", simulate.verbose, "Show each statement, and the variables that it changes");
  command->footer(
      "Examples:\n  gyre simulate model.pml\n  gyre simulate model.pml --seed 7 --steps 50 --verbose\n\nExits 1 if the "
      "run meets a violation.");
}

void add_compile(CLI::App* command, CompileCommand& compile) {
  add_model(command, compile.model);
  Options options(command);
  add_properties(options, compile.model.request, compile.settings);
  options.heading(kOutput);
  options.path("-o,--output", "FILE", compile.output, "The compiled model")->required();
  command->add_flag("--no-reduce")->group("");
  command->footer(R"(Examples:
  gyre compile model.pml -DN=7 -o model.gyre
  srun --mpi=pmix gyre check model.gyre

The compiled model keeps the properties that are selected here, and --fair. 'gyre check' may select others.)");
}

void add_report(CLI::App* command, ReportCommand& report) {
  command->add_option("REPORT", report.reports, "JSON reports from 'gyre check --report'")->required()->type_name("");
  Options options(command);
  options.path("--csv", "FILE", report.csv, "Write one row for each run and rank");
  options.path("--html", "FILE", report.html, "Write one page that needs no network");
  options.flag("--all-ranks", report.all_ranks, "List every rank, however many there are");
  command->footer(
      "Examples:\n  gyre report run.json\n  gyre report 1.json 2.json 4.json --csv scaling.csv --html scaling.html");
}

void add_graph(CLI::App* command, GraphCommand& graph) {
  add_model(command, graph.model);
  Options options(command);
  options.heading("What to draw (default: all processes)");
  CLI::Option* states = options.flag("--states", graph.states, "The unreduced state space");
  options.count("--max-states", graph.most_states, "Refuse a larger one (default: 500)")->needs(states);
  options.list("--process", "NAME", graph.processes, "One process type")->excludes(states);
  options.list("--ltl", "NAME", graph.ltl, "The automaton of the runs that violate an ltl block")->excludes(states);
  options.list("--formula", "TEXT", graph.model.request.formulas, "The same for a formula")->excludes(states);
  options.flag("--never", graph.never, "The model's never claims")->excludes(states);
  options.list("--never-file", "FILE", graph.model.request.claim_files, "A claim from a file")->excludes(states);
  options.heading(kOutput);
  options.path("-o,--output", "FILE", graph.output, "Instead of standard output");
  command->footer(
      "Examples:\n  gyre graph model.pml | dot -Tsvg > processes.svg\n  gyre graph model.pml --ltl served -o "
      "claim.dot\n  gyre graph model.pml -DN=2 --states");
}

/// Names the first word that is no option or command, with the nearest that is.
std::optional<std::string> find_misspelling(const CLI::App& app) {
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  const CLI::App& command = chosen.empty() ? app : *chosen.front();
  const std::vector<std::string> extra = command.remaining();
  if (extra.empty()) return std::nullopt;
  std::vector<std::string> known;
  for (const CLI::Option* option : command.get_options()) known.push_back(option->get_name());
  for (const CLI::App* other : command.get_subcommands({})) known.push_back(other->get_name());
  const char* what = extra.front().starts_with('-') ? "unknown option"
                     : chosen.empty()               ? "unknown command"
                                                    : "unexpected argument";
  return what + (" '" + extra.front() + "'") + did_you_mean(extra.front(), {known.begin(), known.end()});
}

}  // namespace

Command parse_arguments(int argc, const char* const* argv) {
  CLI::App app("gyre: a distributed-memory model checker for Promela, DVE, CIMP and IMP", "gyre");
  app.set_version_flag("--version", "gyre " GYRE_VERSION);
  app.require_subcommand(1);
  app.get_formatter()->column_width(36);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.footer(
      "Examples:\n  gyre check model.pml\n  mpirun -np 8 gyre check model.pml\n  gyre replay "
      "model.assertions.trail\n\n'gyre COMMAND --help' describes each command.");

  Command chosen;
  const auto add = [&]<class Kind>(const char* name, const char* help, void (*describe)(CLI::App*, Kind&)) {
    const auto arguments = std::make_shared<Kind>();
    CLI::App* command = app.add_subcommand(name, help)->group("Commands");
    describe(command, *arguments);
    command->callback([&chosen, arguments] { chosen = std::move(*arguments); });
  };
  add("check", "Verify a model: alone, under mpirun or under srun", add_check);
  add("replay", "Re-execute a counterexample and explain it", add_replay);
  add("simulate", "Run a model once at random, with its printf output", add_simulate);
  add("compile", "Preprocess and compile a model, for nodes without compiler or source", add_compile);
  add("report", "Show and compare JSON reports", add_report);
  add("graph", "Draw processes, a claim or a small state space, for Graphviz", add_graph);
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForVersion& version) {
    return PrintCommand{version.what() + std::string("\n")};
  } catch (const CLI::CallForHelp&) {
    return PrintCommand{app.help()};
  } catch (const CLI::ParseError& error) {
    const std::string command = app.get_subcommands().empty() ? "" : app.get_subcommands().front()->get_name() + " ";
    const std::string cause = find_misspelling(app).value_or(command.empty() ? "a command is missing" : error.what());
    throw InputError("error: " + cause + "\nSee 'gyre " + command + "--help'.");
  }
  return chosen;
}

}  // namespace gyre::cli
