# The program, the library with its CMake package, and the .deb.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/evenspan)

install(TARGETS evenspan EXPORT evenspanTargets)
install(DIRECTORY include/evenspan TYPE INCLUDE)
install(EXPORT evenspanTargets NAMESPACE evenspan:: DESTINATION ${package_folder})
write_basic_package_version_file(evenspanConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/evenspanConfig.cmake ${PROJECT_BINARY_DIR}/evenspanConfigVersion.cmake
        DESTINATION ${package_folder})
install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)
if(EVENSPAN_BUILD_PROGRAM)
  install(TARGETS evenspan_program)
  install(PROGRAMS tools/submit-study TYPE BIN RENAME evenspan-submit-study)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The evenspan project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The static library links these into its users' programs.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libtbb-dev, libfmt-dev")
include(CPack)
