/* plugin.c
 * The plugin's entry points, and the order in which its parts register.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include <ws_symbol_export.h>

#include "plugin/dissectors.h"
#include "plugin/hooks/locate.h"
#include "plugin/paths/judge.h"
#include "plugin/stats/stats.h"

WS_DLL_PUBLIC_DEF const char plugin_version[] = IFIT_VERSION;
WS_DLL_PUBLIC_DEF const int plugin_want_major = WIRESHARK_VERSION_MAJOR;
WS_DLL_PUBLIC_DEF const int plugin_want_minor = WIRESHARK_VERSION_MINOR;

static int proto_ids[PROTOCOL_COUNT];

static void
register_protocols(void)
{
    registered_protocol_t ifit = ifit_register();
    registered_protocol_t psid = psid_register();

    pcep_ifit_register(ifit);
    mark_register(ifit);
    ioam_register(ifit);
    bgp_psid_register(psid);
    pcep_psid_register(psid);

    proto_ids[PROTOCOL_IFIT] = ifit.id;
    proto_ids[PROTOCOL_PSID] = psid.id;
    judge_register();
    locate_register(proto_ids);
    stats_register();
}

static void
register_handoffs(void)
{
    ifit_handoff(proto_ids[PROTOCOL_IFIT]);
    pcep_ifit_handoff(proto_ids[PROTOCOL_IFIT]);
    mark_handoff(proto_ids[PROTOCOL_IFIT]);
    ioam_handoff(proto_ids[PROTOCOL_IFIT]);
    psid_handoff(proto_ids[PROTOCOL_PSID]);
    bgp_psid_handoff(proto_ids[PROTOCOL_PSID]);
    pcep_psid_handoff(proto_ids[PROTOCOL_PSID]);
    locate_handoff();
}

WS_DLL_PUBLIC_DEF void
plugin_register(void)
{
    static const proto_plugin plugin = { register_protocols, register_handoffs };

    proto_register_plugin(&plugin);
}

/* Releases before 4.4 do not ask. */
WS_DLL_PUBLIC_DEF uint32_t
plugin_describe(void)
{
    return COMPAT_PLUGIN_DESCRIPTION;
}
