#pragma once

#include "circuit/netlist/netlist.hpp"
#include "config/config_file.hpp"
#include "coupling/case/case.hpp"

namespace fluxlink::io {

/// What a run calls the machine file that it writes beside its results.
inline constexpr const char* resolved_machine_name = "machine.resolved.toml";

struct NamedFile {
  std::filesystem::path path;  ///< empty if none is named
  Place place;
};

/// The largest error bar that is wanted, as a share of its figure; 0 if none is asked for.
struct Accuracy {
  double share = 0;
  Place place;

  /// Throws an InputError unless it can be asked for.
  void check() const;
};

struct CaseFile {
  coupling::Case settings;
  Accuracy accuracy;
  NamedFile machine;
  NamedFile netlist;
  /// The overrides that were meant for the machine file, less their "machine."
  std::vector<Override> machine_overrides;
  std::string resolved;  ///< TOML
  /// The same, but with the machine that a run writes beside it.
  std::string resolved_with_machine;
  std::string digest;  ///< of the settings
};

/// Opens neither the machine file nor the netlist.
CaseFile read_case(const std::filesystem::path& file, const std::vector<Override>& overrides = {});

/// The cards of the case's netlist; none if it names no netlist.
struct CaseNetlist {
  CaseNetlist(const CaseFile& file, const Warn& warn);
  /// As our own simulator reads it.
  [[nodiscard]] circuit::Netlist build(const Warn& warn) const;
  [[nodiscard]] std::string digest() const;

  std::vector<circuit::Card> cards;
  std::string name;
  Place named_at;
};

}  // namespace fluxlink::io
