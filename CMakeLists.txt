# SPDX-License-Identifier: GPL-2.0-or-later
string(TOLOWER "${CMAKE_PROJECT_NAME}" outer_project)
if(NOT outer_project STREQUAL "wireshark")
    cmake_minimum_required(VERSION 3.16)
endif()
set(IFIT_VERSION 1.2.0)

include(cmake/Sources.cmake)

include_directories("${CMAKE_CURRENT_SOURCE_DIR}")
add_compile_definitions(IFIT_VERSION="${IFIT_VERSION}")

if(outer_project STREQUAL "wireshark")
    include(cmake/InWiresharkTree.cmake)
    return()
endif()

project(wireshark-ifit VERSION ${IFIT_VERSION} LANGUAGES C
        DESCRIPTION "IFIT and Path Segment plugin for Wireshark")

set(IFIT_INSTRUMENT "" CACHE STRING "For development: sanitize, coverage or fuzz")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/UseWireshark.cmake)
include(cmake/CompilerFlags.cmake)

add_library(ifit_objects OBJECT ${PLUGIN_SOURCES})
target_link_libraries(ifit_objects PUBLIC ifit::wireshark)

add_library(ifit MODULE)
target_link_libraries(ifit PRIVATE ifit_objects)
set_target_properties(ifit PROPERTIES PREFIX "")

add_executable(ifit-check ${CHECK_SOURCES})
target_link_libraries(ifit-check PRIVATE ifit::wiretap $<$<BOOL:${UNIX}>:m>)

if(IFIT_INSTRUMENT STREQUAL "fuzz")
    add_subdirectory(tests/fuzz)
endif()

include(cmake/StagePlugins.cmake)
include(cmake/Install.cmake)
include(cmake/Package.cmake)
