fluxlink_library(fe
  SOURCES
    domain/boundary_checks.cpp
    domain/domain.cpp
    domain/rotor.cpp
    domain/symmetry.cpp
    extract/saturation.cpp
    extract/virtual_work.cpp
    finite_element_model.cpp
    lock_step.cpp
    machine.cpp
    material/bh_curve.cpp
    material/bh_table.cpp
    material/material.cpp
    material/material_map.cpp
    mesh/geo_mesher.cpp
    mesh/locator.cpp
    mesh/mesh.cpp
    mesh/mesh_builder.cpp
    mesh/mesh_source.cpp
    mesh/msh_cursor.cpp
    mesh/msh_reader.cpp
    mesh/topology.cpp
    position.cpp
    probe/field_probe.cpp
    probe/force_probe.cpp
    probe/gap_torque.cpp
    resources.cpp
    session/field_predictor.cpp
    session/position_pipeline.cpp
    snapshot.cpp
    solve/assembly.cpp
    solve/cholesky.cpp
    solve/newton.cpp
    solve/sparse_pattern.cpp
    solve/tangent_solver.cpp
    space/edge_functions.cpp
    space/edge_space.cpp
    space/gauge.cpp
    space/loops.cpp
    winding/coil.cpp
    winding/conduction.cpp
    winding/conductor.cpp
  PUBLIC fluxlink::core Eigen3::Eigen
  PRIVATE external::cholmod external::gmsh PkgConfig::OpenBLAS OpenMP::OpenMP_CXX Threads::Threads)
# OpenMP is linked only to turn CHOLMOD's use of it off; Eigen must not take it up.
target_compile_definitions(fluxlink_fe PUBLIC EIGEN_DONT_PARALLELIZE)
