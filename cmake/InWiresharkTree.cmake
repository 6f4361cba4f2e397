# Builds the plugin as plugins/epan/ifit of Wireshark's source tree, with that tree's flags and folders.
# plugin/plugin.c takes the place of the file that the tree would generate, since it must also hook the read filter.
#
# SPDX-License-Identifier: GPL-2.0-or-later

include(WiresharkPlugin)

set(wireshark_headers "${CMAKE_SOURCE_DIR}")
include("${CMAKE_CURRENT_LIST_DIR}/WiresharkFeatures.cmake")

string(REPLACE "." ";" version_parts "${IFIT_VERSION}")
set_module_info(ifit ${version_parts} 0)
set(PLUGIN_FILES ${PLUGIN_SOURCES})
add_wireshark_plugin_library(ifit epan)
target_link_libraries(ifit epan wiretap)
install_plugin(ifit epan)
