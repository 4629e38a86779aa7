fluxlink_library(coupling
  SOURCES
    coupled_circuit.cpp
    feeds.cpp
    recorder.cpp
    run.cpp
    schedule.cpp
    schemes.cpp
    segment.cpp
    step_error.cpp
  PUBLIC fluxlink::core fluxlink::circuit
  PRIVATE Eigen3::Eigen)
