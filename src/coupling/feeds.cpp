#include "coupling/feeds.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"

namespace fluxlink::coupling {

std::vector<WindingFeed> match_feeds(const Case& run, const MachineInfo& machine) {
  std::vector<std::string> names;
  names.reserve(machine.windings.size());
  for (const WindingInfo& winding : machine.windings) names.push_back(winding.name);
  for (const WindingFeed& feed : run.windings) {
    if (std::ranges::count(names, feed.name) > 0) continue;
    throw InputError(feed.place, fmt::format("the machine has no winding {}{}", quote(feed.name),
                                             suggest(feed.name, names, "It has")));
  }
  std::vector<WindingFeed> feeds;
  for (const std::string& name : names) {
    const auto feed = std::ranges::find(run.windings, name, &WindingFeed::name);
    if (feed == run.windings.end()) {
      throw InputError(run.windings_place,
                       fmt::format("winding {0} is not fed; under [windings] add {0} = {{ nodes = "
                                   "[\"u\", \"v\"] }}, or {0} = {{ current = 0 }} to leave it open",
                                   quote(name)));
    }
    feeds.push_back(*feed);
  }
  return feeds;
}

}  // namespace fluxlink::coupling
