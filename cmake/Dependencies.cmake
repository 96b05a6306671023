# Finds GNU Radio, the Python that it was built for, and the libraries that the module needs.

function(require_package name debian conda)
    if(NOT ${name}_FOUND)
        message(FATAL_ERROR "${name} was not found. On Debian: apt install ${debian}. "
                            "In conda: conda install -c conda-forge ${conda}")
    endif()
endfunction()

# Sets `result` to what the code prints, or to nothing if the code fails.
function(ask_python result interpreter code)
    # pip's build isolation hides the system's packages through PYTHONPATH, hence -E.
    foreach(flag -B -E)
        execute_process(COMMAND ${interpreter} ${flag} -c "${code}" RESULT_VARIABLE status
                        OUTPUT_VARIABLE answer OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
        if(status EQUAL 0)
            set(${result} "${answer}" PARENT_SCOPE)
            return()
        endif()
    endforeach()
    set(${result} "" PARENT_SCOPE)
endfunction()

if(Python_EXECUTABLE)
    set(interpreters "${Python_EXECUTABLE}")
else()
    string(REPLACE ":" ";" interpreters "$ENV{PATH}")
    list(TRANSFORM interpreters APPEND /python3)
endif()
foreach(interpreter IN LISTS interpreters)
    ask_python(GNURADIO_PYTHON_MODULE "${interpreter}"
               "import gnuradio.gr as gr; print(gr.gr_python.__file__)")
    if(GNURADIO_PYTHON_MODULE)
        set(Python_EXECUTABLE "${interpreter}" CACHE FILEPATH "The interpreter of GNU Radio")
        break()
    endif()
endforeach()
if(NOT GNURADIO_PYTHON_MODULE)
    set(tried "Each python3 on the PATH")
    if(Python_EXECUTABLE)
        set(tried "The interpreter '${Python_EXECUTABLE}'")
    endif()
    message(FATAL_ERROR
        "${tried} cannot import gnuradio. Install GNU Radio, activate its conda environment, "
        "or name its interpreter with -DPython_EXECUTABLE=... For pip on Debian, make the "
        "environment with: /usr/bin/python3 -m venv --system-site-packages DIR")
endif()

# A GNU Radio from conda must be built against its own environment's libraries, not the system's.
ask_python(python_home "${Python_EXECUTABLE}" "import sys; print(sys.base_prefix)")
if(IS_DIRECTORY "${python_home}/conda-meta")
    list(PREPEND CMAKE_PREFIX_PATH "${python_home}")
    if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
        set(CMAKE_INSTALL_PREFIX "${python_home}" CACHE PATH "Where to install" FORCE)
    endif()
    # Giving a type to a packager's own value would make it a path in the working folder.
    if(NOT DEFINED CMAKE_INSTALL_LIBDIR)
        set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "Where to install the library, under the prefix")
    endif()
endif()

find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
require_package(Python python3-dev "'python>=3.10'")
# GNU Radio's own search for Python would find another interpreter.
set(ENABLE_PYTHON OFF)
find_package(Gnuradio 3.10 QUIET COMPONENTS analog blocks fec fft filter)
require_package(Gnuradio gnuradio-dev "gnuradio-core libboost-devel pkg-config")
find_package(hwy 1.0 QUIET)
require_package(hwy libhwy-dev libhwy)
find_package(fmt QUIET)
require_package(fmt libfmt-dev fmt)
find_library(FFTW_LIBRARY fftw3f)
set(FFTW_FOUND ${FFTW_LIBRARY})
require_package(FFTW libfftw3-dev fftw)
find_package(Threads REQUIRED)
find_package(pybind11 CONFIG QUIET)
require_package(pybind11 pybind11-dev "pybind11 pybind11-abi")
