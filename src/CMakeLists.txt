# docs/architecture.md says which folders may use which, and tests/program/test_layout.py checks that.
set(folders
    base/system base/numeric base/text base/drawing
    problem/verify problem/model problem/split
    solver/construct solver/knapsack solver/guide solver/continuous solver/lagrangian solver/search solver/packing
    solver/exact solver/solve
    files/formats files/fit
    study/own study/options study/plan study/store study/summary study/space study/run study/explore study/report
    fronts/views fronts/api)

add_library(evenspan STATIC)
evenspan_add_folders(evenspan ${folders})
add_library(evenspan::evenspan ALIAS evenspan)
evenspan_configure(evenspan)
target_include_directories(evenspan PUBLIC $<BUILD_INTERFACE:${evenspan_SOURCE_DIR}/include>
                                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(evenspan SYSTEM PRIVATE ${EVENSPAN_XXHASH_INCLUDE})
target_compile_definitions(evenspan PRIVATE EIGEN_DONT_PARALLELIZE)
target_link_libraries(evenspan PRIVATE TBB::tbb fmt::fmt Iconv::Iconv $<BUILD_INTERFACE:Eigen3::Eigen>
                                       $<BUILD_INTERFACE:Boost::headers>)

# An object of its own, so that a program can link another pool in its place.
set_source_files_properties(base/system/parallel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# oneTBB's flow graph casts a task down after it has destroyed it, to free its memory, and UBSan would stop there.
set_source_files_properties(base/system/parallel.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=vptr)

evenspan_find_commit(commit)
set_source_files_properties(base/system/version.cpp PROPERTIES COMPILE_DEFINITIONS
                            "EVENSPAN_VERSION=\"${PROJECT_VERSION}\";EVENSPAN_COMMIT=\"${commit}\"")

if(EVENSPAN_BUILD_PROGRAM)
  add_executable(evenspan_program)
  evenspan_add_folders(evenspan_program fronts/cli)
  target_sources(evenspan_program PRIVATE ${EVENSPAN_POOL}) # Empty but for tests/system/races.
  evenspan_configure(evenspan_program)
  target_link_libraries(evenspan_program PRIVATE evenspan Boost::program_options fmt::fmt)
  set_target_properties(evenspan_program PROPERTIES OUTPUT_NAME evenspan
                                                    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
