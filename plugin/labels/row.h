/* row.h
 * What is known of a Path Segment, whether configured or learned.
 *
 * Nothing in a label stack says that a label is a Path Segment (RFC 9545), so a row has to say it. Configured rows come
 * from the UAT and the label file (table.h), and are found in index.h. Learned rows come from BGP and PCEP (learned.h),
 * and hold while their path does. recognize.h goes down a stack and asks both. A label is local to its egress, so a row
 * is found by the label and the SID above it. If the rows of two different paths fit, the label is ambiguous.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_LABELS_ROW_H
#define IFIT_LABELS_ROW_H

#include "plugin/base/address.h"
#include "plugin/base/label.h"
#include "plugin/base/origin.h"

/* Rows are looked up by label and by the SID right above it, or by one of these. */
#define SID_ANYWHERE (LABEL_MAX + 1) /* rows that have no last SID */
#define SID_SOME     (LABEL_MAX + 2) /* rows that have one, whichever it is */

/* The values of psid.role. */
typedef enum {
    ROLE_NONE,
    ROLE_PRIMARY,
    ROLE_SECONDARY
} role_t;

/* What tells a row's path from others. The values of each kind are numbered by themselves (intern.h). */
typedef enum {
    IDENTIFIED_BY_NOTHING,
    IDENTIFIED_BY_NAME,
    IDENTIFIED_BY_LAST_SIDS,
    IDENTIFIED_BY_SIGNALLING /* its name, color and endpoint */
} identified_by_t;

static inline uint64_t
row_identity(identified_by_t kind, uint32_t number)
{
    return (uint64_t)kind << 32 | number;
}

/* A row never changes, and lasts at least as long as the network (owner.h). */
typedef struct label_row {
    const char *name, *group;     /* or NULL */
    uint64_t identity;            /* equal exactly for rows that stand for the same path */
    uint32_t label;               /* LABEL_NONE if the row has several */
    const ip_address_t *sid;      /* the SRv6 SID that the label stands for, or NULL */
    uint32_t reverse;             /* or LABEL_NONE */
    const origin_t *signalled_in; /* NULL for a configured row */
    role_t role;
    const struct path *path;               /* that signalled it; NULL for a configured row */
    const struct identity *path_identity;  /* as it was then */
    const struct label_row *next_in_group; /* configured rows with a single label */
} label_row_t;

/* The first two different paths that fit a label. */
typedef struct {
    const label_row_t *rows[2];
    const struct index_entry *route; /* the entries of the first, if it was learned */
} fitting_rows_t;

static inline void
fitting_rows_add(fitting_rows_t *fitting, const label_row_t *row)
{
    if (!fitting->rows[0])
        fitting->rows[0] = row;
    else if (row && !fitting->rows[1] && row->identity != fitting->rows[0]->identity)
        fitting->rows[1] = row;
}

#endif
