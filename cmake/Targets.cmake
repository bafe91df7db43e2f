# The settings that all of our own targets share.
function(evenspan_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${evenspan_SOURCE_DIR}/src ${evenspan_SOURCE_DIR}/include)
  # -fopenmp-simd needs no OpenMP runtime, which would pin the main thread under OMP_PROC_BIND.
  # Without fused multiply-add, every instruction set gives the same bits.
  # Wide vectors never pass between code for two instruction sets, so their calling convention is of no account.
  # The two other warnings that are off misfire inside std::string and std::optional in GCC 12.
  target_compile_options(${target} PRIVATE -fopenmp-simd -ffp-contract=off -fno-math-errno
                                           -fno-trapping-math -Wall -Wextra -Wpedantic -Wno-psabi
                                           "$<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition;-Wno-restrict;-Wno-maybe-uninitialized>")
endfunction()

# Each folder is compiled as one unit, so the headers that its files share are parsed and instantiated once.
# -DCMAKE_UNITY_BUILD=OFF compiles file by file, which is quicker after a small edit.
function(evenspan_add_folders target)
  foreach(folder IN LISTS ARGN)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    target_sources(${target} PRIVATE ${sources})
    string(REPLACE / _ group ${folder})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  if(NOT DEFINED CMAKE_UNITY_BUILD)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON)
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
endfunction()

# The commit of the sources, configured again whenever it changes.
function(evenspan_find_commit result)
  set(commit "")
  if(EXISTS ${evenspan_SOURCE_DIR}/.git)
    execute_process(COMMAND git rev-parse --short=12 HEAD WORKING_DIRECTORY ${evenspan_SOURCE_DIR}
                    OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  endif()
  if(EXISTS ${evenspan_SOURCE_DIR}/.git/logs/HEAD)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${evenspan_SOURCE_DIR}/.git/logs/HEAD)
  endif()
  if(NOT commit MATCHES "^[0-9a-f]+$")
    set(commit unknown)
  endif()
  set(${result} ${commit} PARENT_SCOPE)
endfunction()
