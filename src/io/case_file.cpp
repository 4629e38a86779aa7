#include "io/case_file.hpp"

#include "core/constants.hpp"
#include "core/text.hpp"

namespace fluxlink::io {
namespace {

constexpr int case_format = 1;

coupling::WindingFeed read_feed(Table& windings, const std::string& name) {
  Table table = windings.table(name).allow({"nodes", "current"});
  coupling::WindingFeed feed{.name = name, .place = table.place()};
  if (table.one_of({"nodes", "current"}) == "current") {
    feed.current = table.number("current");
    return feed;
  }
  const std::vector<std::string> nodes = table.texts("nodes");
  if (nodes.size() != 2) throw table.error("nodes", R"(must name two nodes, such as ["u", "v"])");
  feed.nodes = {std::string(trim(nodes[0])), std::string(trim(nodes[1]))};
  return feed;
}

coupling::Motion read_motion(Table table) {
  table.allow({"speed_rpm", "start_angle"});
  return {.speed = table.number("speed_rpm", Sign::any, 0) * rpm,
          .start_angle = table.number("start_angle", Sign::any, 0) * degree,
          .place = table.place()};
}

coupling::RunLength read_length(Table table) {
  table.allow({"stop_time", "periods", "period"});
  const std::string key = table.one_of({"stop_time", "periods"});
  coupling::RunLength length{.place = table.place(table.has("period") ? "period" : key)};
  (key == "periods" ? length.periods : length.stop_time) = table.number(key, Sign::positive);
  if (table.has("period")) length.period = table.number("period", Sign::positive);
  return length;
}

coupling::CouplingOptions read_coupling(Table table) {
  table.allow({"scheme", "steps_per_period"});
  coupling::CouplingOptions options;
  options.scheme =
      static_cast<coupling::Scheme>(table.choice("scheme", {"hold", "look-ahead"}, "look-ahead"));
  if (table.has("steps_per_period")) {
    options.steps_per_period = table.integer("steps_per_period", 4, 1000000);
  }
  return options;
}

NamedFile read_named_file(Table& root, std::string_view name, const std::string& key) {
  if (!root.has(name)) return {.place = {root.place().file}};
  Table table = root.table(name).allow({key});
  return {table.path(key), table.place(key)};
}

}  // namespace

CaseFile read_case(const std::filesystem::path& file, const std::vector<Override>& overrides) {
  CaseFile result;
  std::vector<Override> own;
  for (Override setting : overrides) {
    if (setting.key.size() > 1 && setting.key[0] == "machine" && setting.key[1] != "file") {
      setting.key.erase(setting.key.begin());
      result.machine_overrides.push_back(std::move(setting));
    } else {
      own.push_back(std::move(setting));
    }
  }
  ConfigFile config(file, own);
  if (config.has("mesh")) {
    throw InputError({file.string()}, "this is a machine file; name a case file, which has [run]");
  }
  Table root =
      config.root(case_format, {"machine", "circuit", "windings", "motion", "run", "coupling"});
  result.machine = read_named_file(root, "machine", "file");
  result.netlist = read_named_file(root, "circuit", "netlist");

  coupling::Case& settings = result.settings;
  Table windings = root.table("windings");
  settings.windings_place = windings.place();
  for (const std::string& name : windings.keys())
    settings.windings.push_back(read_feed(windings, name));
  settings.motion = read_motion(root.optional_table("motion"));
  settings.length = read_length(root.table("run"));
  settings.coupling = read_coupling(root.optional_table("coupling"));
  result.resolved = config.resolved();
  return result;
}

}  // namespace fluxlink::io
