# find_package(fsbp) reads this from <prefix>/lib/cmake/fsbp.
include("${CMAKE_CURRENT_LIST_DIR}/fsbpTargets.cmake")
# The real path, since /lib may be a link to /usr/lib.
get_filename_component(_fsbp_prefix "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(_fsbp_prefix "${_fsbp_prefix}/../../.." ABSOLUTE)
_fsbp_add_targets("${_fsbp_prefix}/include" "${_fsbp_prefix}/lib")
unset(_fsbp_prefix)
