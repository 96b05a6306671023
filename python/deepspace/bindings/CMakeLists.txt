file(GLOB sources CONFIGURE_DEPENDS *.cc)
pybind11_add_module(native NO_EXTRAS ${sources})
target_link_libraries(native PRIVATE deepspace_internals)
target_compile_options(native PRIVATE -O1)
target_compile_definitions(native PRIVATE ${DEEPSPACE_PYBIND_ABI})

# A relative search path, so that the module finds its library without ldconfig.
cmake_path(ABSOLUTE_PATH DEEPSPACE_PACKAGE_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}
           OUTPUT_VARIABLE package)
cmake_path(ABSOLUTE_PATH DEEPSPACE_LIBRARY_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}
           OUTPUT_VARIABLE library)
file(RELATIVE_PATH to_library ${package}/bindings ${library})
set_target_properties(native PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}"
                      INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS native LIBRARY DESTINATION ${DEEPSPACE_PACKAGE_DIR}/bindings)
