/* finding.c
 * A finding as data.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/findings/finding.h"

#include "plugin/base/owner.h"

const char *
phrase(const packet_info *pinfo, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const char *text = wmem_strdup_vprintf(pinfo->pool, format, arguments);
    va_end(arguments);
    return text;
}

const char *
finding_sentence(wmem_allocator_t *scope, const finding_t *finding)
{
    wmem_strbuf_t *sentence = wmem_strbuf_new(scope, finding->seen);

    if (finding->expected)
        wmem_strbuf_append_printf(sentence, ", expected %s", finding->expected);
    if (finding->effect)
        wmem_strbuf_append_printf(sentence, "; %s", finding->effect);
    if (finding->source)
        wmem_strbuf_append_printf(sentence, " (%s)", finding->source);
    return wmem_strbuf_finalize(sentence);
}

static const char *
keep_part(const char *part)
{
    return part ? wmem_strdup(results_scope(), part) : NULL;
}

void
finding_keep(stored_finding_t **list, const finding_t *finding)
{
    while (*list)
        list = &(*list)->next;
    *list = wmem_new0(results_scope(), stored_finding_t);
    (*list)->finding = (finding_t){
        .id = finding->id,
        .seen = keep_part(finding->seen),
        .expected = keep_part(finding->expected),
        .effect = keep_part(finding->effect),
        .source = keep_part(finding->source),
        .device = finding->device,
        .cause = keep_part(finding->cause),
    };
}

finding_set_t
stored_finding_ids(const stored_finding_t *list)
{
    finding_set_t ids = 0;

    for (; list; list = list->next)
        ids |= FINDING_BIT(list->finding.id);
    return ids;
}

bool
findings_include(const stored_finding_t *list, finding_id_t id)
{
    while (list && list->finding.id != id)
        list = list->next;
    return list != NULL;
}
