# Finds Wireshark and GLib, and defines:
#   ifit::wireshark               the target that the plugin links to
#   ifit::wiretap                 the same without the dissectors, for ifit-check
#   WIRESHARK_RELEASE             major.minor: the only release that will load this build
#   WIRESHARK_RELEASE_FOLDER      its name in plugin paths: 4.4, or 4-4 in an app bundle of macOS
#   WIRESHARK_PLUGIN_FOLDER       where that release looks for everyone's dissector plugins
#   WIRESHARK_PREFIX              where it is installed
#
# SPDX-License-Identifier: GPL-2.0-or-later

find_package(PkgConfig REQUIRED)
pkg_check_modules(GLIB REQUIRED IMPORTED_TARGET glib-2.0>=2.60 gio-2.0)
find_package(Threads REQUIRED)
add_library(ifit::wiretap INTERFACE IMPORTED)
target_link_libraries(ifit::wiretap INTERFACE PkgConfig::GLIB Threads::Threads)

add_library(ifit::wireshark INTERFACE IMPORTED)
pkg_check_modules(EPAN QUIET IMPORTED_TARGET wireshark)
find_package(Wireshark CONFIG QUIET)

# Debian 12 has no CMake package.
if(Wireshark_FOUND AND TARGET epan)
    target_link_libraries(ifit::wireshark INTERFACE epan wiretap PkgConfig::GLIB)
    target_link_libraries(ifit::wiretap INTERFACE wiretap wsutil)
    get_target_property(wireshark_headers epan INTERFACE_INCLUDE_DIRECTORIES)
    set(WIRESHARK_PREFIX "${Wireshark_INSTALL_PREFIX}")
    set(wireshark_plugins "${Wireshark_PLUGIN_INSTALL_DIR}")
elseif(EPAN_FOUND)
    find_library(WIRETAP_LIBRARY wiretap HINTS ${EPAN_LIBRARY_DIRS})
    target_link_libraries(ifit::wireshark INTERFACE PkgConfig::EPAN "${WIRETAP_LIBRARY}")
    find_library(WSUTIL_LIBRARY wsutil HINTS ${EPAN_LIBRARY_DIRS})
    target_link_libraries(ifit::wiretap INTERFACE "${WIRETAP_LIBRARY}" "${WSUTIL_LIBRARY}")
    set(wireshark_headers ${EPAN_INCLUDE_DIRS})
    pkg_get_variable(WIRESHARK_PREFIX wireshark prefix)
    pkg_get_variable(wireshark_plugins wireshark plugindir)
else()
    message(FATAL_ERROR "Wireshark's development files were not found. On Debian, install libwireshark-dev.")
endif()
target_include_directories(ifit::wiretap INTERFACE ${wireshark_headers})

find_file(WIRESHARK_VERSION_HEADER ws_version.h HINTS ${wireshark_headers} PATH_SUFFIXES wireshark)
file(READ "${WIRESHARK_VERSION_HEADER}" version_text)
string(REGEX MATCH "VERSION_MAJOR +([0-9]+)[^0-9]+VERSION_MINOR +([0-9]+)" version_text "${version_text}")
set(WIRESHARK_MAJOR "${CMAKE_MATCH_1}")
set(WIRESHARK_MINOR "${CMAKE_MATCH_2}")
set(WIRESHARK_RELEASE "${WIRESHARK_MAJOR}.${WIRESHARK_MINOR}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${WIRESHARK_VERSION_HEADER}")
if(WIRESHARK_RELEASE VERSION_LESS 4.0)
    message(FATAL_ERROR "Wireshark 4.0 or later is needed; found ${WIRESHARK_RELEASE}.")
endif()

# An app bundle of macOS cannot be signed if a folder in it has a dot in its name.
get_filename_component(WIRESHARK_RELEASE_FOLDER "${wireshark_plugins}" NAME)
if(NOT WIRESHARK_RELEASE_FOLDER MATCHES "^[0-9]+[.-][0-9]+$")
    set(WIRESHARK_RELEASE_FOLDER "${WIRESHARK_RELEASE}")
    if(APPLE)
        string(REPLACE "." "-" WIRESHARK_RELEASE_FOLDER "${WIRESHARK_RELEASE}")
    endif()
endif()

include("${CMAKE_CURRENT_LIST_DIR}/WiresharkFeatures.cmake")
get_filename_component(WIRESHARK_PLUGIN_FOLDER "${wireshark_plugins}/epan" ABSOLUTE BASE_DIR "${WIRESHARK_PREFIX}")
message(STATUS "Building for Wireshark ${WIRESHARK_RELEASE}, which loads ${WIRESHARK_PLUGIN_FOLDER}")
