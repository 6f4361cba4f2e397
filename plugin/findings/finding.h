/* finding.h
 * The findings, and lists of those that depend on state. plugin/show/trees/expert.c gives them names and severities.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_FINDINGS_FINDING_H
#define IFIT_FINDINGS_FINDING_H

#include "plugin/compat.h"

typedef enum {
    FINDING_BAD_LENGTH,
    FINDING_OVERRUN,
    FINDING_BAD_UPDATE,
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
    FINDING_MARK_MISSING,
    FINDING_FLOW_MISMATCH,
    FINDING_IOAM_MISMATCH,
    FINDING_AFTER_STOP,
    FINDING_INCOMPLETE,
    FINDING_LIMIT,
    FINDING_DOUBTFUL_VALUE,
    FINDING_NONSTANDARD,
    FINDING_UNKNOWN_OPTION,
    FINDING_TYPE_GUESSED,
    FINDING_TRUNCATED,
    FINDING_PSID_BAD_LENGTH,
    FINDING_PSID_MISPLACED,
    FINDING_PSID_MISSING,
    FINDING_PSID_INVALID_VALUE,
    FINDING_PSID_FEC_MISMATCH,
    FINDING_PSID_RESERVED,
    FINDING_PSID_TTL_ZERO,
    FINDING_PSID_GAL_ABOVE,
    FINDING_PSID_MSD_EXCEEDED,
    FINDING_PSID_BOTTOM_BIT_CLEAR,
    FINDING_PSID_LIMIT,
    FINDING_PSID_TTL_MISMATCH,
    FINDING_PSID_UNEXPECTED_SID,
    FINDING_PSID_AMBIGUOUS,
    FINDING_PSID_TRUNCATED,
    FINDING_COUNT
} finding_id_t;

typedef uint64_t finding_set_t;
#define FINDING_BIT(finding) (UINT64_C(1) << (finding))

/* A finding that the first pass settled, kept with its text so that every pass can show it. */
typedef struct stored_finding {
    finding_id_t id;
    const char *text;
    struct stored_finding *next;
} stored_finding_t;

/* Appends to LIST, for as long as the capture file is open. */
void finding_store(stored_finding_t **list, finding_id_t id, const char *format, ...) G_GNUC_PRINTF(3, 4) COMPAT_COLD;

#endif
