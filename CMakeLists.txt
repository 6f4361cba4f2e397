# SPDX-License-Identifier: GPL-2.0-or-later
string(TOLOWER "${CMAKE_PROJECT_NAME}" outer_project)
if(NOT outer_project STREQUAL "wireshark")
    cmake_minimum_required(VERSION 3.16)
endif()
set(IFIT_VERSION 1.2.0)

# In the order of the steps that a frame takes; see docs/architecture.md.
set(DISSECTOR_SOURCES
    packet-bgp-ifit.c
    packet-bgp-psid.c
    packet-ifit-ioam.c
    packet-ifit-mark.c
    packet-ifit-mpls.c
    packet-ifit.c
    packet-pcep-ifit.c
    packet-pcep-psid.c
    packet-psid-ping.c
    packet-psid.c
)
set(BASE_SOURCES
    plugin/base/address.c
    plugin/base/arena.c
    plugin/base/digest_map.c
    plugin/base/findings.c
    plugin/base/ip.c
    plugin/base/journal.c
    plugin/base/link_layer.c
    plugin/base/map.c
    plugin/base/protocols.c
    plugin/base/text.c
    plugin/base/tlv.c
)
set(LOCATE_SOURCES
    plugin/locate/locations.c
    plugin/locate/stock_fields.c
    plugin/locate/tcp_header.c
)
set(WALK_SOURCES
    plugin/walk/bgp.c
    plugin/walk/bgp_tunnel.c
    plugin/walk/bmp.c
    plugin/walk/heuristics.c
    plugin/walk/ipv6.c
    plugin/walk/lsp_ping.c
    plugin/walk/mpls.c
    plugin/walk/pcep.c
)
set(DECODE_SOURCES
    plugin/decode/attributes.c
    plugin/decode/bgp_open.c
    plugin/decode/bgp_validity.c
    plugin/decode/code_points.c
    plugin/decode/config.c
    plugin/decode/ioam_trace.c
    plugin/decode/layout.c
    plugin/decode/mark.c
    plugin/decode/message.c
    plugin/decode/pcep_objects.c
    plugin/decode/srv6.c
)
set(POLICIES_SOURCES
    plugin/policies/agreement.c
    plugin/policies/bgp_rules.c
    plugin/policies/evidence.c
    plugin/policies/gaps.c
    plugin/policies/judge.c
    plugin/policies/kept_lists.c
    plugin/policies/lifecycle.c
    plugin/policies/link.c
    plugin/policies/lsp.c
    plugin/policies/lsp_names.c
    plugin/policies/path.c
    plugin/policies/path_index.c
    plugin/policies/path_state.c
    plugin/policies/path_text.c
    plugin/policies/pcep_rules.c
    plugin/policies/policy.c
    plugin/policies/restarts.c
    plugin/policies/reuse.c
    plugin/policies/route.c
    plugin/policies/session.c
    plugin/policies/stream.c
    plugin/policies/tails.c
    plugin/policies/type_guess.c
)
set(LABELS_SOURCES
    plugin/labels/cells.c
    plugin/labels/csv.c
    plugin/labels/file.c
    plugin/labels/header.c
    plugin/labels/index.c
    plugin/labels/learned.c
    plugin/labels/pings.c
    plugin/labels/recognize.c
    plugin/labels/table.c
)
set(TRAFFIC_SOURCES
    plugin/traffic/alike.c
    plugin/traffic/batches.c
    plugin/traffic/conformance.c
    plugin/traffic/copies.c
    plugin/traffic/counting.c
    plugin/traffic/graph.c
    plugin/traffic/groups.c
    plugin/traffic/ioam_flows.c
    plugin/traffic/ioam_rules.c
    plugin/traffic/ioam_text.c
    plugin/traffic/mark_rules.c
    plugin/traffic/marked_flows.c
    plugin/traffic/measure.c
    plugin/traffic/notes.c
    plugin/traffic/packet_rules.c
    plugin/traffic/points.c
    plugin/traffic/psid_flows.c
    plugin/traffic/sequences.c
    plugin/traffic/signature.c
    plugin/traffic/stamps.c
    plugin/traffic/timeline.c
    plugin/traffic/timestamps.c
    plugin/traffic/verdicts.c
    plugin/traffic/watch.c
)
set(SHOW_SOURCES
    plugin/show/agreement_tree.c
    plugin/show/attributes_tree.c
    plugin/show/blame.c
    plugin/show/check.c
    plugin/show/display.c
    plugin/show/expert.c
    plugin/show/flag_names.c
    plugin/show/ioam_bits.c
    plugin/show/mark_extension_tree.c
    plugin/show/mark_tree.c
    plugin/show/option_tree.c
    plugin/show/packet_tree.c
    plugin/show/path_tree.c
    plugin/show/segment_tree.c
    plugin/show/stack_rules.c
    plugin/show/tables/batches_table.c
    plugin/show/tables/console.c
    plugin/show/tables/dialog.c
    plugin/show/tables/figure_cells.c
    plugin/show/tables/flow_rows.c
    plugin/show/tables/flows_table.c
    plugin/show/tables/hops_table.c
    plugin/show/tables/ioam_table.c
    plugin/show/tables/path_rows.c
    plugin/show/tables/paths_table.c
    plugin/show/tables/policies_table.c
    plugin/show/tables/policy_rows.c
    plugin/show/tables/psid_table.c
    plugin/show/tables/rows.c
    plugin/show/tables/table.c
    plugin/show/tables/tables.c
    plugin/show/tables/timeline_table.c
    plugin/show/tail_tree.c
    plugin/show/taps.c
    plugin/show/trace_tree.c
)

set(PLUGIN_SOURCES plugin/plugin.c ${DISSECTOR_SOURCES} ${BASE_SOURCES} ${LOCATE_SOURCES} ${WALK_SOURCES}
    ${DECODE_SOURCES} ${POLICIES_SOURCES} ${LABELS_SOURCES} ${TRAFFIC_SOURCES} ${SHOW_SOURCES})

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

set(CHECK_SOURCES
    tools/ifit-check/console.c
    tools/ifit-check/csv.c
    tools/ifit-check/gate.c
    tools/ifit-check/json.c
    tools/ifit-check/junit.c
    tools/ifit-check/launcher.c
    tools/ifit-check/main.c
    tools/ifit-check/merge.c
    tools/ifit-check/options.c
    tools/ifit-check/report/diagram.c
    tools/ifit-check/report/findings.c
    tools/ifit-check/report/flows.c
    tools/ifit-check/report/page.c
    tools/ifit-check/report/parts.c
    tools/ifit-check/report/plots.c
    tools/ifit-check/report/policies.c
    tools/ifit-check/report/style.c
    tools/ifit-check/report/verdict.c
    tools/ifit-check/result.c
    tools/ifit-check/sheet.c
    tools/ifit-check/tshark.c
)
add_executable(ifit-check ${CHECK_SOURCES})
target_link_libraries(ifit-check PRIVATE ifit::glib $<$<BOOL:${UNIX}>:m>)

if(IFIT_INSTRUMENT STREQUAL "fuzz")
    add_subdirectory(tests/fuzz)
endif()

include(cmake/StagePlugins.cmake)
include(cmake/Install.cmake)
include(cmake/Package.cmake)
