#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace fluxlink::apps {

/// The arguments of a program or of one of its commands. The variables must outlive the parsing.
class Command {
 public:
  explicit Command(CLI::App& app) : app_(&app) {}

  /// A name without dashes is a positional argument.
  void required(const std::string& name, std::string& value, const std::string& shown_as,
                const std::string& help);
  void option(const std::string& name, std::string& value, const std::string& shown_as,
              const std::string& help);
  void repeated(const std::string& name, std::vector<std::string>& values,
                const std::string& shown_as, const std::string& help);
  void count(const std::string& name, int& value, const std::string& help);
  void choice(const std::string& name, std::string& value, const std::vector<std::string>& choices,
              const std::string& help);
  void seconds(const std::string& name, std::chrono::duration<double>& value, double least,
               const std::string& help);
  /// A number of 0 or more.
  void amount(const std::string& name, double& value, const std::string& unit,
              const std::string& help);
  void flag(const std::string& name, bool& value, const std::string& help);
  /// --set and --threads, which every command takes.
  void common(std::vector<std::string>& overrides, int& threads);
  Command subcommand(const std::string& name, const std::string& help);
  void action(std::function<void()> run);

 private:
  CLI::App* app_;
};

struct CommonOptions {
  std::vector<std::string> overrides;
  int threads = 0;

  void add_to(Command& command) { command.common(overrides, threads); }
};

/// All of main(): lets `define` describe the arguments, parses them, runs the chosen action, and
/// turns any error into a message and an exit status.
int run_program(const std::string& name, const std::string& help, int argc, char** argv,
                const std::function<void(Command)>& define);

}  // namespace fluxlink::apps
