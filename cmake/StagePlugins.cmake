# A folder for WIRESHARK_PLUGIN_DIR, which tools/with-plugin uses to run this build without installing it.
# That variable takes the place of Wireshark's own folder, so the stock plugins are linked in beside ours.
#
# SPDX-License-Identifier: GPL-2.0-or-later

if(NOT UNIX)
    return()
endif()

set(stage "${PROJECT_BINARY_DIR}/plugins/${WIRESHARK_RELEASE_FOLDER}")
get_filename_component(stock "${WIRESHARK_PLUGIN_FOLDER}" DIRECTORY)
file(GLOB stock_plugins RELATIVE "${stock}" "${stock}/*/*.so")
list(REMOVE_ITEM stock_plugins epan/ifit.so)

file(MAKE_DIRECTORY "${stage}/epan")
file(CREATE_LINK ../../../ifit.so "${stage}/epan/ifit.so" SYMBOLIC)
foreach(plugin IN LISTS stock_plugins)
    get_filename_component(kind "${plugin}" DIRECTORY)
    file(MAKE_DIRECTORY "${stage}/${kind}")
    file(CREATE_LINK "${stock}/${plugin}" "${stage}/${plugin}" SYMBOLIC)
endforeach()
