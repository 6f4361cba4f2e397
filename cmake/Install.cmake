# Install and uninstall. Where the plugin goes depends on the prefix, which "cmake --install" may change,
# so that part is decided by a script at install time.
#
# SPDX-License-Identifier: GPL-2.0-or-later

include(GNUInstallDirs)

install(TARGETS ifit-check)
install(FILES tools/ifit-check/ifit-check.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES README.md CONTRIBUTING.md COPYING DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(DIRECTORY docs test-captures DESTINATION "${CMAKE_INSTALL_DOCDIR}")

configure_file(cmake/InstallPlugin.cmake.in InstallPlugin.cmake @ONLY)
install(CODE "set(plugin \"$<TARGET_FILE:ifit>\")")
install(SCRIPT "${PROJECT_BINARY_DIR}/InstallPlugin.cmake")

add_custom_target(uninstall
    COMMAND "${CMAKE_COMMAND}" "-DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt"
            -P "${PROJECT_SOURCE_DIR}/cmake/Uninstall.cmake"
    VERBATIM)
