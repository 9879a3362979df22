# A program that is installed with its own copy of the shared library.
cmake_minimum_required(VERSION 3.21)
project(bundle C)

find_package(fsbp 0.1 REQUIRED)
add_executable(first ../first.c)
target_link_libraries(first fsbp::fsbp m)
set_target_properties(first PROPERTIES INSTALL_RPATH "$ORIGIN/../lib")

install(TARGETS first DESTINATION bin)
install(IMPORTED_RUNTIME_ARTIFACTS fsbp::fsbp DESTINATION lib)
