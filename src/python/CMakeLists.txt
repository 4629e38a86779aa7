# It lies in lib/, as it starts the mesher beside itself.
Python3_add_library(fluxlink_python MODULE WITH_SOABI
  module.cpp hosted_models.cpp ../api/client.cpp)
fluxlink_configure(fluxlink_python)
target_compile_definitions(fluxlink_python PRIVATE FLUXLINK_VERSION="${PROJECT_VERSION}")
target_link_libraries(fluxlink_python PRIVATE
  pybind11::headers fluxlink::models fluxlink::results fluxlink::service)
# omniORB's threads outlast the interpreter.
target_link_options(fluxlink_python PRIVATE LINKER:--exclude-libs,ALL LINKER:-z,nodelete)
set_target_properties(fluxlink_python PROPERTIES
  CXX_VISIBILITY_PRESET hidden BUILD_RPATH $ORIGIN INSTALL_RPATH $ORIGIN
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
install(TARGETS fluxlink_python DESTINATION lib)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/python/fluxlink DESTINATION lib/python3/dist-packages
  PATTERN __pycache__ EXCLUDE)

file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python/fluxlink ${PROJECT_BINARY_DIR}/python/fluxlink SYMBOLIC)
