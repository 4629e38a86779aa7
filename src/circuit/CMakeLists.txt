fluxlink_library(circuit
  SOURCES
    circuit.cpp
    connectivity.cpp
    devices/diode.cpp
    devices/linear.cpp
    devices/sources.cpp
    devices/windings.cpp
    netlist/cards.cpp
    netlist/netlist.cpp
    netlist/waveforms.cpp
    simulator.cpp
    solve/equations.cpp
    solve/initial_point.cpp
    solve/sparse_lu.cpp
    transient.cpp
  PUBLIC fluxlink::core
  PRIVATE external::klu)
