/* plugin.c
 * The plugin's entry points, and the order in which its parts register.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#define WS_BUILD_DLL /* on Windows, exports the entry points */
#include <ws_symbol_export.h>

#include "plugin/dissectors.h"
#include "plugin/locate/stock_fields.h"

WS_DLL_PUBLIC_DEF const char plugin_version[] = IFIT_VERSION;
WS_DLL_PUBLIC_DEF const int plugin_want_major = WIRESHARK_VERSION_MAJOR;
WS_DLL_PUBLIC_DEF const int plugin_want_minor = WIRESHARK_VERSION_MINOR;

/* In alphabetical order, which puts each protocol before the dissectors that add to it. */
static void
register_protocols(void)
{
    proto_register_ifit();
    proto_register_ifit_bgp();
    proto_register_ifit_ioam();
    proto_register_ifit_mark();
    proto_register_ifit_mpls();
    proto_register_ifit_pcep();
    proto_register_psid();
    proto_register_psid_bgp();
    proto_register_psid_pcep();
    proto_register_psid_ping();
}

static void
register_handoffs(void)
{
    proto_reg_handoff_ifit();
    proto_reg_handoff_ifit_bgp();
    proto_reg_handoff_ifit_ioam();
    proto_reg_handoff_ifit_mark();
    proto_reg_handoff_ifit_mpls();
    proto_reg_handoff_ifit_pcep();
    proto_reg_handoff_psid();
    proto_reg_handoff_psid_bgp();
    proto_reg_handoff_psid_pcep();
    proto_reg_handoff_psid_ping();
}

WS_DLL_PUBLIC_DEF void
plugin_register(void)
{
    static const proto_plugin plugin = { register_protocols, register_handoffs };

    proto_register_plugin(&plugin);
    stock_fields_hook_read_filter();
}

/* Releases before 4.4 do not ask. */
WS_DLL_PUBLIC_DEF uint32_t
plugin_describe(void)
{
    return COMPAT_PLUGIN_DESCRIPTION;
}
