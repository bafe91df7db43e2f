cmake_minimum_required(VERSION 3.21)
project(evenspan VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Schedules tasks and splits a resource among machines, with proved bounds")

option(EVENSPAN_BUILD_PROGRAM "Build the evenspan program" ${PROJECT_IS_TOP_LEVEL})
option(EVENSPAN_BUILD_TESTS "Build the tests" OFF)
option(EVENSPAN_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(EVENSPAN_BUILD_FUZZERS "Build the libFuzzer targets (needs Clang)" OFF)
option(EVENSPAN_BUILD_PYTHON "Build the Python module" OFF)
option(EVENSPAN_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)

add_subdirectory(src)
