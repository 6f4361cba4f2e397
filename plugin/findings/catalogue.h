/* catalogue.h
 * The kinds of finding, with their names and severities. docs/findings.md says what to do about each.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_FINDINGS_CATALOGUE_H
#define IFIT_FINDINGS_CATALOGUE_H

#include "plugin/base/finding_ids.h"
#include "plugin/base/protocols.h"

/* The values of ifit.severity and psid.severity. */
typedef enum {
    SEVERITY_NOTE = 1,
    SEVERITY_WARNING,
    SEVERITY_ERROR
} severity_t;

extern const value_string severity_names[];

typedef struct {
    const char *name; /* also a display filter, which begins with its protocol's */
    int group;        /* in Expert Information */
    severity_t severity;
    const char *summary;
} finding_kind_t;

extern const finding_kind_t finding_kinds[FINDING_COUNT];

static inline const char *
finding_name(finding_id_t finding)
{
    return finding_kinds[finding].name;
}

static inline severity_t
finding_severity(finding_id_t finding)
{
    return finding_kinds[finding].severity;
}

protocol_index_t finding_protocol(finding_id_t finding);

/* Whether it tells of a limit of the capture or of the plugin, so that no device is at fault. */
bool finding_blames_capture(finding_id_t finding);

/* The findings' names without their protocol, such as "conflict, reserved". */
const char *findings_text(wmem_allocator_t *scope, finding_set_t findings);

#endif
