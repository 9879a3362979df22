# For FetchContent and add_subdirectory: cargo builds the library, and the targets are those of find_package(fsbp).
cmake_minimum_required(VERSION 3.18)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version}")
project(fsbp VERSION ${version} LANGUAGES C)

find_program(FSBP_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" REQUIRED)
set(FSBP_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/target" CACHE PATH "Where cargo builds libfsbp")
set(built "${FSBP_CARGO_TARGET_DIR}/release")
set(tree "${PROJECT_BINARY_DIR}/tree")

if(FSBP_STATIC AND NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  message(FATAL_ERROR "FSBP_STATIC is set, but libfsbp.a can be made only on Linux.")
endif()
include(packaging/fsbpTargets.cmake)
_fsbp_add_targets("${PROJECT_SOURCE_DIR}/include" "${tree}/lib" ${PROJECT_VERSION})
get_target_property(library fsbp::fsbp IMPORTED_LOCATION)

execute_process(COMMAND sh packaging/features.sh "${FSBP_CARGO}" WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  OUTPUT_VARIABLE features OUTPUT_STRIP_TRAILING_WHITESPACE)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/* include/* packaging/*)
add_custom_command(OUTPUT "${library}"
  COMMAND "${FSBP_CARGO}" build --release --locked ${features} --target-dir "${FSBP_CARGO_TARGET_DIR}"
  COMMAND sh packaging/install.sh "${built}" ${PROJECT_VERSION} "${tree}"
  DEPENDS ${sources} Cargo.toml Cargo.lock build.rs
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)
add_custom_target(fsbp_cargo ALL DEPENDS "${library}")
add_dependencies(fsbp::fsbp fsbp_cargo)

install(DIRECTORY "${tree}/" DESTINATION . USE_SOURCE_PERMISSIONS)
