# Differences between Wireshark releases that the version number does not tell. plugin/compat.h uses them.
#
# SPDX-License-Identifier: GPL-2.0-or-later

find_file(WIRESHARK_STAT_HEADER epan/stat_tap_ui.h HINTS ${wireshark_headers} PATH_SUFFIXES wireshark)
file(STRINGS "${WIRESHARK_STAT_HEADER}" stat_init_result REGEX "bool *\\( *\\* *(stat_)?tap_init_cb")
if(stat_init_result)
    add_compile_definitions(HAVE_STAT_INIT_RESULT)
endif()
