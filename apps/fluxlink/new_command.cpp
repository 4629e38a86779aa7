#include <fmt/core.h>

#include <iostream>

#include "fluxlink/commands.hpp"
#include "study/examples.hpp"

namespace fluxlink::apps {

void define_new_command(Command command) {
  struct Arguments {
    std::string example;
    std::string folder;
  };
  const auto arguments = std::make_shared<Arguments>();
  command.required("EXAMPLE", arguments->example, "NAME",
                   "claw-pole, pm-motor, srm, transformer, team7, team13, team20 or team24");
  command.required("DIR", arguments->folder, "DIR", "Where the copy goes; no file is replaced");
  command.action([arguments] {
    std::cout << fmt::format("Copied {} to {}. In that folder, try:\n  fluxlink {}\n",
                             arguments->example, arguments->folder,
                             study::copy_example(arguments->example, arguments->folder));
  });
}

}  // namespace fluxlink::apps
