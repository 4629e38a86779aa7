#include "fluxlink/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"
#include "models/standalone_machine.hpp"

namespace fluxlink::apps {

std::vector<WindingValue> by_winding(const std::string& option,
                                     const std::vector<std::string>& given,
                                     const std::vector<std::string>& names,
                                     const std::string& example) {
  std::vector<WindingValue> values;
  for (const std::string_view argument : given) {
    const Place place{fmt::format("{} {}", option, argument)};
    const std::size_t equals = argument.rfind('=');
    if (equals == std::string::npos) throw InputError(place, "write " + example);
    const std::string name(trim(argument.substr(0, equals)));
    const auto index =
        static_cast<int>(std::ranges::find(names, lower(name), lower) - names.begin());
    if (index == std::ssize(names)) {
      throw InputError(place, fmt::format("the machine has no winding {}{}", quote(name),
                                          suggest(name, names, "It has")));
    }
    if (std::ranges::count(values, index, &WindingValue::winding) > 0)
      throw InputError(place, "this winding has a current already; give it once");
    values.push_back({index, std::string(trim(argument.substr(equals + 1))), place});
  }
  return values;
}

std::vector<double> read_currents(const std::vector<std::string>& given,
                                  const std::vector<std::string>& names) {
  const std::string example = "NAME=AMPS, such as a=2.5";
  std::vector<double> currents(names.size());
  for (const auto& [winding, value, place] : by_winding("--current", given, names, example)) {
    const std::optional<double> amps = parse_number(value);
    if (!amps) throw InputError(place, "write " + example);
    currents[winding] = *amps;
  }
  return currents;
}

reduced::Axis read_axis(std::string_view text, const Place& place, double unit) {
  const std::vector<std::string_view> parts = split(text, ':');
  std::vector<double> numbers;
  for (const std::string_view part : parts) {
    if (const std::optional<double> number = parse_number(trim(part))) numbers.push_back(*number);
  }
  if (parts.size() == 1 && numbers.size() == 1) return {numbers[0] * unit, numbers[0] * unit};
  if (parts.size() != 3 || numbers.size() != 3)
    throw InputError(place,
                     "write the range as LO:HI:COUNT, such as 0:60:31, or one number to fix it");
  const double count = numbers[2];
  if (count < 1 || count > 1e5 || count != std::round(count))
    throw InputError(
        place, "the third number counts the points, so it must be a whole one from 1 to 100000");
  if (count == 1 && numbers[0] != numbers[1])
    throw InputError(
        place, fmt::format("a count of 1 fixes the value; write {0}:{0}:1, or raise the count",
                           numbers[0]));
  if (count > 1 && numbers[0] >= numbers[1])
    throw InputError(place, "the range must rise from LO to HI, or have a count of 1");
  return {numbers[0] * unit, numbers[1] * unit, static_cast<int>(count)};
}

void AccuracyOptions::add_to(Command& command, bool writes_machine) {
  command.option("--accuracy", share, "SHARE",
                 "Refine the mesh until no error bar is wider than this, such as 0.01");
  if (!writes_machine) return;
  command.option("--write-machine", machine_folder, "DIR",
                 "Write the machine with that mesh there, as for fe-server");
}

io::Accuracy AccuracyOptions::read() const {
  if (!machine_folder.empty()) {
    if (share.empty())
      throw InputError({"--write-machine"}, "this writes a refined machine; add --accuracy");
    io::check_standalone_folder(machine_folder);
  }
  if (share.empty()) return {};
  io::Accuracy accuracy{parse_number(share).value_or(0), {"--accuracy " + share}};
  accuracy.check();
  return accuracy;
}

cluster::Ranks start_ranks(const FieldOptions& field, int threads) {
  cluster::Ranks ranks;
  field.apply(threads == 0 && ranks.size() > 1 ? 1 : threads);
  return ranks;
}

}  // namespace fluxlink::apps
