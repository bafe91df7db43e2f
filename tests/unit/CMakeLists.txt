evenspan_require(GTest libgtest-dev)
include(GoogleTest)

file(GLOB test_sources CONFIGURE_DEPENDS *.cpp)
add_executable(evenspan_tests ${test_sources})
evenspan_configure(evenspan_tests)
target_compile_options(evenspan_tests PRIVATE -O1)
target_link_libraries(evenspan_tests PRIVATE evenspan GTest::gtest_main)
gtest_discover_tests(evenspan_tests DISCOVERY_MODE PRE_TEST)
