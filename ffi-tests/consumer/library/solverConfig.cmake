include(CMakeFindDependencyMacro)
find_dependency(fsbp 0.1 COMPONENTS Fortran)
include("${CMAKE_CURRENT_LIST_DIR}/solverTargets.cmake")
