#include "fe/machine/second_machine.hpp"

#include <algorithm>

#include "core/coarser.hpp"

namespace fluxlink::fe {
namespace {

struct Partner {
  Potential formulation;
  int order;
  double least_share;
  double most_share;
  double cost;
};

// The formulations err to opposite sides, and order 2 leaves up to about a third of order 1's
// error. The first that the machine can be solved in is taken.
std::vector<Partner> partners_of(const Problem& first) {
  constexpr Potential vector = Potential::vector;
  constexpr Potential scalar = Potential::scalar;
  const bool low = first.spec.order == 1;
  if (first.mesh.is_section())
    return {{vector, first.spec.order + 1, least_share_by_order, most_share_by_order, 3}};
  if (first.spec.formulation == vector) {
    if (low) return {{scalar, 2, 0.65, 1.15, 4}, {vector, 2, 0.9, 1.5, 10}};
    return {{scalar, 2, least_share_across, most_share_across, 0.7}, {vector, 1, -0.5, 0.1, 0.15}};
  }
  if (low)
    return {{vector, 1, least_share_across, most_share_across, 6}, {scalar, 2, 0.9, 1.5, 15}};
  return {{vector, 2, least_share_across, most_share_across, 4}, {scalar, 1, -0.5, 0.1, 0.15}};
}

SecondMachine on_coarser_mesh(const Problem& first, const CoarserMesh& coarser) {
  MachineSpec spec = first.spec;
  spec.rotor.interface_refine = coarser.interface_refine;
  try {
    auto machine = make_problem(coarser.load(), std::move(spec));
    if (machine->mesh.cells() >= first.mesh.cells())
      return {.check = {.why_none = "mesh.coarser has no fewer elements than the mesh; remove it"}};
    return {std::move(machine), check_by(coarser)};
  } catch (const InputError& error) {
    return {.check = {.why_none = std::string("mesh.coarser does not fit the machine (") +
                                  error.what() + ")"}};
  }
}

}  // namespace

MeshCheck check_by(const CoarserMesh& coarser) {
  return {.least_share = least_share_by_coarser(coarser.times), .cost = 1 / coarser.times};
}

SecondMachine second_machine(const Problem& first) {
  // The errors of flux and torque are the square of this, but that of an iron loss is not.
  const double tolerance = first.info.has_iron_loss ? 2e-4 : 3e-3;
  if (first.mesh.cells() == 0) return {.check = {.why_none = "a network alone has no mesh"}};
  if (first.conductors != nullptr && first.spec.order == 2 && first.spec.coarser)
    return on_coarser_mesh(first, *first.spec.coarser);
  std::string refusal;
  for (const Partner& partner : partners_of(first)) {
    if (first.spec.network.exists() && partner.formulation == Potential::vector) continue;
    MachineSpec spec = first.spec;
    spec.formulation = partner.formulation;
    spec.order = partner.order;
    spec.rounded = true;
    // The interface errs against the elements, and at order 2 it can bring the formulations
    // together.
    if (first.spec.order == 2 && partner.order == 2)
      spec.rotor.interface_refine = std::max(spec.rotor.interface_refine, 1.4);
    spec.linear = LinearMethod::automatic;
    spec.emf = EmfMethod::exact;
    spec.eddy.formulation = EddyFormulation::a;
    // A loss comes from the field's change, which may be no larger than that.
    if (first.conductors == nullptr)
      spec.solver = {.tolerance = first.materials.nonlinear().empty() ? 1e-4 : tolerance};
    try {
      return {make_problem(first.mesh, std::move(spec)),
              {.least_share = partner.least_share,
               .most_share = partner.most_share,
               .cost = partner.cost}};
    } catch (const InputError& error) {
      refusal = error.what();
    }
  }
  return {.check = {.why_none = "this mesh allows no second solution (" + refusal + ")"}};
}

}  // namespace fluxlink::fe
