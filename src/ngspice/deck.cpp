#include "ngspice/deck.hpp"

#include <fmt/core.h>

#include <cctype>

#include "circuit/netlist/foreign.hpp"
#include "core/text.hpp"

namespace fluxlink::ngspice {
namespace {

using circuit::Quantity;
using circuit::spice_name;
namespace part = circuit::part;

/// With ngspice's own, its Newton iteration chases rounding: the voltage of windings behind
/// blocking diodes is their currents' rounding over gmin.
constexpr const char* own_options = "method=gear reltol=1e-4 abstol=1e-6 vntol=1e-3 gmin=1e-9";

/// The voltage of the first stays below ngspice's absolute tolerances, and that of the second not.
constexpr double unwatched_inductance = 1e-13;
constexpr double watched_inductance = 1e-7;

/// Its names have no dot, and so differ from all that come from the netlist.
std::string own(std::string_view role, int index) {
  return fmt::format("fluxlink_{}{}", role, index);
}

std::string node(const std::string& name) {
  const std::string small = lower(name);
  return spice_name('n', small == "gnd" ? "0" : small);
}

std::string celsius(double kelvin) {
  return fmt::format("{:.12g}", kelvin - circuit::zero_celsius);
}

std::string initial(const std::optional<double>& value) {
  return value ? fmt::format(" ic={}", *value) : "";
}

/// A setting that ngspice takes for given even if it is 0.
std::string unless_zero(std::string_view name, double value) {
  return value == 0 ? "" : fmt::format(" {}={}", name, value);
}

}  // namespace

class Deck::PartWriter {
 public:
  PartWriter(Deck& deck, const circuit::FlatNetlist& netlist, const circuit::Part& part)
      : deck_(deck), netlist_(netlist), part_(part), plus_(node(part.nodes[0])) {}

  void operator()(const part::Resistor& resistor) {
    if (resistor.resistance != 0) return write('r', fmt::format("{}", resistor.resistance));
    deck_.hidden_branches_.insert(name('v'));
    write('v', "0");
  }

  void operator()(const part::Capacitor& capacitor) {
    write('c', fmt::format("{}{}", capacitor.capacitance, initial(capacitor.initial)));
  }

  void operator()(const part::Inductor& inductor) {
    add_in_series(inductor.resistance);
    write('l', fmt::format("{}{}", inductor.inductance, initial(inductor.initial)));
  }

  void operator()(const part::Coupling& coupling) {
    add(fmt::format("{} {} {} {}", name('k'), spice_name('l', coupling.inductors[0]),
                    spice_name('l', coupling.inductors[1]), coupling.coefficient));
  }

  void operator()(const part::Source& source) {
    const char letter = source.gives == Quantity::voltage ? 'v' : 'i';
    if (const auto* level = std::get_if<double>(&source.waveform))
      return write(letter, fmt::format("{}", *level));
    deck_.sources_[name(letter)] = {Source::Kind::waveform,
                                    static_cast<int>(deck_.waveforms_.size())};
    deck_.waveforms_.push_back(source.waveform);
    write(letter, "external");  // with a DC value before it, ngspice 39 crashes
  }

  void operator()(const part::Controlled& source) {
    const std::string_view letters = source.control.element.empty() ? "eg" : "hf";
    write(letters[source.gives == Quantity::voltage ? 0 : 1],
          fmt::format("{} {}", control(source.control), source.gain));
  }

  void operator()(const part::Behavioural& source) {
    if (source.is_resistor) deck_.hidden_branches_.insert(name('b'));
    write('b', (source.gives == Quantity::voltage ? "v=" : "i=") +
                   formula_text(source.formula, netlist_));
  }

  // ngspice has no IBVL, so a second junction carries that.
  void operator()(const part::Diode& diode) {
    const circuit::DiodeModel& model = diode.model;
    const bool soft = model.soft_breakdown_current > 0 && model.breakdown_voltage > 0;
    const std::string temperature = celsius(model.temperature);
    if (soft) {
      add_in_series(model.series_resistance);
      const std::string other = deck_.model_for(
          fmt::format("d(is=1e-25 n=1000 bv={} ibv={} nbv={} tnom={})", model.breakdown_voltage,
                      model.soft_breakdown_current, model.soft_breakdown_emission, temperature),
          part_.place);
      add(fmt::format("{} {} {} {} temp={}",
                      spice_name('d', circuit::inner_name(part_.name, "soft")), plus_,
                      node(part_.nodes[1]), other, temperature));
    }
    const std::string settings = fmt::format(
        "d(is={} n={} nr={} rs={} cjo={} vj={} m={} fc={} tt={} ibv={} tnom={}{}{}{}{}{})",
        model.saturation_current, model.emission_coefficient, model.recombination_emission,
        soft ? 0 : model.series_resistance, model.junction_capacitance, model.junction_potential,
        model.grading, model.depletion_limit, model.transit_time, model.breakdown_current,
        temperature, unless_zero("isr", model.recombination_current),
        unless_zero("ikf", model.forward_knee), unless_zero("ikr", model.reverse_knee),
        unless_zero("bv", model.breakdown_voltage), unless_zero("nbv", model.breakdown_emission));
    write('d', fmt::format("{} temp={}{}", deck_.model_for(settings, part_.place), temperature,
                           initial(diode.initial)));
  }

  void operator()(const part::Switch& contact) {
    const bool by_voltage = contact.control.element.empty();
    const circuit::SwitchModel& model = contact.model;
    const std::string settings =
        fmt::format("{0}({1}t={2} {1}h={3} ron={4} roff={5})", by_voltage ? "sw" : "csw",
                    by_voltage ? 'v' : 'i', model.threshold, model.hysteresis, model.on_resistance,
                    model.off_resistance);
    write(by_voltage ? 's' : 'w',
          fmt::format("{} {} {}", control(contact.control), deck_.model_for(settings, part_.place),
                      contact.closed.value_or(false) ? "on" : "off"));
  }

  void operator()(const part::Foreign& foreign) {
    if (foreign.flaw) throw InputError(*foreign.flaw);
    if (foreign.card.find_first_of("vi") == 0 &&
        lower(foreign.card).find("external") != std::string::npos)
      throw InputError(part_.place, "nothing would drive an external source; give it a value");
    for (const std::string& model : foreign.models) {
      if (deck_.models_.emplace(model, "").second) add(model);
    }
    add(foreign.card);
  }

 private:
  [[nodiscard]] std::string name(char letter) const { return spice_name(letter, part_.name); }
  void add(std::string line) { deck_.add(std::move(line), part_.place); }

  void write(char letter, const std::string& rest) {
    add(fmt::format("{} {} {} {}", name(letter), plus_, node(part_.nodes[1]), rest));
    const bool is_branch = std::string_view("vleh").find(letter) != std::string_view::npos ||
                           (letter == 'b' && rest.starts_with("v="));
    if (is_branch) {
      deck_.current_vectors_[lower(part_.name)] = name(letter) + "#branch";
    } else if (std::string_view("bdsw").find(letter) != std::string_view::npos) {
      deck_.current_vectors_[lower(part_.name)] =
          fmt::format("@{}[{}]", name(letter), letter == 'd' ? "id" : "i");
    }
  }

  void add_in_series(double resistance) {
    if (resistance == 0) return;
    const std::string inner = circuit::inner_name(part_.name, "resistance");
    add(fmt::format("{} {} {} {}", spice_name('r', inner), plus_, node(inner), resistance));
    plus_ = node(inner);
  }

  [[nodiscard]] std::string control(const circuit::Probe& probe) const {
    if (probe.element.empty()) return node(probe.plus) + " " + node(probe.minus);
    return spice_name('v', netlist_.ammeters.at(probe.element));
  }

  Deck& deck_;
  const circuit::FlatNetlist& netlist_;
  const circuit::Part& part_;
  std::string plus_;
};

Deck::Deck(const circuit::FlatNetlist& netlist) : file_(netlist.file) {
  add("fluxlink", {file_});
  add_options(netlist);
  for (const circuit::Part& part : netlist.parts)
    std::visit(PartWriter(*this, netlist, part), part.kind);
  for (const auto& [name, guess] : netlist.guessed_voltages)
    add(fmt::format(".nodeset v({})={}", node(name), guess.value), guess.place);
}

// The netlist's own come later, and so count instead.
void Deck::add_options(const circuit::FlatNetlist& netlist) {
  add(fmt::format(".options {} epsmin=1e-200 temp={} tnom={}", own_options,
                  celsius(netlist.conditions.temperature), celsius(netlist.nominal_temperature)),
      {file_});
  for (const auto& [name, value, place] : netlist.options) {
    if (name == "interp")
      throw InputError(place, "the windings need every step of ngspice; remove interp");
    add(fmt::format(".options {}{}{}", name, value.empty() ? "" : "=", value), place);
  }
}

void Deck::add(std::string line, const Place& place) {
  if (line.find('`') != std::string::npos) {
    throw InputError(place,
                     "ngspice would run what stands between backquotes as a command; remove it");
  }
  lines_.push_back(std::move(line));
  places_.push_back(place);
}

std::string Deck::model_for(const std::string& settings, const Place& place) {
  const auto [entry, is_new] =
      models_.emplace(settings, own("model", static_cast<int>(models_.size())));
  if (is_new) add(fmt::format(".model {} {}", entry->second, settings), place);
  return entry->second;
}

std::string Deck::add_coefficient(const Source& source, const Place& place) {
  const std::string name = own("given", static_cast<int>(sources_.size()));
  add(fmt::format("v{0} {0} 0 external", name), place);
  sources_["v" + name] = source;
  return fmt::format("v({})", name);
}

// v = L di/dt + (R + dL/dt) i + EMF. ngspice finds each di/dt itself, in an inductor that the
// current is copied into. Handing it the flux to differentiate would be shorter, but in a short
// step the rounding of a large flux shows as volts.
//
// Its step control measures an inductor's error against the present current, so it would crawl into
// each zero. It therefore watches a second copy, with an offset.
void Deck::add_windings(const std::vector<Winding>& windings) {
  using Kind = Source::Kind;
  for (int k = 0; k < std::ssize(windings); ++k) {
    const Place& place = windings[k].place;
    std::string voltage = fmt::format("{}+{}*i(v{})", add_coefficient({Kind::emf, k}, place),
                                      base_resistance, own("sense", k));
    for (int l = 0; l < std::ssize(windings); ++l) {
      const std::string inductance = add_coefficient({Kind::inductance, k, l}, place);
      const std::string resistance = add_coefficient({Kind::resistance, k, l}, place);
      voltage += fmt::format("+{}*v({})*{}+{}*i(v{})", inductance, own("rate", l),
                             1 / unwatched_inductance, resistance, own("sense", l));
    }
    add(fmt::format("v{0} {1} {0} 0", own("sense", k), node(windings[k].nodes[0])), place);
    add(fmt::format("b{} {} {} v={}", own("winding", k), own("sense", k),
                    node(windings[k].nodes[1]), voltage),
        place);
    add(fmt::format("f{0} 0 {0} v{1} 1", own("rate", k), own("sense", k)), place);
    add(fmt::format("l{0} {0} 0 {1}", own("rate", k), unwatched_inductance), place);
    const std::string offset = add_coefficient({Kind::offset, k}, place);
    add(fmt::format("b{0} 0 {0} i=i(v{1})+{2}", own("watch", k), own("sense", k), offset), place);
    add(fmt::format("l{0} {0} 0 {1}", own("watch", k), watched_inductance), place);
  }
}

void Deck::add_gate(int index, const std::string& at, const Place& place) {
  add(fmt::format("v{} {} 0 external", own("gate", index), node(at)), place);
  sources_["v" + own("gate", index)] = {Source::Kind::gate, index};
}

void Deck::add_sensor(int index, const std::string& at, int windings, const Place& place) {
  std::string voltage = add_coefficient({Source::Kind::sensor, index}, place);
  for (int k = 0; k < windings; ++k)
    voltage +=
        fmt::format("+{}*i(v{})", add_coefficient({Source::Kind::torque_slope, index, k}, place),
                    own("sense", k));
  add(fmt::format("b{} {} 0 v={}", own("sensor", index), node(at), voltage), place);
}

std::string Deck::current_vector(const std::string& part) const {
  const auto found = current_vectors_.find(lower(part));
  return found == current_vectors_.end() ? "" : found->second;
}

void Deck::ask_for_current(const std::string& part) {
  if (const std::string vector = current_vector(part); vector.starts_with('@'))
    add(".save all " + vector, {file_});
}

void Deck::add_start(const std::string& at, double voltage) {
  add(fmt::format(".ic v({})={}", node(at), voltage), {file_});
}

void Deck::add_tie(const std::string& at, double resistance) {
  add(fmt::format("r{} {} 0 {}", own("tie", static_cast<int>(lines_.size())), node(at), resistance),
      {file_});
}

std::vector<std::string> Deck::lines(double stop_time, double longest_step,
                                     bool from_initial_values) const {
  std::vector<std::string> all = lines_;
  all.push_back(fmt::format(".tran {0} {1} 0 {0}{2}", longest_step, stop_time,
                            from_initial_values ? " uic" : ""));
  all.emplace_back(".end");
  return all;
}

Place Deck::place_of(int line) const {
  return line >= 1 && line <= std::ssize(places_) ? places_[line - 1] : Place{file_};
}

const Source* Deck::source(std::string_view name) const {
  const auto found = sources_.find(name);
  return found == sources_.end() ? nullptr : &found->second;
}

std::string Deck::current_vector(int winding) {
  return "v" + own("sense", winding) + "#branch";
}

std::string Deck::voltage_vector(const std::string& at) {
  return node(at);
}

std::string Deck::column_of(const std::string& vector) const {
  constexpr std::string_view branch = "#branch";
  std::string plain = lower(vector);
  const bool is_current = plain.ends_with(branch);
  if (is_current) plain.resize(plain.size() - branch.size());
  if (plain.size() < 3 || plain[1] != '.' || plain.find_first_of("#@") != std::string::npos ||
      (!is_current && plain[0] != 'n') || hidden_branches_.contains(plain))
    return "";
  const std::string name = circuit::name_from_spice(plain.substr(2));
  return circuit::is_inner(name) ? "" : (is_current ? "i(" : "v(") + name + ")";
}

std::string Deck::in_plain_names(std::string_view message) {
  std::vector<std::string> words;
  for (const std::string_view word : split_words(message)) {
    const bool is_ours = word.size() > 2 && word[1] == '.' && std::isalpha(word[0] & 0x7F) != 0;
    words.push_back(is_ours ? circuit::name_from_spice(word.substr(2)) : std::string(word));
  }
  return join(words, " ");
}

}  // namespace fluxlink::ngspice
