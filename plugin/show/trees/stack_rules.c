/* stack_rules.c
 * The rules for a Path Segment's place in its label stack.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/stack_rules.h"

#include "plugin/base/text.h"
#include "plugin/decode/message.h"
#include "plugin/labels/learned.h"

#define DRAFT "draft-ietf-spring-mpls-path-segment-07 section 2"
#define RFC   "RFC 9545 section 2"

static unsigned msd;

void
stack_rules_register(module_t *preferences)
{
    prefs_register_uint_preference(preferences, "msd", "Maximum SID depth",
                                   "The most labels that a packet or a BGP segment list with a Path Segment may have. "
                                   "With 0, this is not checked.",
                                   DECIMAL, &msd);
}

static const char *
row_name(const display_t *display, const label_row_t *row)
{
    return row->name ? text_brief(display->pinfo->pool, row->name) : "(unnamed)";
}

static void
check_ttl(display_t *display, proto_item *item, const label_stack_t *stack, const psid_t *psid)
{
    uint32_t ttl = stack->entries[psid->idx].word & LABEL_TTL_MASK;
    int sid = psid->idx + psid->sid_distance;
    uint32_t sid_ttl = stack->entries[sid].word & LABEL_TTL_MASK;

    /* The TTL of the top label changes in transit. */
    if (ttl == 0)
        display_finding(display, item, FINDING_PSID_TTL_ZERO,
                        "PSID %u has TTL 0, expected 1 to 255; the egress may drop the packet (" RFC ")",
                        stack_label(stack, psid->idx));
    else if (sid > 0 && !psid->misplaced && ttl != sid_ttl)
        display_finding(display, item, FINDING_PSID_TTL_MISMATCH,
                        "PSID %u has TTL %u, expected the last SID's %u (" DRAFT "); harmless under RFC 9545",
                        stack_label(stack, psid->idx), ttl, sid_ttl);
}

static void
check_gal(display_t *display, proto_item *item, const label_stack_t *stack, const psid_t *psid)
{
    int gal = stack_find(stack, LABEL_GAL);

    if (gal >= 0 && gal < psid->idx)
        display_finding(display, item, FINDING_PSID_GAL_ABOVE,
                        "The GAL is at position %d, expected below PSID %u at position %u; the egress cannot tie "
                        "the OAM packet to its path (" DRAFT ")",
                        gal + 1, stack_label(stack, psid->idx), psid->idx + 1U);
    else if (gal >= 0 && !(stack->entries[gal].word & LABEL_BOTTOM_BIT))
        display_finding(
            display, item, FINDING_PSID_GAL_ABOVE,
            "The GAL at position %d has labels below it, expected at the bottom of a stack with PSID %u; the "
            "egress may not find the OAM message (" DRAFT ")",
            gal + 1, stack_label(stack, psid->idx));
}

void
check_psid(display_t *display, proto_item *item, const label_stack_t *stack, const psid_t *psid)
{
    uint32_t label = stack_label(stack, psid->idx);
    unsigned sid = (unsigned)(psid->idx + psid->sid_distance);

    if (psid->ambiguous)
        display_finding(display, item, FINDING_PSID_AMBIGUOUS,
                        "Label %u fits both \"%s\" and \"%s\", and no last SID tells them apart; no path is named (" RFC
                        ")",
                        label, row_name(display, psid->row), row_name(display, psid->other));
    if (psid->misplaced)
        display_finding(
            display, item, FINDING_PSID_MISPLACED,
            "PSID %u is at position %u, expected right below its last SID %u at position %u; the wrong node "
            "will read it (" RFC ")",
            label, psid->idx + 1U, stack_label(stack, sid), sid + 1);
    if (psid->unexpected_sid)
        display_finding(display, item, FINDING_PSID_UNEXPECTED_SID,
                        "PSID %u is under SID %u, but its path ends in SID %u; this is right if a binding SID was "
                        "expanded or the SRGBs differ (" RFC ")",
                        label, stack_label(stack, sid), learned_last_sid(psid->row));
    check_ttl(display, item, stack, psid);
    check_gal(display, item, stack, psid);
    if (psid->before_payload)
        display_finding(
            display, item, FINDING_PSID_BOTTOM_BIT_CLEAR,
            "PSID %u has S clear, expected set since an IP header follows; the egress will read that header "
            "as labels (" RFC ")",
            label);
    if (psid->at_limit)
        display_finding(display, item, FINDING_PSID_LIMIT,
                        "This stack has more than %d Path Segments; the rest are not shown", MAX_PSIDS_PER_STACK);
}

void
check_stack_depth(display_t *display, const label_stack_t *stack)
{
    if (msd && stack->depth > msd)
        display_finding(display, NULL, FINDING_PSID_MSD_EXCEEDED,
                        "The stack has %u labels with its PSID, expected at most %u (psid.msd); the ingress may not be "
                        "able to impose it (" RFC ")",
                        stack->depth, msd);
}

/* A list's several Path Segments serve different flows, so a packet carries one of them. */
void
check_list_depth(display_t *display, proto_item *item, const segment_list_t *list)
{
    bool has_label = false;

    for (const path_segment_t *segment = list->path_segments; segment; segment = segment->next)
        has_label |= segment->label <= LABEL_MAX;
    if (msd && has_label && !list->reverse && list->depth + 1 > msd)
        display_finding(
            display, item, FINDING_PSID_MSD_EXCEEDED,
            "%u SIDs and the PSID make %u labels, expected at most %u (psid.msd); the headend may not be able "
            "to impose them (" RFC ")",
            list->depth, list->depth + 1, msd);
}
