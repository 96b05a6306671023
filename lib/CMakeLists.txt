file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-deepspace SHARED ${sources})
target_include_directories(gnuradio-deepspace PRIVATE .
                           PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(gnuradio-deepspace PUBLIC gnuradio::gnuradio-runtime
                      PRIVATE gnuradio::gnuradio-fec gnuradio::gnuradio-fft ${FFTW_LIBRARY}
                              gnuradio::gnuradio-analog gnuradio::gnuradio-blocks
                              gnuradio::gnuradio-filter
                              Volk::volk hwy::hwy fmt::fmt Threads::Threads)
# The work on each record crosses files, and its calls should be direct.
target_compile_options(gnuradio-deepspace PRIVATE -fno-semantic-interposition -fno-math-errno)
target_link_options(gnuradio-deepspace PRIVATE -Wl,-Bsymbolic-functions)
set_target_properties(gnuradio-deepspace PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
# A wheel cannot hold the symbolic links of a versioned library, and only its own module uses it.
# Before version 1, each minor version may change the binary interface.
if(NOT SKBUILD)
    set_target_properties(gnuradio-deepspace PROPERTIES VERSION ${PROJECT_VERSION}
                          SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()
set_source_files_properties(formats/unpack.cc formats/pack.cc PROPERTIES COMPILE_OPTIONS -funroll-loops)
if(DEEPSPACE_SANITIZE)
    # Telling the fuzzer of each comparison in the loops over samples would only slow it.
    file(GLOB per_sample core/mix.cc dsp/*_kernel.cc coding/gather_bits.cc coding/*_kernel.cc coding/likelihoods.cc formats/*pack.cc
         formats/framed/fields.cc formats/plain/convert.cc formats/radioastron/frame.cc formats/radioastron/link_streams.cc
         formats/radioastron/*_store.cc formats/radioastron/sidebands.cc
         formats/radioastron/transpose.cc recordings/writer/record_writer.cc)
    set_property(SOURCE ${per_sample} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize-coverage=trace-cmp)
endif()

# For the bindings and the checks, which also use the classes below the blocks.
add_library(deepspace_internals INTERFACE)
target_include_directories(deepspace_internals INTERFACE .)
target_link_libraries(deepspace_internals INTERFACE gnuradio-deepspace gnuradio::gnuradio-filter
                      fmt::fmt)

install(TARGETS gnuradio-deepspace EXPORT deepspace LIBRARY DESTINATION ${DEEPSPACE_LIBRARY_DIR}
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
if(NOT SKBUILD)
    install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE)
    set(package ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-deepspace)
    install(EXPORT deepspace NAMESPACE gnuradio:: DESTINATION ${package})
    install(FILES ${PROJECT_SOURCE_DIR}/cmake/gnuradio-deepspace-config.cmake DESTINATION ${package})
endif()
