# For find_package(gnuradio-deepspace), which gives the target gnuradio::gnuradio-deepspace.

include(CMakeFindDependencyMacro)
find_dependency(Gnuradio 3.10)
include(${CMAKE_CURRENT_LIST_DIR}/deepspace.cmake)
