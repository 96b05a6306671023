# Finds GNU Radio, and the Python and pybind11 that it was built with.

function(require_package name debian)
    if(NOT ${name}_FOUND)
        message(FATAL_ERROR "${name} was not found. On Debian: apt install ${debian}")
    endif()
endfunction()

# GNU Radio's own search for Python would find another interpreter.
set(ENABLE_PYTHON OFF)
find_package(Gnuradio 3.10 QUIET COMPONENTS blocks fec fft filter)
require_package(Gnuradio gnuradio-dev)
find_package(hwy 1.0 QUIET)
require_package(hwy libhwy-dev)
find_package(fmt QUIET)
require_package(fmt libfmt-dev)
find_library(FFTW_LIBRARY fftw3f)
set(FFTW_FOUND ${FFTW_LIBRARY})
require_package(FFTW libfftw3-dev)
find_package(Threads REQUIRED)

function(imports_gnuradio result interpreter)
    # pip's build isolation hides the system's packages through PYTHONPATH, hence -E.
    foreach(flag -B -E)
        execute_process(COMMAND ${interpreter} ${flag} -c "import gnuradio.gr"
                        RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
        if(status EQUAL 0)
            set(${result} TRUE PARENT_SCOPE)
            return()
        endif()
    endforeach()
    set(${result} FALSE PARENT_SCOPE)
endfunction()

find_program(Python_EXECUTABLE NAMES python3 python VALIDATOR imports_gnuradio)
imports_gnuradio(usable "${Python_EXECUTABLE}")
if(NOT usable)
    message(FATAL_ERROR
        "The interpreter '${Python_EXECUTABLE}' cannot import gnuradio. Name GNU Radio's "
        "own with -DPython_EXECUTABLE=..., or for pip make the environment from it: "
        "/usr/bin/python3 -m venv --system-site-packages DIR")
endif()
find_package(Python 3.11 QUIET COMPONENTS Interpreter Development.Module)
require_package(Python python3-dev)

find_package(pybind11 CONFIG QUIET)
require_package(pybind11 pybind11-dev)
find_program(GNURADIO_CONFIG_INFO gnuradio-config-info REQUIRED)
execute_process(COMMAND ${GNURADIO_CONFIG_INFO} --pybind OUTPUT_VARIABLE wanted
                OUTPUT_STRIP_TRAILING_WHITESPACE)
string(REGEX MATCH "^[0-9]+\\.[0-9]+" wanted_series "${wanted}")
string(REGEX MATCH "^[0-9]+\\.[0-9]+" found_series "${pybind11_VERSION}")
if(wanted_series AND NOT wanted_series STREQUAL found_series)
    set(found_in "${pybind11_DIR}")
    unset(pybind11_DIR CACHE)
    message(FATAL_ERROR
        "GNU Radio was built with pybind11 ${wanted}, but ${pybind11_VERSION} was found in "
        "${found_in}. The module would build, then fail at import with 'unknown base "
        "type'. Run 'pip uninstall pybind11' and 'apt install pybind11-dev', or pass "
        "-Dpybind11_DIR= with the folder of version ${wanted}'s pybind11Config.cmake.")
endif()

# pybind11 shares types only between modules that name the same compiler. Clang follows GCC's ABI
# with GCC's library, so it takes the name that is in GNU Radio's own module.
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
    execute_process(COMMAND ${Python_EXECUTABLE} -E -c "import gnuradio.gr as g; print(g.gr_python.__file__)"
                    OUTPUT_VARIABLE module OUTPUT_STRIP_TRAILING_WHITESPACE)
    file(STRINGS "${module}" internals REGEX "^__pybind11_internals_v")
    if(internals MATCHES "(_gcc)_libstdcpp(_cxxabi[0-9]+)")
        set(DEEPSPACE_PYBIND_ABI PYBIND11_COMPILER_TYPE="${CMAKE_MATCH_1}"
                                 PYBIND11_BUILD_ABI="${CMAKE_MATCH_2}")
    endif()
endif()
