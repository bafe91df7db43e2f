# The program on a pool that predicts many cores. Its object takes the place of the library's base/system/parallel.cpp.
add_executable(evenspan_predicting predicting_pool.cpp $<TARGET_OBJECTS:evenspan_program>)
evenspan_configure(evenspan_predicting)
target_link_libraries(evenspan_predicting PRIVATE evenspan Boost::program_options fmt::fmt)

evenspan_require(benchmark libbenchmark-dev)

add_executable(evenspan_speed speed.cpp)
evenspan_configure(evenspan_speed)
target_include_directories(evenspan_speed PRIVATE ${evenspan_SOURCE_DIR}/tests/unit)
target_link_libraries(evenspan_speed PRIVATE evenspan benchmark::benchmark_main)

add_executable(evenspan_tolerance tolerance.cpp)
evenspan_configure(evenspan_tolerance)
target_include_directories(evenspan_tolerance PRIVATE ${evenspan_SOURCE_DIR}/tests/unit)
target_link_libraries(evenspan_tolerance PRIVATE evenspan)
