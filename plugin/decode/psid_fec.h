/* psid_fec.h
 * The six FEC sub-TLVs with which an LSP ping names a Path Segment's path (RFC 9884 section 3).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_PSID_FEC_H
#define IFIT_DECODE_PSID_FEC_H

#include "plugin/base/address.h"
#include "plugin/base/tlv.h"
#include "plugin/decode/message.h"

#define FEC_WORD 4

/* From the end of the policy's fields. */
#define FEC_ORIGIN_OFFSET        0
#define FEC_RESERVED_OFFSET      1
#define FEC_RESERVED_SIZE        3
#define FEC_ORIGINATOR_OFFSET    4
#define FEC_DISCRIMINATOR_OFFSET 24
#define FEC_LIST_ID_OFFSET       28

/* What the Path Segment stands for, in the order of the types. */
typedef enum {
    FEC_OF_POLICY,
    FEC_OF_CANDIDATE_PATH,
    FEC_OF_SEGMENT_LIST,
    FEC_SCOPES
} fec_scope_t;

typedef struct {
    tlv_t tlv;
    fec_scope_t scope;
    int address_size;
    int policy_size;   /* of the headend, the color and the endpoint */
    int needed_length; /* by its type */

    ip_address_t headend, endpoint; /* none unless all of the policy was captured */
    uint32_t color;
    uint32_t reserved;

    /* As far as its scope goes, and only if it is whole. */
    bool is_whole;
    originator_t originator;
    uint32_t discriminator, list_id;
} psid_fec_t;

/* False if TLV is a FEC of another kind. */
bool psid_fec_read(psid_fec_t *fec, tvbuff_t *tvb, const tlv_t *tlv);

#endif
