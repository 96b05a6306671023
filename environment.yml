# A conda environment in which gr-deepspace builds and runs:
#     conda env create -f environment.yml && conda activate gr-deepspace && scripts/demo
# scripts/setup reads this list, and installs what an existing environment lacks.
name: gr-deepspace
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.10
  - gnuradio-core>=3.10.11
  - gnuradio-soapy
  - gnuradio-grc  # optional: Companion
  - gnuradio-qtgui  # optional: Companion
  - qwt=6.3.0=*_0  # optional: its later builds are for Qt 6, and crash GNU Radio's plots
  # To build
  - cmake
  - cxx-compiler
  - libboost-devel
  - libhwy
  - ninja
  - pip
  - pkg-config
  - pybind11
  - pybind11-abi
  # To run. scripts/setup adds sigmf with pip.
  - beautifulsoup4>=4.14
  - click
  - matplotlib-base
  - numpy
  - pysoundfile
  - pyyaml
  - rich
  - scipy
