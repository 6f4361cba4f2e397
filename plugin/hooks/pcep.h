/* pcep.h
 * The PCEP walker.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_HOOKS_PCEP_H
#define IFIT_HOOKS_PCEP_H

#include "plugin/paths/message.h"

typedef enum {
    OBJECT_OPEN = 1,
    OBJECT_RP = 2,
    OBJECT_NO_PATH = 3,
    OBJECT_END_POINTS = 4,
    OBJECT_ERO = 7,
    OBJECT_LSPA = 9,
    OBJECT_NOTIFICATION = 12,
    OBJECT_ERROR = 13,
    OBJECT_CLOSE = 15,
    OBJECT_OF = 21,
    OBJECT_LSP = 32,
    OBJECT_SRP = 33,
    OBJECT_ASSOCIATION = 40,
    OBJECT_PATH_ATTRIB = 45
} pcep_class_t;

/* Offsets into an ASSOCIATION object's body (RFC 8697 section 6.1). */
#define PCEP_ASSOCIATION_ID_OFFSET     6
#define PCEP_ASSOCIATION_SOURCE_OFFSET 8

#define PCEP_CLASS(object) ((pcep_class_t)((object)->type >> 8))

typedef struct {
    message_t *message;
    const tlv_t *object; /* its type is the class, object type and flags */
    const char *object_name;
    tlv_t tlv;
} pcep_offer_t;

/* Whether a message begins here, rather than the middle of one. */
bool pcep_is_message(tvbuff_t *tvb);

void pcep_walk(site_t *site);

/* The description of the LSP that the offered TLV belongs to. */
description_t *pcep_description(const pcep_offer_t *offer);

/* The LSP's first segment list, which is empty until its ERO has been walked. */
segment_list_t *pcep_segment_list(const pcep_offer_t *offer);

#endif
