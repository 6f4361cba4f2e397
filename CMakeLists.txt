# SPDX-License-Identifier: GPL-2.0-or-later
cmake_minimum_required(VERSION 3.16)
project(wireshark-ifit VERSION 1.1.0 LANGUAGES C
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

include_directories("${PROJECT_SOURCE_DIR}")
add_compile_definitions(IFIT_VERSION="${PROJECT_VERSION}")

add_library(ifit_objects OBJECT
    packet-bgp-psid.c
    packet-ifit-ioam.c
    packet-ifit-mark.c
    packet-ifit.c
    packet-pcep-ifit.c
    packet-pcep-psid.c
    packet-psid.c
    plugin/plugin.c
    plugin/core/basics.c
    plugin/core/findings.c
    plugin/core/ip.c
    plugin/core/journal.c
    plugin/core/report.c
    plugin/core/text.c
    plugin/core/tlv.c
    plugin/hooks/bgp.c
    plugin/hooks/bmp.c
    plugin/hooks/heuristics.c
    plugin/hooks/ipv6.c
    plugin/hooks/locate.c
    plugin/hooks/mpls.c
    plugin/hooks/pcep.c
    plugin/hooks/pcep_objects.c
    plugin/hooks/places.c
    plugin/hooks/signalling.c
    plugin/labels/cells.c
    plugin/labels/csv.c
    plugin/labels/file.c
    plugin/labels/index.c
    plugin/labels/learned.c
    plugin/labels/recognize.c
    plugin/labels/segment_tree.c
    plugin/labels/stack_rules.c
    plugin/labels/table.c
    plugin/measure/batches.c
    plugin/measure/conformance.c
    plugin/measure/delays.c
    plugin/measure/matcher.c
    plugin/measure/meter.c
    plugin/measure/sighting.c
    plugin/options/attributes.c
    plugin/options/attributes_tree.c
    plugin/options/config.c
    plugin/options/ioam.c
    plugin/options/layout.c
    plugin/options/option_tree.c
    plugin/paths/agreement.c
    plugin/paths/bgp_rules.c
    plugin/paths/claim.c
    plugin/paths/holders.c
    plugin/paths/judge.c
    plugin/paths/lifecycle.c
    plugin/paths/link.c
    plugin/paths/message.c
    plugin/paths/path.c
    plugin/paths/path_text.c
    plugin/paths/path_tree.c
    plugin/paths/pcep_rules.c
    plugin/paths/session.c
    plugin/stats/check.c
    plugin/stats/events.c
    plugin/stats/flows_table.c
    plugin/stats/paths_table.c
    plugin/stats/psid_table.c
    plugin/stats/stats.c
    plugin/stats/table.c
)
target_link_libraries(ifit_objects PUBLIC ifit::wireshark)

add_library(ifit MODULE)
target_link_libraries(ifit PRIVATE ifit_objects)
set_target_properties(ifit PROPERTIES PREFIX "")

add_executable(ifit-check
    tools/ifit-check/console.c
    tools/ifit-check/json.c
    tools/ifit-check/junit.c
    tools/ifit-check/launcher.c
    tools/ifit-check/main.c
    tools/ifit-check/result.c
    tools/ifit-check/tshark.c
)
target_link_libraries(ifit-check PRIVATE ifit::glib)

if(IFIT_INSTRUMENT STREQUAL "fuzz")
    add_subdirectory(tests/fuzz)
endif()

include(cmake/StagePlugins.cmake)
include(cmake/Install.cmake)
include(cmake/Package.cmake)
