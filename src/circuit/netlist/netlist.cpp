#include "circuit/netlist/netlist.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "circuit/devices/diode.hpp"
#include "circuit/netlist/waveforms.hpp"
#include "core/files.hpp"
#include "core/text.hpp"

namespace fluxlink::circuit {
namespace {

/// Commands that only ask for output. Every waveform is written anyway.
constexpr std::string_view output_commands[] = {".print", ".plot",  ".probe",    ".save",
                                                ".title", ".width", ".backanno", ".op"};

/// The edge of a pulse that gives none, where no .tran line does either.
constexpr double shortest_edge = 1e-9;

class NetlistBuilder {
 public:
  NetlistBuilder(const std::string& file, const Warn& warn) : warn_(warn) {
    netlist_.circuit.file = file;
  }

  Netlist build(const std::vector<Card>& cards) && {
    for (const Card& card : cards) {
      if (card.words[0][0] == '.') read_command(card);
    }
    for (const Card& card : cards) {
      if (card.words[0][0] != '.') read_element(card);
    }
    return std::move(netlist_);
  }

 private:
  void read_command(const Card& card) {
    const std::string keyword = card.keyword();
    if (keyword == ".model") {
      read_model(card);
    } else if (keyword == ".tran") {
      read_analysis(card);
    } else if (std::ranges::count(output_commands, keyword) == 0) {
      throw InputError(card.place,
                       fmt::format("the command {} is not supported{}", quote(card.words[0]),
                                   suggest(keyword, {".model", ".tran", ".end"}, "These are")));
    }
  }

  void read_analysis(const Card& card) {
    CardReader in(card, ".tran STEP STOP [START [MAXSTEP]] [uic]", warn_);
    if (netlist_.analysis) throw in.error("a netlist can have only one");
    TransientAnalysis analysis{.print_step = in.non_negative("the step"),
                               .stop = in.positive("the stop time")};
    if (in.at_number()) analysis.start = in.non_negative("the start time");
    if (in.at_number()) analysis.max_step = in.non_negative("the longest step");
    analysis.from_initial_values = in.take("uic");
    in.finish();
    if (analysis.start >= analysis.stop) throw in.error("it must start before it stops");
    netlist_.analysis = analysis;
  }

  void read_model(const Card& card) {
    CardReader in(card, ".model NAME D(IS=1e-14 N=1 RS=0)", warn_);
    const std::string name = lower(in.word("the name"));
    if (!in.take("d"))
      throw in.error(fmt::format("the type {} is not supported", quote(in.word("the type"))));
    DiodeModel model;
    while (!in.done()) {
      if (in.take("is")) {
        model.saturation_current = in.positive("IS");
      } else if (in.take("n")) {
        model.emission_coefficient = in.positive("N");
      } else if (in.take("rs")) {
        model.series_resistance = in.non_negative("RS");
      } else {
        throw in.error(fmt::format("the parameter {} is not supported", quote(in.word("a name"))));
      }
    }
    if (!models_.emplace(name, model).second) {
      throw InputError(card.place,
                       fmt::format("model {} is defined twice; remove one", quote(name)));
    }
  }

  void read_element(const Card& card) {
    static const std::map<char, std::string_view> forms = {
        {'r', "Rname NODE NODE OHMS"},
        {'l', "Lname NODE NODE HENRIES [ic=AMPS]"},
        {'c', "Cname NODE NODE FARADS [ic=VOLTS]"},
        {'v', "Vname PLUS MINUS [DC] VOLTS, or SIN(...), PULSE(...) or PWL(...) for the value"},
        {'i', "Iname FROM TO [DC] AMPS, or SIN(...), PULSE(...) or PWL(...) for the value"},
        {'d', "Dname ANODE CATHODE MODEL [AREA]"}};
    const char letter = card.keyword()[0];
    if (!forms.contains(letter)) {
      throw InputError(card.place,
                       fmt::format("{} is of a kind that is not supported; build it "
                                   "from R, L, C, V, I and D, or start a comment with *",
                                   quote(card.words[0])));
    }
    if (const auto [first, is_new] = lines_.emplace(card.keyword(), card.place.line); !is_new) {
      throw InputError(card.place, fmt::format("{} is already defined on line {}; rename one",
                                               card.words[0], first->second));
    }
    CardReader in(card, forms.at(letter), warn_);
    Circuit& circuit = netlist_.circuit;
    const Element element{card.words[0],
                          {circuit.node(in.word("a node")), circuit.node(in.word("a node"))},
                          card.place};
    if (letter == 'r') {
      add_resistor(circuit, element, in.number("the resistance"));
    } else if (letter == 'l' || letter == 'c') {
      const double value = in.non_negative("the value");
      (letter == 'l' ? add_inductor : add_capacitor)(circuit, element, value, initial_value(in));
    } else if (letter == 'v' || letter == 'i') {
      const double edge = netlist_.analysis ? netlist_.analysis->print_step : 0;
      (letter == 'v' ? add_voltage_source : add_current_source)(
          circuit, element, read_waveform(in, edge > 0 ? edge : shortest_edge));
    } else {
      const DiodeModel& model = find_model(in.word("the model"), card.place);
      add_diode(circuit, element, model,
                in.take("area") || in.at_number() ? in.positive("the area") : 1);
    }
    in.finish();
    netlist_.listing.push_back(in.understood());
  }

  double initial_value(CardReader& in) const {
    if (!in.take("ic")) return 0;
    if (!netlist_.analysis || !netlist_.analysis->from_initial_values) {
      in.warn("ic has no effect without uic on the .tran line");
    }
    return in.number("the initial value");
  }

  [[nodiscard]] const DiodeModel& find_model(const std::string& name, const Place& place) const {
    const auto found = models_.find(lower(name));
    if (found != models_.end()) return found->second;
    std::vector<std::string> known;
    known.reserve(models_.size());
    for (const auto& [other, model] : models_) known.push_back(other);
    throw InputError(
        place, fmt::format("model {} is not defined; add a line .model {} D(IS=...){}", quote(name),
                           name, suggest(name, known, "The netlist has")));
  }

  const Warn& warn_;
  Netlist netlist_;
  std::map<std::string, DiodeModel> models_;
  std::map<std::string, int> lines_;  // by element
};

}  // namespace

TransientAnalysis Netlist::required_analysis() const {
  if (!analysis) {
    throw InputError({circuit.file},
                     "the netlist does not say how long to run; add a line such as .tran 1u 10m");
  }
  return *analysis;
}

Netlist parse_netlist(std::string_view text, const std::string& file, const Warn& warn) {
  return NetlistBuilder(file, warn).build(split_cards(text, file, warn));
}

Netlist read_netlist(const std::filesystem::path& file, const Warn& warn, const Place& named_at) {
  return parse_netlist(read_text(file, named_at), file.string(), warn);
}

}  // namespace fluxlink::circuit
