#include <fmt/core.h>

#include <algorithm>

#include "circuit/devices/linear.hpp"
#include "circuit/devices/sources.hpp"
#include "circuit/netlist/netlist.hpp"
#include "core/text.hpp"

namespace fluxlink::circuit {
namespace {

using Kind = Connection::Kind;

/// A checkpoint holds the unknowns by their order, so that must stay: each part's nodes, then its
/// current, then the nodes that control it.
class Assembly {
 public:
  Assembly(const FlatNetlist& netlist, Circuit& circuit) : netlist_(netlist), circuit_(circuit) {}

  void add_all() {
    for (const Part& part : netlist_.parts) {
      element_ = {part.name, {}, part.place};
      if (!part.nodes[0].empty())
        element_.nodes = {circuit_.node(part.nodes[0]), circuit_.node(part.nodes[1])};
      std::visit([&](const auto& kind) { add(kind); }, part.kind);
    }
    for (const auto& finish : waiting_) finish();
    add_couplings(circuit_, couplings_);
  }

 private:
  using Reading = Meter::Reading;
  using Current = std::function<double(const Reading&)>;

  void add(const part::Resistor& resistor) {
    add_resistor(circuit_, element_, resistor.resistance);
    if (resistor.resistance == 0) return;
    meter(element_, Meter::Kind::resistor,
          [nodes = element_.nodes, ohms = resistor.resistance](const Reading& at) {
            return nodes.of(at.x) / ohms;
          });
  }

  void add(const part::Capacitor& capacitor) {
    add_capacitor(circuit_, element_, capacitor.capacitance, capacitor.initial);
    meter(element_, Meter::Kind::capacitor,
          [nodes = element_.nodes, farads = capacitor.capacitance](const Reading& at) {
            return farads * nodes.of(at.x) / 2;
          });
  }

  void add(const part::Inductor& inductor) {
    inductors_[lower(element_.name)] = add_inductor(
        circuit_, element_, inductor.inductance, inductor.initial.value_or(0), inductor.resistance);
    const int branch = inductors_[lower(element_.name)].branch;
    meter(element_, Meter::Kind::inductor, current_in(branch));
    if (inductor.resistance == 0) return;
    Meter lost = circuit_.meters.back();
    lost.kind = Meter::Kind::resistor;
    lost.read = [branch, ohms = inductor.resistance](const Reading& at) {
      return ohms * at.x[branch] * at.x[branch];
    };
    circuit_.meters.back().read = [whole = circuit_.meters.back().read, part = lost.read](
                                      const Reading& at) { return whole(at) - part(at); };
    circuit_.meters.push_back(std::move(lost));
  }

  void add(const part::Coupling& coupling) {
    waiting_.emplace_back([&, place = element_.place] {
      couplings_.push_back({inductors_.at(coupling.inductors[0]),
                            inductors_.at(coupling.inductors[1]), coupling.coefficient, place});
      if (couplings_.back().first.inductance < 0 || couplings_.back().second.inductance < 0)
        throw InputError(place, "a negative inductance cannot be coupled; make it positive");
    });
  }

  void add(const part::Source& source) {
    if (source.gives == Quantity::current) {
      add_current_source(circuit_, element_, source.waveform);
      return meter(element_, Meter::Kind::source, current_of_last_device());
    }
    const int branch = add_voltage_source(circuit_, element_, source.waveform);
    branches_[lower(element_.name)] = branch;
    const auto* level = std::get_if<double>(&source.waveform);
    if (level == nullptr || *level != 0) meter(element_, Meter::Kind::source, current_in(branch));
  }

  void add(const part::Controlled& source) {
    const Pair rows = output(source.gives, {source.control});
    when_known(source.control, [this, rows, &source, element = element_](Pair control) {
      circuit_.constant_terms.push_back({rows, control, source.gain, 0});
      const Current driven = [control, gain = source.gain](const Reading& at) {
        return gain * control.of(at.x);
      };
      meter(element, Meter::Kind::source,
            source.gives == Quantity::voltage ? current_in(rows.plus) : driven);
    });
  }

  void add(const part::Behavioural& source) {
    const std::vector<Probe> probes = source.formula.probes();
    const Pair rows = output(source.gives, probes);
    if (source.is_resistor) circuit_.unknowns[rows.plus].reported = false;
    waiting_.emplace_back([&, rows, probes, element = element_] {
      std::vector<Pair> pairs(probes.size());
      std::ranges::transform(probes, pairs.begin(), [&](const Probe& one) { return pair_of(one); });
      add_behaviour(circuit_, element.name, element.nodes, rows, source.gives, source.formula,
                    std::move(pairs));
      meter(element, source.is_resistor ? Meter::Kind::resistor : Meter::Kind::source,
            source.gives == Quantity::voltage ? current_in(rows.plus) : current_of_last_device());
    });
  }

  void add(const part::Diode& diode) {
    add_diode(circuit_, element_, diode.model, netlist_.conditions.leakage, diode.initial);
    meter(element_, Meter::Kind::diode, current_of_last_device());
  }

  void add(const part::Switch& contact) {
    add_switch(circuit_, element_, {}, contact.model, contact.closed);
    meter(element_, Meter::Kind::contact,
          [nodes = element_.nodes, index = circuit_.switches.size() - 1,
           conductances = circuit_.switches.back().conductances](const Reading& at) {
            return conductances[at.closed[index] ? 1 : 0] * nodes.of(at.x);
          });
    sense(contact.control);
    when_known(contact.control, [this, index = circuit_.switches.size() - 1](Pair control) {
      circuit_.switches[index].control = control;
    });
  }

  void add(const part::Foreign& foreign) {
    circuit_.has_unmetered_parts = true;
    // A code model's outputs are against ground.
    const bool code_model = foreign.card.starts_with('a');
    for (const std::string& node : foreign.nodes) {
      element_.nodes = {circuit_.node(node), code_model ? 0 : circuit_.node(foreign.nodes[0])};
      element_.connect(circuit_, Kind::conducts);
    }
  }

  static Current current_in(int branch) {
    return [branch](const Reading& at) { return at.x[branch]; };
  }

  [[nodiscard]] Current current_of_last_device() const {
    return
        [device = circuit_.devices.back().get()](const Reading& at) { return device->current(at); };
  }

  /// Its reading is the element's voltage times `current`.
  void meter(const Element& element, Meter::Kind kind, Current current) {
    const std::string owner = lower(element.name.substr(0, element.name.find(' ')));
    // What a diode, a switch or a source is made of counts as that.
    const char letter = owner[owner.rfind('.') + 1];
    if (kind == Meter::Kind::source || kind == Meter::Kind::resistor ||
        kind == Meter::Kind::contact) {
      if (letter == 'd') kind = Meter::Kind::diode;
      if (letter == 's' || letter == 'w') kind = Meter::Kind::contact;
      if (letter == 'v' || letter == 'i') kind = Meter::Kind::source;
      if (letter == 'r') kind = Meter::Kind::resistor;
    }
    circuit_.meters.push_back({element.name,
                               owner,
                               kind,
                               {element.nodes.plus, element.nodes.minus},
                               [nodes = element.nodes, current = std::move(current)](
                                   const Reading& at) { return nodes.of(at.x) * current(at); }});
  }

  /// The equations that a controlled source adds to. It may stand for a resistance, if its voltage
  /// follows a current, or its current the voltage at one of its own nodes.
  Pair output(Quantity gives, const std::vector<Probe>& probes) {
    circuit_.is_active = true;
    const Pair nodes = element_.nodes;
    const Pair rows =
        gives == Quantity::voltage ? Pair{circuit_.add_branch(element_.name, nodes)} : nodes;
    std::vector<int> sensed = {0};
    bool reads_current = false;
    for (const Probe& probe : probes) {
      sense(probe);
      reads_current = reads_current || !probe.element.empty();
      if (probe.element.empty())
        sensed.insert(sensed.end(), {circuit_.node(probe.plus), circuit_.node(probe.minus)});
    }
    const bool reads_own_voltage =
        std::ranges::count(sensed, nodes.plus) > 0 && std::ranges::count(sensed, nodes.minus) > 0;
    if (gives == Quantity::voltage) {
      element_.connect(circuit_, reads_current ? Kind::conducts : Kind::voltage_source);
      circuit_.connections.back().is_meter = true;
    } else {
      element_.connect(circuit_, reads_own_voltage ? Kind::conducts : Kind::current_source);
    }
    return rows;
  }

  void sense(const Probe& probe) {
    if (probe.element.empty())
      Element{element_.name, pair_of(probe), element_.place}.connect(circuit_, Kind::senses);
  }

  Pair pair_of(const Probe& probe) {
    if (probe.element.empty()) return {circuit_.node(probe.plus), circuit_.node(probe.minus)};
    return {branches_.at(netlist_.ammeters.at(probe.element))};
  }

  /// A current's source may come later in the netlist.
  void when_known(const Probe& probe, const std::function<void(Pair)>& use) {
    if (probe.element.empty()) return use(pair_of(probe));
    waiting_.emplace_back([this, &probe, use] { use(pair_of(probe)); });
  }

  const FlatNetlist& netlist_;
  Circuit& circuit_;
  Element element_;
  std::map<std::string, int> branches_;  // of the voltage sources
  std::map<std::string, Inductor> inductors_;
  std::vector<Coupling> couplings_;
  std::vector<std::function<void()>> waiting_;
};

}  // namespace

Circuit assemble(const FlatNetlist& netlist) {
  Circuit circuit{.file = netlist.file};
  Assembly(netlist, circuit).add_all();
  if (netlist.relative_tolerance)
    circuit.tolerance = std::clamp(*netlist.relative_tolerance / 500, 1e-10, 1e-3);
  for (const auto& [name, start] : netlist.initial_voltages) {
    const auto node = circuit.nodes.find(name);
    if (node == circuit.nodes.end() || node->second == 0) {
      throw InputError(
          start.place,
          fmt::format("there is no node {} to set; name one that an element has, other than ground",
                      quote(name)));
    }
    circuit.initial_voltages.emplace_back(node->second, start.value);
  }
  for (const auto& [name, guess] : netlist.guessed_voltages) {
    if (const auto node = circuit.nodes.find(name);
        node != circuit.nodes.end() && node->second != 0)
      circuit.guessed_voltages.emplace_back(node->second, guess.value);
  }
  return circuit;
}

}  // namespace fluxlink::circuit
