evenspan_require(GTest libgtest-dev)
include(GoogleTest)

function(evenspan_add_tests name)
  add_executable(${name} ${ARGN})
  evenspan_configure(${name})
  target_compile_options(${name} PRIVATE -O1)
  target_link_libraries(${name} PRIVATE evenspan GTest::gtest_main)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST)
endfunction()

# Its folders are those of src/.
file(GLOB test_sources CONFIGURE_DEPENDS */*/*.cpp)
evenspan_add_tests(evenspan_tests ${test_sources})
target_include_directories(evenspan_tests PRIVATE .)
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set_target_properties(evenspan_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
endif()

# The example as version 1.0 shipped it, which every later version must build and run.
add_executable(release_example ${evenspan_SOURCE_DIR}/tests/data/release-1.0/own_method.cpp)
target_link_libraries(release_example PRIVATE evenspan)
add_test(NAME Release.ItsExampleIsCleared COMMAND ${CMAKE_COMMAND} -E rm -rf release-example)
add_test(NAME Release.ItsExampleRuns COMMAND release_example release-example)
set_tests_properties(Release.ItsExampleIsCleared PROPERTIES FIXTURES_SETUP release_example)
set_tests_properties(Release.ItsExampleRuns PROPERTIES FIXTURES_REQUIRED release_example)

# Makes system calls fail as they do on servers, for the program's tests.
add_library(failing_calls MODULE ${evenspan_SOURCE_DIR}/tests/program/failing_calls.cpp)
target_compile_features(failing_calls PRIVATE cxx_std_20)
target_compile_options(failing_calls PRIVATE -fno-sanitize=all)
target_link_options(failing_calls PRIVATE -fno-sanitize=all)
target_link_libraries(failing_calls PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(failing_calls PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# A program of its own, since it stands in for the C library's calls on files.
evenspan_add_tests(evenspan_store_tests ../store/model_test.cpp ../store/disk_faults.cpp)

# Programs against the headers of earlier versions.
foreach(version 1.1 1.2)
  string(REPLACE . _ name ${version})
  add_executable(release_${name}_program ${evenspan_SOURCE_DIR}/tests/data/release-${version}/program.cpp)
  target_link_libraries(release_${name}_program PRIVATE evenspan)
  add_test(NAME Release.AProgramOfVersion${name}Runs COMMAND release_${name}_program release-${version}-program)
endforeach()
