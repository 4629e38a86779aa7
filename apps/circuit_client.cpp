#include "common/run_arguments.hpp"
#include "results/summary.hpp"
#include "service/remote_model.hpp"

namespace fluxlink::apps {
namespace {

struct Arguments : study::CaseOptions {
  int threads = 0;
  service::ClientOptions client;
  std::string tls;
};

void run(const Arguments& arguments) {
  system::catch_stop_signals();
  arguments.check_resumable();
  study::CaseRun case_run(arguments);
  if (!case_run.file().machine_overrides.empty()) {
    throw InputError(
        case_run.file().machine_overrides[0].place,
        "the machine belongs to the server; give this to fe-server, less \"machine.\"");
  }
  if (case_run.file().accuracy.share > 0) {
    throw InputError(case_run.file().accuracy.place,
                     "the mesh belongs to the server; serve the machine that `fluxlink run "
                     "--accuracy --write-machine` has written, and set run.accuracy to 0");
  }
  service::ClientOptions options = arguments.client;
  options.notice = case_run.console().notice();
  if (!arguments.tls.empty())
    options.credentials = service::read_credentials(arguments.tls, service::Role::client);
  std::cout << io::summary_text(case_run.run(*service::connect(options)));
}

void define(Command command) {
  const auto arguments = std::make_shared<Arguments>();
  service::ClientOptions& client = arguments->client;
  command.required("--server", client.server, "HOST:PORT",
                   "Where fe-server listens; or its IOR file, or corbaname::HOST:PORT#NAME");
  command.option("--tls", arguments->tls, "DIR", "Use mutual TLS, with this client's folder");
  command.flag("--insecure", client.insecure, "Reach another machine without TLS, on purpose");
  command.seconds("--retry", client.retry, 0, "How long to keep trying a silent server");
  command.seconds("--timeout", client.timeout, 0.01,
                  "How long a server may take to show that it is alive");
  add_case(command, *arguments, arguments->threads);
  command.action([arguments] { run(*arguments); });
}

}  // namespace
}  // namespace fluxlink::apps

int main(int argc, char** argv) {
  return fluxlink::apps::run_program("circuit-client",
                                     "Runs a case's circuit, with the field from an fe-server.",
                                     argc, argv, fluxlink::apps::define);
}
