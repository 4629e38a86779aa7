# What all of our targets share.

# Most of a file's time goes into the libraries' headers and templates, so up to 14 files of a folder
# are compiled as one. A name that is local to a file must therefore be the only one in its folder.
function(fluxlink_compile_by_folder target)
  get_target_property(sources ${target} SOURCES)
  list(LENGTH sources count)
  if(NOT sources OR count EQUAL 1)
    return()
  endif()
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source NORMALIZE OUTPUT_VARIABLE path)
    cmake_path(GET path PARENT_PATH folder)
    cmake_path(GET folder FILENAME folder)
    list(LENGTH in_${folder} before)
    list(APPEND in_${folder} ${source})
    math(EXPR batch "${before} / 14")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder}_${batch})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endfunction()

function(fluxlink_configure target)
  fluxlink_compile_by_folder(${target})
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor -Wno-missing-field-initializers
    -fno-semantic-interposition
    $<$<STREQUAL:$<CONFIG>,>:-O2>)  # in a project with no build type; solves would crawl
endfunction()

# fluxlink_library(NAME [SOURCES patterns...] [PUBLIC ...] [PRIVATE ...]) makes the target
# fluxlink::NAME, by default of its folder and those in it. Modules and programs there stand apart.
function(fluxlink_library name)
  cmake_parse_arguments(arg "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  if(NOT arg_SOURCES)
    set(arg_SOURCES *.cpp */*.cpp)
  endif()
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${arg_SOURCES})
  list(FILTER sources EXCLUDE REGEX "_(module|program)[.]cpp$")
  add_library(fluxlink_${name} STATIC ${sources})
  add_library(fluxlink::${name} ALIAS fluxlink_${name})
  fluxlink_configure(fluxlink_${name})
  set_target_properties(fluxlink_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_include_directories(fluxlink_${name}
    PUBLIC ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(fluxlink_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE} fmt::fmt)
endfunction()

# fluxlink_public_library(NAME SOURCES ... LIBRARIES ...) makes the shared library fluxlink::NAME, for
# other projects. It shows only what the exports.map beside it lists, and needs only include/.
function(fluxlink_public_library name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  set(target fluxlink_${name})
  set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  add_library(${target} SHARED ${arg_SOURCES})
  add_library(fluxlink::${name} ALIAS ${target})
  fluxlink_configure(${target})
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
  target_link_libraries(${target} PRIVATE ${arg_LIBRARIES})
  # omniORB's threads outlast a host's dlclose().
  target_link_options(${target} PRIVATE LINKER:--version-script=${exports} LINKER:-z,nodelete)
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME fluxlink-${name} EXPORT_NAME ${name} SOVERSION 1 LINK_DEPENDS ${exports}
    BUILD_RPATH $ORIGIN INSTALL_RPATH $ORIGIN  # where it finds the modules
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  if(FLUXLINK_PROGRAMS)
    install(TARGETS ${target} EXPORT fluxlink DESTINATION lib)
  endif()
endfunction()

# fluxlink_program(NAME SOURCES ... LIBRARIES ...)
function(fluxlink_program name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${arg_SOURCES})
  fluxlink_configure(${name})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} fmt::fmt)
endfunction()

# fluxlink_module(NAME FOR LIBRARY SOURCES ... [LIBRARIES ...]) makes lib/libfluxlink-NAME.so. What
# needs MPI is loaded on demand, so that programs start, and are installed, without it.
function(fluxlink_module name)
  cmake_parse_arguments(arg "" "FOR" "SOURCES;LIBRARIES" ${ARGN})
  add_library(fluxlink-${name} MODULE ${arg_SOURCES})
  fluxlink_configure(fluxlink-${name})
  target_include_directories(fluxlink-${name} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_compile_definitions(fluxlink-${name} PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(fluxlink-${name} PRIVATE ${arg_LIBRARIES} MPI::MPI_C)
  set_target_properties(fluxlink-${name} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  add_dependencies(${arg_FOR} fluxlink-${name})
  if(FLUXLINK_PROGRAMS)
    install(TARGETS fluxlink-${name} DESTINATION lib)
  endif()
endfunction()
