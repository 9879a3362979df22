# A user's library that links fsbp::fortran and exports itself. It builds libfsbp from FSBP_SOURCE if that is set.
cmake_minimum_required(VERSION 3.18)
project(solver Fortran)

if(FSBP_SOURCE)
  add_subdirectory("${FSBP_SOURCE}" fsbp)
else()
  find_package(fsbp 0.1 REQUIRED COMPONENTS Fortran)
endif()

add_library(solver solver.f90)
target_link_libraries(solver PUBLIC fsbp::fortran)
target_include_directories(solver INTERFACE $<INSTALL_INTERFACE:include>)

install(TARGETS solver EXPORT solver DESTINATION lib)
install(FILES "${PROJECT_BINARY_DIR}/solver.mod" DESTINATION include)
install(EXPORT solver NAMESPACE solver:: FILE solverTargets.cmake DESTINATION lib/cmake/solver)
install(FILES solverConfig.cmake DESTINATION lib/cmake/solver)
