cmake_minimum_required(VERSION 3.21)
project(own_method LANGUAGES CXX)

# Takes the installed package, unless -DEVENSPAN_GIT=URL asks for the sources.
if(EVENSPAN_GIT)
  include(FetchContent)
  FetchContent_Declare(evenspan GIT_REPOSITORY ${EVENSPAN_GIT} GIT_TAG HEAD)
  FetchContent_MakeAvailable(evenspan)
else()
  find_package(evenspan 1.0 REQUIRED)
endif()

add_executable(own_method own_method.cpp)
target_link_libraries(own_method PRIVATE evenspan::evenspan)
