# Defines nonsmooth::nonsmooth, the shared library, and nonsmooth::static.
if(TARGET nonsmooth::nonsmooth)
  return()
endif()
get_filename_component(_nonsmooth_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

add_library(nonsmooth::nonsmooth SHARED IMPORTED)
set_target_properties(nonsmooth::nonsmooth PROPERTIES
  IMPORTED_LOCATION "${_nonsmooth_prefix}/lib/libnonsmooth${CMAKE_SHARED_LIBRARY_SUFFIX}"
  INTERFACE_INCLUDE_DIRECTORIES "${_nonsmooth_prefix}/include")

add_library(nonsmooth::static STATIC IMPORTED)
set_target_properties(nonsmooth::static PROPERTIES
  IMPORTED_LOCATION "${_nonsmooth_prefix}/lib/libnonsmooth.a"
  INTERFACE_INCLUDE_DIRECTORIES "${_nonsmooth_prefix}/include"
  INTERFACE_LINK_LIBRARIES "pthread;${CMAKE_DL_LIBS};m")
