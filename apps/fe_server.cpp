#include <fmt/core.h>
#include <semaphore.h>

#include <csignal>
#include <iostream>

#include "common/console.hpp"
#include "common/program.hpp"
#include "fe/finite_element_model.hpp"
#include "fe/resources.hpp"
#include "io/machine/machine_file.hpp"
#include "service/field_server.hpp"

namespace fluxlink::apps {
namespace {

struct Arguments : CommonOptions {
  std::string machine;
  std::string listen = service::Address{.port = service::default_port}.text();
  bool insecure = false;
  int max_sessions = service::ServerOptions{}.max_sessions;
};

// OpenBLAS starts its threads before main, so signals cannot be blocked in all threads and awaited.
// A handler may run on any of them, and may post a semaphore.
sem_t stop_requested;

void request_stop(int signal) {
  std::signal(signal, SIG_DFL);  // a second one does not wait for running solves
  sem_post(&stop_requested);
}

void run(const Arguments& arguments) {
  fe::set_thread_limit(arguments.threads);
  fe::keep_freed_memory();
  const service::Address address = service::parse_address(arguments.listen, {"--listen"});
  if (!address.is_loopback() && !arguments.insecure) {
    throw InputError({"--listen " + arguments.listen},
                     "anyone who reaches this address could use the server, unencrypted; add "
                     "--insecure on a network that you trust");
  }
  Console console;
  const fe::FiniteElementModel model(io::build_machine(
      io::read_machine(arguments.machine, io::parse_overrides(arguments.overrides), console.warn()),
      console.warn()));

  sem_init(&stop_requested, 0, 0);
  std::signal(SIGINT, request_stop);
  std::signal(SIGTERM, request_stop);
  const service::FieldServer server(model, {address, arguments.max_sessions});
  std::cout << "listening on " << server.address().text() << std::endl;
  while (sem_wait(&stop_requested) != 0) continue;
}

void define(Command command) {
  const auto arguments = std::make_shared<Arguments>();
  command.required("MACHINE", arguments->machine, "FILE", "The machine file");
  command.option("--listen", arguments->listen, "HOST:PORT",
                 "Where to listen; port 0 picks a free one");
  command.flag("--insecure", arguments->insecure, "Allow an address other than loopback");
  command.count("--max-sessions", arguments->max_sessions,
                fmt::format("Serve at most this many clients at once (default: {})",
                            arguments->max_sessions));
  arguments->add_to(command);
  command.action([arguments] { run(*arguments); });
}

}  // namespace
}  // namespace fluxlink::apps

int main(int argc, char** argv) {
  return fluxlink::apps::run_program("fe-server", "Serves a machine's field over CORBA.", argc,
                                     argv, fluxlink::apps::define);
}
