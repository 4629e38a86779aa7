fluxlink_library(fe
  PUBLIC fluxlink::core Eigen3::Eigen
  PRIVATE external::cholmod external::umfpack PkgConfig::OpenBLAS OpenMP::OpenMP_CXX Threads::Threads)

# The files with vectorized() loops.
set_source_files_properties(probe/gap_torque.cpp linear/assembly.cpp linear/compact_factor.cpp
  PROPERTIES COMPILE_OPTIONS "$<$<NOT:$<CONFIG:Debug>>:-O3>;-fno-math-errno;-fno-trapping-math")

# OpenMP serves only to vectorize loops, and to turn CHOLMOD's threads off; Eigen must not take it up.
target_compile_definitions(fluxlink_fe PUBLIC EIGEN_DONT_PARALLELIZE)

target_include_directories(fluxlink_fe SYSTEM PRIVATE ${gmsh_INCLUDE_DIR})  # for its version

if(TARGET external::HYPRE)
  fluxlink_module(hypre FOR fluxlink_fe SOURCES linear/hypre_module.cpp LIBRARIES external::HYPRE)
endif()
