#include <algorithm>

#include "fe/domain/loose_sides.hpp"
#include "fe/formulation/formulation.hpp"
#include "fe/linear/assembly.hpp"
#include "fe/linear/multigrid_solver.hpp"
#include "fe/winding/coil_load.hpp"

namespace fluxlink::fe {
namespace {

/// A factor needs a gauge, and multigrid needs none.
Gauge choose_gauge(const Body& body, int unknowns) {
  const MachineSpec& spec = body.spec;
  constexpr int crossover = 250000;  // where bench-large finds the steps of both equally long
  // Across seams multigrid takes several times the cycles, and saves only memory.
  constexpr int crossover_with_seams = 1200000;
  const bool conducts = std::ranges::any_of(
      spec.regions, [](const RegionSpec& listed) { return listed.material.conducts(); });
  if (conducts && spec.linear == LinearMethod::multigrid) {
    throw InputError(
        spec.linear_place,
        "multigrid solves no eddy currents; write \"direct\", or set the conductivities "
        "to 0");
  }
  if (conducts || spec.linear == LinearMethod::direct) return Gauge::tree;
  if (spec.linear == LinearMethod::automatic) {
    const bool large = unknowns >= (body.domain.has_seams() ? crossover_with_seams : crossover);
    return large && MultigridSolver::available() ? Gauge::none : Gauge::tree;
  }
  if (MultigridSolver::available()) return Gauge::none;
  throw InputError(spec.linear_place,
                   "multigrid needs hypre and an MPI that allows threads, and this program has "
                   "not both; build it with libhypre-dev installed, or write \"direct\"");
}

/// B = curl A, and the currents are loads.
class VectorFormulation final : public Formulation {
 public:
  explicit VectorFormulation(const Body& body)
      : Formulation(body, Law::of_flux_density(), Drive::load, "unknowns"),
        space_(body.domain, body.curvature, body.rotor, body.materials, body.spec.order,
               std::bind_front(choose_gauge, std::cref(body))) {
    // H = nu (B - Br)
    load_magnets([](const Material& material, const Vec3& remanence) {
      return material.respond(remanence).h;
    });
    for (const Winding& winding : body.windings) {
      loads_.emplace_back();
      for (const Coil& coil : winding.coils) add_coil_load(space_, coil, loads_.back());
    }
    ConductorCells cells(body.domain.mesh, body.materials, body.spec.regions);
    if (cells.count() == 0) return;
    std::vector<int> conducting = cells.tets;
    std::ranges::sort(conducting);
    refuse_across_loose_sides(body.domain, conducting, "a conductor", body.spec.symmetry.place);
    const EddyOptions& eddy = body.spec.eddy;
    conductors_ = eddy.formulation == EddyFormulation::a
                      ? make_a_formulation(body.domain, body.curvature, space_, std::move(cells))
                      : make_a_t_formulation(body.domain, body.curvature, space_, std::move(cells),
                                             eddy.formulation_place);
  }

  const Space& space() const override { return space_; }
  const Conductors* conductors() const override { return conductors_.get(); }

 private:
  WindingTerms linear_terms(const DofTable& table) const override {
    WindingTerms all{MatrixXd(table.unknowns, loads_.size()), unseen_inductance({})};
    for (int k = 0; k < std::ssize(loads_); ++k) all.loads.col(k) = assemble(table, loads_[k]);
    return all;
  }

  WindingTerms terms(const WindingTerms& linear, const DofTable& /*table*/,
                     std::span<const Mat3> /*slopes*/) const override {
    return linear;
  }

  Source source(const WindingTerms& /*linear*/, const VectorXd& /*currents*/) const override {
    return {};
  }

  std::vector<Vec3> field(const DofTable& table, std::span<const int> elements, const VectorXd& x,
                          const VectorXd& /*currents*/) const override {
    return field_at_points(space_.op(), table, elements, x);
  }

  Vec3 flux_density(int /*element*/, const Vec3& b) const override { return b; }

  VirtualWork::Result torque(const DofTable& table, const VectorXd& x,
                             const VectorXd& currents) const override {
    std::vector<Vec3> b = field(table, body_.torque.deformed(), x, currents);
    return body_.torque.evaluate(space_.op(), table, x, b, 1);
  }

  Terminals terminals(Terminals of_potential, const Solution& /*at*/) const override {
    of_potential.coenergy -= body_.domain.copies() * magnet_energy_;
    return of_potential;
  }

  MatrixXd inductance(const MatrixXd& of_potential, const WindingTerms& /*terms*/) const override {
    return of_potential;
  }

  MatrixXd unseen_inductance(std::span<const int> /*tets*/) const override {
    return MatrixXd::Zero(std::ssize(loads_), std::ssize(loads_));
  }

  EdgeSpace space_;
  std::vector<ElementLoad> loads_;  // by winding, for 1 A
  std::unique_ptr<const Conductors> conductors_;
};

}  // namespace

std::unique_ptr<Formulation> make_vector_formulation(const Body& body) {
  return std::make_unique<VectorFormulation>(body);
}

}  // namespace fluxlink::fe
