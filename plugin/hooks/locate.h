/* locate.h
 * The postdissector that learns from stock Wireshark's fields where each site lies.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_HOOKS_LOCATE_H
#define IFIT_HOOKS_LOCATE_H

#include "plugin/core/site.h"

/* Registers the hooks. PROTO_IDS are the plugin's protocols. */
void locate_register(const int proto_ids[PROTOCOL_COUNT]);

/* Call once all protocols are registered. */
void locate_handoff(void);

#endif
