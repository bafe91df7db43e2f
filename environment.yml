# The compiler and the libraries, for building without root. The README has the commands.
name: evenspan
channels:
  - conda-forge
dependencies:
  - gxx
  - cmake >=3.21
  - ninja
  - tbb-devel >=2021
  - eigen >=3.4
  - libboost-devel >=1.74
  - fmt >=9
  - xxhash
  - librsvg  # Only for report --pdf.
  # For the tests, and for pip install .
  - gtest
  - python >=3.10
  - pip
  - pytest
  - pytest-timeout
  - numpy
  - pandas
  - scipy
  - highspy
