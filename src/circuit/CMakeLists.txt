fluxlink_library(circuit
  PUBLIC fluxlink::core
  PRIVATE external::klu Eigen3::Eigen)
# Their loops over the unknowns are short and many, and -O2 vectorizes none of them.
set_source_files_properties(solve/dense_lu.cpp solve/equations.cpp solve/step_control.cpp
  devices/diode.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
set_source_files_properties(netlist/diodes.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)  # its pimpl holds local types
