/* pcep_objects.h
 * Reads the standard PCEP objects and TLVs that say which path a message is about.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_PCEP_OBJECTS_H
#define IFIT_DECODE_PCEP_OBJECTS_H

#include "plugin/decode/message.h"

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
    OBJECT_VENDOR = 34,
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
} pcep_tlv_info_t;

/* The attributes of the LSP that the TLV belongs to. */
path_attrs_t *pcep_path_attrs(const pcep_tlv_info_t *info);

/* The LSP's first segment list, which is empty until its ERO has been walked. */
segment_list_t *pcep_segment_list(const pcep_tlv_info_t *info);

bool pcep_object_is_ipv6(const tlv_t *object);

/* Reads the fixed part of the object, as far as it was captured. */
void pcep_read_object(const pcep_tlv_info_t *info);

/* Reads the TLV, which is whole. */
void pcep_read_tlv(const pcep_tlv_info_t *info);

/* Adds an IFIT attributes TLV to its LSP, and to the segment list whose PATH-ATTRIB object holds it. */
ifit_attributes_t *pcep_add_ifit(const pcep_tlv_info_t *info);

/* Call it once all of an LSP's objects have been read. */
void pcep_finish_lsp(const message_t *message, path_update_t *update);

#endif
