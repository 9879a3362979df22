# For FetchContent and add_subdirectory: cargo builds the library, and the targets are those of find_package(fsbp).
cmake_minimum_required(VERSION 3.18)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version}")
project(fsbp VERSION ${version} LANGUAGES C)

find_program(FSBP_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" REQUIRED)
set(FSBP_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/target" CACHE PATH "Where cargo builds libfsbp")
set(library_dir "${FSBP_CARGO_TARGET_DIR}/release")

add_custom_target(fsbp_cargo ALL
  COMMAND "${FSBP_CARGO}" build --release --locked --target-dir "${FSBP_CARGO_TARGET_DIR}"
  BYPRODUCTS "${library_dir}/libfsbp${CMAKE_SHARED_LIBRARY_SUFFIX}" "${library_dir}/libfsbp.a"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

include(packaging/fsbpTargets.cmake)
_fsbp_add_targets("${PROJECT_SOURCE_DIR}/include" "${library_dir}")
add_dependencies(fsbp::fsbp fsbp_cargo)

install(CODE "
  execute_process(
    COMMAND sh \"${PROJECT_SOURCE_DIR}/packaging/install.sh\" \"${library_dir}\" ${PROJECT_VERSION}
            \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}\"
    RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR \"libfsbp could not be installed\")
  endif()")
