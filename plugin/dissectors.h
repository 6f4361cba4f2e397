/* dissectors.h
 * What each packet-*.c offers: its registration, and for a message, the part of it that the dissector shows.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DISSECTORS_H
#define IFIT_DISSECTORS_H

#include "plugin/decode/message.h"

void proto_register_ifit(void);
void proto_register_ifit_bgp(void);
void proto_register_ifit_ioam(void);
void proto_register_ifit_mark(void);
void proto_register_ifit_mpls(void);
void proto_register_ifit_pcep(void);
void proto_register_psid(void);
void proto_register_psid_bgp(void);
void proto_register_psid_pcep(void);
void proto_register_psid_ping(void);

void proto_reg_handoff_ifit(void);
void proto_reg_handoff_ifit_bgp(void);
void proto_reg_handoff_ifit_ioam(void);
void proto_reg_handoff_ifit_mark(void);
void proto_reg_handoff_ifit_mpls(void);
void proto_reg_handoff_ifit_pcep(void);
void proto_reg_handoff_psid(void);
void proto_reg_handoff_psid_bgp(void);
void proto_reg_handoff_psid_pcep(void);
void proto_reg_handoff_psid_ping(void);

void ifit_bgp_show(const message_t *message);
void ifit_pcep_show(const message_t *message);
void psid_bgp_show(const message_t *message);
void psid_pcep_show(const message_t *message);

#endif
