# The targets fsbp::fsbp, fsbp::cxx and fsbp::fortran, for find_package and FetchContent alike.
# With FSBP_STATIC set they link the static library.
function(_fsbp_add_targets include_dir library_dir version)
  if(NOT TARGET fsbp::fsbp)
    if(FSBP_STATIC)
      add_library(fsbp::fsbp STATIC IMPORTED GLOBAL)
      set_target_properties(fsbp::fsbp PROPERTIES
        IMPORTED_LOCATION "${library_dir}/libfsbp.a"
        INTERFACE_LINK_LIBRARIES "pthread;${CMAKE_DL_LIBS};m")
    else()
      # The file and its soname, which install(IMPORTED_RUNTIME_ARTIFACTS) copies without following links.
      string(REGEX MATCH "^[0-9]+" major "${version}")
      if(APPLE)
        set(file "libfsbp.${version}.dylib")
        set(soname "@rpath/libfsbp.${major}.dylib")
      else()
        set(file "libfsbp.so.${version}")
        set(soname "libfsbp.so.${major}")
      endif()
      add_library(fsbp::fsbp SHARED IMPORTED GLOBAL)
      set_target_properties(fsbp::fsbp PROPERTIES
        IMPORTED_LOCATION "${library_dir}/${file}"
        IMPORTED_SONAME "${soname}")
    endif()
    set_target_properties(fsbp::fsbp PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${include_dir}")

    add_library(fsbp::cxx INTERFACE IMPORTED GLOBAL)
    set_target_properties(fsbp::cxx PROPERTIES
      INTERFACE_LINK_LIBRARIES fsbp::fsbp
      INTERFACE_COMPILE_FEATURES cxx_std_17)
  endif()

  # A .mod file suits only the compiler that wrote it, so the consumer's compiler builds the module.
  if(CMAKE_Fortran_COMPILER_LOADED AND NOT TARGET fsbp_fortran)
    set(module_dir "${CMAKE_CURRENT_BINARY_DIR}/fsbp_modules")
    file(MAKE_DIRECTORY "${module_dir}")
    add_library(fsbp_fortran STATIC EXCLUDE_FROM_ALL "${include_dir}/fsbp.f90")
    set_target_properties(fsbp_fortran PROPERTIES
      Fortran_FORMAT FREE
      Fortran_MODULE_DIRECTORY "${module_dir}"
      POSITION_INDEPENDENT_CODE ON)
    target_include_directories(fsbp_fortran PUBLIC "${module_dir}")
    target_link_libraries(fsbp_fortran PUBLIC fsbp::fsbp)
    # Not an alias: install(EXPORT) writes an imported target's name, but would want fsbp_fortran exported too.
    add_library(fsbp::fortran INTERFACE IMPORTED GLOBAL)
    set_target_properties(fsbp::fortran PROPERTIES INTERFACE_LINK_LIBRARIES fsbp_fortran)
  endif()
endfunction()
