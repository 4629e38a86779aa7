#pragma once

#include "circuit/netlist/netlist.hpp"
#include "coupling/run.hpp"
#include "support/formula_model.hpp"
#include "support/support.hpp"

namespace fluxlink::test {

using coupling::Case;
using coupling::Scheme;

struct Result {
  Waveforms waveforms;
  coupling::RunSummary summary;
};

inline Result cosimulate(const FieldModel& model, const std::string& cards, const Case& settings,
                         const Warn& warn = no_warning) {
  Result result;
  result.summary =
      coupling::run(model, circuit::parse_netlist("title\n" + cards, "n.cir", warn).circuit,
                    settings, {result.waveforms, warn});
  return result;
}

inline coupling::WindingFeed between(const std::string& first, const std::string& second) {
  return {.name = "a", .nodes = {{first, second}}, .place = {"case.toml", 7}};
}

}  // namespace fluxlink::test
