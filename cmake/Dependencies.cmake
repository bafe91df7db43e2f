# Finds each library, or says which Debian package holds it.
macro(evenspan_require name package)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    message(FATAL_ERROR "evenspan needs ${name} (Debian: ${package}). "
                        "tools/setup installs everything that the build needs.")
  endif()
endmacro()

evenspan_require(TBB libtbb-dev 2021)
# Asking for a version of Eigen would exclude every later major one.
evenspan_require(Eigen3 libeigen3-dev NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "evenspan needs Eigen 3.4 or later, but found ${Eigen3_VERSION}.")
endif()
evenspan_require(fmt libfmt-dev 9)
evenspan_require(Iconv libc6-dev)
if(EVENSPAN_BUILD_PROGRAM)
  evenspan_require(Boost libboost-program-options-dev 1.74 CONFIG COMPONENTS program_options)
else()
  evenspan_require(Boost libboost-dev 1.74 CONFIG)
endif()

find_path(EVENSPAN_XXHASH_INCLUDE xxhash.h)
if(NOT EVENSPAN_XXHASH_INCLUDE)
  message(FATAL_ERROR "evenspan needs xxhash.h (Debian: libxxhash-dev). "
                      "tools/setup installs everything that the build needs.")
endif()
