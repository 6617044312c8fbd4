#include <csignal>

#include "commands.hpp"
#include "output.hpp"

namespace {

using namespace gyre;

search::Control control;

void on_signal(int number) { (number == SIGUSR1 ? control.checkpoint : control.stop) = true; }

void handle_signals() {
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  // SIGUSR2 is the one way to stop that mpirun passes on without killing the ranks a second later.
  for (const int number : {SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU}) sigaction(number, &action, nullptr);
  // nohup asks that a hang-up be ignored.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) sigaction(SIGHUP, &action, nullptr);
  // A limit on the size of files then shows as a failed write, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

int run_on_cluster(cli::CheckCommand& check) {
  handle_signals();
  const std::unique_ptr<cluster::Cluster> cluster = cluster::join();
  const int code = cli::run(std::move(check), *cluster, control);
  // A launcher kills all ranks when one exits with an error, so none may leave before rank 0 has had its say.
  std::uint64_t nothing = 0;
  cluster->combine({&nothing, 1}, cluster::Combine::Sum);
  return code;
}

}  // namespace

int main(int argc, char** argv) {
  const bool speaks = cluster::launched_rank() == 0;
  cli::Command command;
  const auto parse = [&] {
    command = cli::parse_arguments(argc, argv);
    return 0;
  };
  if (const int code = cli::exit_code_of(parse, speaks); code != 0) {
    cli::exit_code_of([] { return cluster::join()->rank(); }, false);
    return code;
  }
  const auto run = [&]<class Kind>(Kind& chosen) {
    if constexpr (std::is_same_v<Kind, cli::CheckCommand>) {
      return run_on_cluster(chosen);
    } else {
      return speaks ? cli::run(chosen) : 0;
    }
  };
  return cli::exit_code_of([&] { return std::visit(run, command); }, speaks);
}
