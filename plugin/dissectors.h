/* dissectors.h
 * What each packet-*.c offers: its registration; for a message, the part of it that the dissector shows; and for a
 * data packet, the steps of judging that several dissectors share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DISSECTORS_H
#define IFIT_DISSECTORS_H

#include "plugin/decode/message.h"
#include "plugin/measure/match/packet_view.h"
#include "plugin/show/trees/mark_tree.h"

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

/* Has a mark in any encoding judged and counted, and tells the tables. SOURCE is none for MPLS. */
mark_results_t ifit_judge_mark(pdu_t *pdu, const mark_header_t *header, packet_view_t packet, ip_address_t source);

/* Takes note of the path that a data packet's findings are about. LINK may be NULL. */
void ifit_note_link(frame_t *frame, const path_state_t *link);

/* OBSERVATION is the packet's number in the log, or NO_OBSERVATION. */
copy_figures_t ifit_copy_figures(frame_t *frame, protocol_index_t protocol, uint32_t observation);

#endif
