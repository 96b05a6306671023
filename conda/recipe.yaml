# Builds a conda package from this checkout:
#     rattler-build build --recipe conda/recipe.yaml --channel conda-forge
# Add --variant python=3.12 to choose the interpreter.
package:
  name: gnuradio-deepspace
  version: 0.2.0

source:
  path: ..

build:
  number: 0
  skip: not linux
  script:
    - >-
      cmake -S . -B build/conda -G Ninja ${CMAKE_ARGS:-}
      -DCMAKE_INSTALL_PREFIX="$PREFIX" -DPython_EXECUTABLE="$PYTHON"
    - cmake --build build/conda -j "$CPU_COUNT"
    - cmake --install build/conda

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - cmake
    - ninja
    - pkg-config
  host:
    - fftw
    - fmt
    - gnuradio-core >=3.10.11
    - gnuradio-soapy
    - libboost-devel
    - libhwy
    - numpy
    - pybind11
    - pybind11-abi
    - python
    - spdlog
    - volk
  run:
    - beautifulsoup4>=4.14
    - click
    - ${{ pin_compatible('gnuradio-core', upper_bound='x.x.x') }}
    - matplotlib-base
    - numpy
    - pysoundfile
    - python
    - pyyaml
    - rich
    - scipy

tests:
  - script:
      - gr_deepspace doctor
      - gr_deepspace simulate pass.rsr
      - gr_deepspace convert pass.rsr pass.prd
      - gr_deepspace verify pass.prd

about:
  summary: "GNU Radio blocks for deep space: RDEF, RSR SFDU, IFMS, RadioAstron and telemetry"
  license: GPL-3.0-or-later
  license_file: LICENSE
