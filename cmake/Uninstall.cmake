# Removes the files that the last "cmake --install" listed in MANIFEST.
#
# SPDX-License-Identifier: GPL-2.0-or-later

if(NOT EXISTS "${MANIFEST}")
    message(FATAL_ERROR "Nothing was installed from this build folder: ${MANIFEST} is missing.")
endif()

file(STRINGS "${MANIFEST}" installed ENCODING UTF-8)
foreach(name IN LISTS installed)
    set(path "$ENV{DESTDIR}${name}")
    message(STATUS "Removing: ${path}")
    file(REMOVE "${path}")
    if(EXISTS "${path}")
        message(FATAL_ERROR "Cannot remove ${path}. Uninstall as the user who installed it.")
    endif()

    # An empty profile folder would still be listed as a profile.
    get_filename_component(folder "${path}" DIRECTORY)
    while(folder MATCHES "/(profiles/IFIT|doc/wireshark-ifit(/[^/]+)?)$")
        file(GLOB remaining "${folder}/*")
        if(remaining)
            break()
        endif()
        file(REMOVE_RECURSE "${folder}")
        get_filename_component(folder "${folder}" DIRECTORY)
    endwhile()
endforeach()
