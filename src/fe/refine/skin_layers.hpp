#pragma once

#include "fe/body/machine_spec.hpp"

namespace fluxlink::fe {

/// The mesh with layers of flat elements under the surface of each conducting material, thin enough
/// for its skin depth at a frequency in Hz. Steel is taken at `steel_share` of its greatest
/// permeability. Every region keeps its shape.
Mesh with_skin_layers(Mesh mesh, const MachineSpec& spec, double frequency, double steel_share = 1);

}  // namespace fluxlink::fe
