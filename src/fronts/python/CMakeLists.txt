find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS core.cpp instances.cpp own_methods.cpp waiting.cpp)
evenspan_configure(_core)
target_link_libraries(_core PRIVATE evenspan)

if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION evenspan)
  install(TARGETS evenspan_program RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
else()
  # A package in the build tree, for the tests.
  set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/evenspan)
  file(GLOB package_files CONFIGURE_DEPENDS evenspan/*.py evenspan/*.pyi evenspan/py.typed)
  file(COPY ${package_files} DESTINATION ${PROJECT_BINARY_DIR}/python/evenspan)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${package_files})
endif()
