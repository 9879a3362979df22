# A program that reaches libfsbp only through the installed library of ../library.
cmake_minimum_required(VERSION 3.18)
project(program Fortran)

find_package(solver REQUIRED)
add_executable(program main.f90)
target_link_libraries(program solver::solver)
