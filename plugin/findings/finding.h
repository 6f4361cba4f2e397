/* finding.h
 * A finding as data.
 *
 * Whoever raises a finding fills in its parts. Expert Information and the console show the sentence that
 * finding_sentence() makes of them, and the report shows each part under its own heading. So a part must read well in
 * both places, and nothing ever takes a sentence apart.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_FINDINGS_FINDING_H
#define IFIT_FINDINGS_FINDING_H

#include "plugin/base/address.h"
#include "plugin/base/finding_ids.h"

/* Its sentence is "SEEN, expected EXPECTED; EFFECT (SOURCE)". Only the id and what was seen must be given. */
typedef struct finding {
    finding_id_t id;
    const char *seen;     /* a clause with a capital: "PSID 900 has TTL 0" */
    const char *expected; /* a thing: "a TTL of 1 to 255" */
    const char *effect;   /* a clause: "the egress may drop the packet" */
    const char *source;   /* a specification and its section: "RFC 9545 section 2" */

    /* The device at fault. Without one it is the sender of the message, or the headend of the packet. */
    ip_address_t device;

    /* Findings with the same id, device and cause have one remedy. The cause names no frame, measured time or policy:
     * "does not offer Trace". Leave it out if the sentence names none either, and so can serve as the cause.
     * ifit-check lists a given cause once for each path, in the words of its first occurrence. */
    const char *cause;
} finding_t;

/* Formats a part. It lasts as long as the frame's dissection. */
const char *phrase(const packet_info *pinfo, const char *format, ...) G_GNUC_PRINTF(2, 3);

const char *finding_sentence(wmem_allocator_t *scope, const finding_t *finding);

/* A list of the findings that the first pass settled, kept so that every pass can show them. */
typedef struct stored_finding {
    finding_t finding;
    struct stored_finding *next;
} stored_finding_t;

/* Appends a copy of FINDING and its parts to LIST. The copy belongs to the file's results. */
void finding_keep(stored_finding_t **list, const finding_t *finding);

finding_set_t stored_finding_ids(const stored_finding_t *list);

bool findings_include(const stored_finding_t *list, finding_id_t id);

#endif
