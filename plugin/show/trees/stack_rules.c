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
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_PSID_TTL_ZERO,
                            .seen = phrase(display->pinfo, "PSID %u has TTL 0", stack_label(stack, psid->idx)),
                            .expected = "a TTL of 1 to 255",
                            .effect = "the egress may drop the packet",
                            .source = RFC,
                        });
    else if (sid > 0 && !psid->misplaced && ttl != sid_ttl)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_PSID_TTL_MISMATCH,
                            .seen = phrase(display->pinfo, "PSID %u has TTL %u", stack_label(stack, psid->idx), ttl),
                            .expected = phrase(display->pinfo, "the last SID's TTL of %u", sid_ttl),
                            .effect = "this is harmless under RFC 9545",
                            .source = DRAFT,
                        });
}

static void
check_gal(display_t *display, proto_item *item, const label_stack_t *stack, const psid_t *psid)
{
    int gal = stack_find(stack, LABEL_GAL);

    if (gal >= 0 && gal < psid->idx)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_PSID_GAL_ABOVE,
                            .seen = phrase(display->pinfo, "The GAL is at position %d", gal + 1),
                            .expected = phrase(display->pinfo, "a place below PSID %u at position %u",
                                               stack_label(stack, psid->idx), psid->idx + 1U),
                            .effect = "the egress cannot tie the OAM packet to its path",
                            .source = DRAFT,
                        });
    else if (gal >= 0 && !(stack->entries[gal].word & LABEL_BOTTOM_BIT))
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_PSID_GAL_ABOVE,
                            .seen = phrase(display->pinfo, "The GAL at position %d has labels below it", gal + 1),
                            .expected = phrase(display->pinfo, "the GAL at the bottom of a stack with PSID %u",
                                               stack_label(stack, psid->idx)),
                            .effect = "the egress may not find the OAM message",
                            .source = DRAFT,
                        });
}

void
check_psid(display_t *display, proto_item *item, const label_stack_t *stack, const psid_t *psid)
{
    uint32_t label = stack_label(stack, psid->idx);
    unsigned sid = (unsigned)(psid->idx + psid->sid_distance);

    if (psid->ambiguous)
        display_finding(
            display, item,
            &(finding_t){
                .id = FINDING_PSID_AMBIGUOUS,
                .seen = phrase(display->pinfo, "Label %u fits both \"%s\" and \"%s\", and no last SID tells them apart",
                               label, row_name(display, psid->row), row_name(display, psid->other)),
                .effect = "no path is named",
                .source = RFC,
                .cause = phrase(display->pinfo, "label %u fits several paths", label),
            });
    if (psid->misplaced)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_PSID_MISPLACED,
                            .seen = phrase(display->pinfo, "PSID %u is at position %u", label, psid->idx + 1U),
                            .expected = phrase(display->pinfo, "the place right below its last SID %u at position %u",
                                               stack_label(stack, sid), sid + 1),
                            .effect = "the wrong node will read it",
                            .source = RFC,
                        });
    if (psid->unexpected_sid)
        display_finding(
            display, item,
            &(finding_t){
                .id = FINDING_PSID_UNEXPECTED_SID,
                .seen = phrase(display->pinfo, "PSID %u is under SID %u", label, stack_label(stack, sid)),
                .expected = phrase(display->pinfo, "SID %u, in which its path ends", learned_last_sid(psid->row)),
                .effect = "this is right if a binding SID was expanded or the SRGBs differ",
                .source = RFC,
            });
    check_ttl(display, item, stack, psid);
    check_gal(display, item, stack, psid);
    if (psid->before_payload)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_PSID_BOTTOM_BIT_CLEAR,
                            .seen = phrase(display->pinfo, "PSID %u has S clear", label),
                            .expected = "S set, since an IP header follows",
                            .effect = "the egress will read that header as labels",
                            .source = RFC,
                        });
    if (psid->at_limit)
        display_finding(
            display, item,
            &(finding_t){
                .id = FINDING_PSID_LIMIT,
                .seen = phrase(display->pinfo, "This stack has more than %d Path Segments", MAX_PSIDS_PER_STACK),
                .effect = "the rest are not shown",
            });
}

void
check_stack_depth(display_t *display, const label_stack_t *stack)
{
    if (msd && stack->depth > msd)
        display_finding(display, NULL,
                        &(finding_t){
                            .id = FINDING_PSID_MSD_EXCEEDED,
                            .seen = phrase(display->pinfo, "The stack has %u labels with its PSID", stack->depth),
                            .expected = phrase(display->pinfo, "at most %u labels (psid.msd)", msd),
                            .effect = "the ingress may not be able to impose it",
                            .source = RFC,
                        });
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
            display, item,
            &(finding_t){
                .id = FINDING_PSID_MSD_EXCEEDED,
                .seen = phrase(display->pinfo, "%u SIDs and the PSID make %u labels", list->depth, list->depth + 1),
                .expected = phrase(display->pinfo, "at most %u labels (psid.msd)", msd),
                .effect = "the headend may not be able to impose them",
                .source = RFC,
            });
}
