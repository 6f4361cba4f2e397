/* dissectors.h
 * What plugin.c calls in each dissector.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DISSECTORS_H
#define IFIT_DISSECTORS_H

#include "plugin/compat.h"

#include <epan/prefs.h>

typedef struct {
    int id;
    module_t *preferences;
} registered_protocol_t;

registered_protocol_t ifit_register(void);
void ifit_handoff(int proto_id);
void pcep_ifit_register(registered_protocol_t ifit);
void pcep_ifit_handoff(int proto_id);
void mark_register(registered_protocol_t ifit);
void mark_handoff(int proto_id);
void ioam_register(registered_protocol_t ifit);
void ioam_handoff(int proto_id);

registered_protocol_t psid_register(void);
void psid_handoff(int proto_id);
void bgp_psid_register(registered_protocol_t psid);
void bgp_psid_handoff(int proto_id);
void pcep_psid_register(registered_protocol_t psid);
void pcep_psid_handoff(int proto_id);

#endif
