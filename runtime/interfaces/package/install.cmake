# Installation, the package that find_package reads (also in the build folder), and the .deb.
include(CMakePackageConfigHelpers)
set(package "${CMAKE_CURRENT_LIST_DIR}")
set(destination "${CMAKE_INSTALL_LIBDIR}/cmake/sama")

install(TARGETS sama_program sama_library sama_main sama_job EXPORT samaTargets)
install(EXPORT samaTargets NAMESPACE sama:: DESTINATION "${destination}")
export(EXPORT samaTargets NAMESPACE sama:: FILE "${PROJECT_BINARY_DIR}/samaTargets.cmake")
write_basic_package_version_file(samaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
configure_file("${package}/samaConfig.cmake" . COPYONLY)
configure_file("${package}/analyzer.cmake" . COPYONLY)
install(FILES "${package}/samaConfig.cmake" "${package}/analyzer.cmake" "${PROJECT_BINARY_DIR}/samaConfigVersion.cmake"
        DESTINATION "${destination}")

file(RELATIVE_PATH pc_to_prefix "/${CMAKE_INSTALL_LIBDIR}/pkgconfig" /)
foreach(pc_name sama sama-main sama-job)
  configure_file("${package}/sama.pc.in" ${pc_name}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${pc_name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endforeach()

install(FILES runtime/include/sama.h runtime/include/sama_job.h TYPE INCLUDE)
install(FILES "${PROJECT_BINARY_DIR}/runtime/sama.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES "${PROJECT_BINARY_DIR}/runtime/sama.bash" RENAME sama
        DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
# The module is plain Python beside a link to libsama-job, so nothing here needs Python.
set(SAMA_PYTHON_DESTINATION lib/python3/dist-packages CACHE STRING "Where the Python module goes, under the prefix")
file(RELATIVE_PATH to_library "/${SAMA_PYTHON_DESTINATION}/sama" "/${CMAKE_INSTALL_LIBDIR}/libsama-job.so.1")
file(CREATE_LINK "${to_library}" "${PROJECT_BINARY_DIR}/runtime/libsama-job.so" SYMBOLIC)
install(DIRECTORY runtime/interfaces/python/sama DESTINATION "${SAMA_PYTHON_DESTINATION}" PATTERN __pycache__ EXCLUDE)
install(FILES "${PROJECT_BINARY_DIR}/runtime/libsama-job.so" DESTINATION "${SAMA_PYTHON_DESTINATION}/sama")

# The program holds its own copy of the stencils; these are for reading.
install(DIRECTORY stencils DESTINATION "${CMAKE_INSTALL_DATADIR}/sama")
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC USE_SOURCE_PERMISSIONS)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The sama maintainers")
set(CPACK_PACKAGE_DIRECTORY "${PROJECT_BINARY_DIR}")
set(CPACK_PACKAGE_DESCRIPTION "sama turns a Lua stencil file into specialized C, predicts how multigrid and
multigrid waveform relaxation converge on it, and checks that with a real solver.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gcc | clang | c-compiler, binutils") # kernels are compiled at run time
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, pkgconf, bash-completion, python3-numpy, python3-scipy")
include(CPack)
