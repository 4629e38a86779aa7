fluxlink_program(bench-step SOURCES step.cpp LIBRARIES fluxlink::machine_io)
target_compile_definitions(bench-step PRIVATE FLUXLINK_EXAMPLES="${PROJECT_SOURCE_DIR}/examples")

fluxlink_program(bench-circuit SOURCES circuit.cpp LIBRARIES test_support)
add_dependencies(bench-circuit fluxlink)
