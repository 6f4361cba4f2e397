/* findings.h
 * The catalogue of findings. docs/findings.md says what to do about each.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CORE_FINDINGS_H
#define IFIT_CORE_FINDINGS_H

#include "plugin/core/site.h"

typedef enum {
    FINDING_BAD_LENGTH,
    FINDING_OVERRUN,
    FINDING_CONFLICT,
    FINDING_DUPLICATE,
    FINDING_RESERVED,
    FINDING_INVALID_VALUE,
    FINDING_MISPLACED,
    FINDING_NOT_ADVERTISED,
    FINDING_REPORT_MISMATCH,
    FINDING_REJECTED,
    FINDING_FLOWMON_REUSED,
    FINDING_PERIOD_MISMATCH,
    FINDING_MODE_MISMATCH,
    FINDING_IOAM_MISMATCH,
    FINDING_AFTER_STOP,
    FINDING_LIMIT,
    FINDING_DOUBTFUL_VALUE,
    FINDING_UNKNOWN_OPTION,
    FINDING_TYPE_GUESSED,
    FINDING_TRUNCATED,
    FINDING_PSID_BAD_LENGTH,
    FINDING_PSID_MISPLACED,
    FINDING_PSID_TTL_ZERO,
    FINDING_PSID_GAL_ABOVE,
    FINDING_PSID_MSD_EXCEEDED,
    FINDING_PSID_BOTTOM_BIT_CLEAR,
    FINDING_PSID_LIMIT,
    FINDING_PSID_TTL_MISMATCH,
    FINDING_PSID_AMBIGUOUS,
    FINDING_PSID_TRUNCATED,
    FINDING_COUNT
} finding_t;

typedef uint64_t finding_set_t;
#define FINDING_BIT(finding) (UINT64_C(1) << (finding))

/* What the tap of this name gets for each finding. */
#define TAP_FINDINGS "ifit.findings"

typedef struct {
    unsigned severity; /* 1 note, 2 warning, 3 error */
    const char *name, *text;
} finding_event_t;

/* Registers a protocol's expert fields, and its "severity" and "finding" fields. */
void findings_register(protocol_index_t protocol, int proto_id);

/* Hangs a finding on ITEM, which may be NULL. */
void finding_attach(packet_info *pinfo, proto_item *item, finding_t finding, const char *text);

/* The findings' names without their protocol, such as "conflict, reserved". */
const char *findings_text(wmem_allocator_t *scope, finding_set_t findings);

#endif
