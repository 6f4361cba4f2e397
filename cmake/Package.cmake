# The Debian package. A plugin loads in one major.minor only, so the name and the dependency both say which.
#
# SPDX-License-Identifier: GPL-2.0-or-later

math(EXPR next_minor "${WIRESHARK_MINOR} + 1")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME "wireshark${WIRESHARK_RELEASE}-ifit")
set(CPACK_PACKAGE_CONTACT "The wireshark-ifit project")
set(CPACK_PACKAGE_DESCRIPTION "Decodes IFIT in BGP SR Policy and PCEP, MPLS Path Segments, Alternate Marking and\n\
IOAM, and says what telemetry is in effect on each path. Includes ifit-check.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "tshark (>= ${WIRESHARK_RELEASE}), tshark (<< ${WIRESHARK_MAJOR}.${next_minor})")

# The builds for all releases have ifit-check in common, so one takes the place of another.
set(CPACK_DEBIAN_PACKAGE_PROVIDES wireshark-ifit)
set(CPACK_DEBIAN_PACKAGE_CONFLICTS wireshark-ifit)
set(CPACK_DEBIAN_PACKAGE_REPLACES wireshark-ifit)

include(CPack)
