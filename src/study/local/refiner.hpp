#pragma once

#include <algorithm>

#include "fe/probe/bracket.hpp"
#include "fe/refine/pass.hpp"
#include "input/case_file.hpp"
#include "models/machine_file.hpp"

namespace fluxlink::study {

/// The widest error bar that a pass leaves, as a share of its figure.
struct Verdict {
  double error = 0;
  std::string figure;
  std::vector<fe::Spot> spots;  ///< at which B itself is wanted, and is not yet good enough
  double apart_from_spots = error;
  bool sure = true;  ///< else it takes another pass, however small the error

  /// Such as "2 % in torque".
  [[nodiscard]] std::string text() const;
};

struct Round {
  std::unique_ptr<const fe::Pass> pass;
  Verdict verdict;
  std::optional<fe::CoarserMesh> coarser;  ///< that the verdict is from, if from any
};

struct Goal {
  double error = 0;
  std::function<Round(fe::Mesh, const fe::MachineSpec&)> solve;
  /// For a mesh that is known to fall short, whatever a pass says: the most that may stay of the
  /// first pass's error.
  std::optional<double> share_of_first;
};

/// For static passes, each at the `points` that it is then given.
Goal goal_at_points(const io::Accuracy& accuracy,
                    const std::function<std::vector<OperatingPoint>()>& points,
                    const std::function<Verdict(std::span<const fe::Bracket>)>& judge);

/// The last round.
struct Refinement : Round {
  int passes = 0;
  std::string why_short;  ///< of the goal; empty if that is met
};

/// Refines a machine's mesh until the goal is met, or the memory budget ends. `tell` hears of each
/// pass. Throws an InputError at `place` for a machine that has not both formulations.
Refinement refine(const io::MachineFile& file, const Goal& goal, const Place& place,
                  const Warn& tell);

/// At order 2, of those that the description allows.
inline fe::Potential quickest_formulation(const fe::MachineSpec& spec) {
  const auto conducts = [](const fe::RegionSpec& region) { return region.material.conducts(); };
  return (spec.section.exists() && !spec.section.extrusion) ||
                 spec.emf == fe::EmfMethod::perturbation ||
                 std::ranges::any_of(spec.regions, conducts)
             ? fe::Potential::vector
             : fe::Potential::scalar;
}

/// For an accuracy that was not reached.
ConvergenceError shortfall(const io::Accuracy& accuracy, const Verdict& reached,
                           const std::string& why);

/// Refined machines in the cache, each under the key of what it was refined for.
class RefinedMachines {
 public:
  /// Throws an InputError at `place` if there is no cache.
  explicit RefinedMachines(const Place& place);

  /// A machine file.
  [[nodiscard]] std::optional<std::filesystem::path> find(const std::string& key) const;
  void list(const std::string& key, const std::filesystem::path& machine) const;
  /// The machine of `file` on the mesh of a round. Returns its machine file.
  [[nodiscard]] std::filesystem::path store(const io::MachineFile& file, const Round& round,
                                            fe::Potential formulation) const;

 private:
  [[nodiscard]] std::filesystem::path entry(const std::string& key) const;

  std::filesystem::path folder_;
};

/// With its mesh and its tables.
void write_machine(const io::MachineFile& file, const std::filesystem::path& folder);

}  // namespace fluxlink::study
