/* message.c
 * Builds the plain structs that stand for one BGP or PCEP message.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/paths/message.h"

#include "plugin/core/text.h"

static wmem_allocator_t *
scope_of(const message_t *message)
{
    return message->site->visit->pinfo->pool;
}

message_t
message_new(site_t *site, carrier_t carrier, message_kind_t kind)
{
    return (message_t){
        .site = site,
        .carrier = carrier,
        .kind = kind,
        .span = { 0, (int)tvb_captured_length(site->tvb) },
        .stateless = site->quoted,
    };
}

description_t *
description_new(const message_t *message)
{
    return wmem_new0(scope_of(message), description_t);
}

mention_t *
message_add_mention(message_t *message, description_t *description, span_t span)
{
    mention_t *mention = wmem_new0(scope_of(message), mention_t);

    mention->description = description;
    mention->span = span;
    mention->stated.carrier = message->carrier;
    mention->identity = &mention->stated;
    return LIST_APPEND(message->mentions, message->last_mention, mention);
}

segment_list_t *
description_add_list(const message_t *message, description_t *description, const tlv_t *tlv)
{
    segment_list_t *list = wmem_new0(scope_of(message), segment_list_t);

    list->tlv = *tlv;
    list->last_label = LABEL_NONE;
    return LIST_APPEND(description->lists, description->last_list, list);
}

path_segment_t *
description_add_path_segment(const message_t *message, description_t *description, segment_list_t *list,
                             const tlv_t *tlv)
{
    path_segment_t *segment = wmem_new0(scope_of(message), path_segment_t);

    segment->tlv = *tlv;
    segment->label = LABEL_NONE;
    description->has_path_segment = true;
    return LIST_APPEND(list->path_segments, list->last_path_segment, segment);
}

ifit_attributes_t *
description_add_attributes(const message_t *message, description_t *description, const tlv_t *tlv, int parent)
{
    ifit_attributes_t *attributes =
        attributes_decode(scope_of(message), message->site->tvb, &option_layouts[message->carrier], tlv, parent);

    return LIST_APPEND(description->attributes, description->last_attributes, attributes);
}

void
description_check_part(description_t *description, const tlv_t *tlv, const char *part)
{
    if (tlv->state == TLV_WHOLE)
        return;
    description->cut |= tlv->state == TLV_CUT;
    if (!description->damaged_part || (tlv->state == TLV_OVERRUN && description->damage.state == TLV_CUT)) {
        description->damage = *tlv;
        description->damaged_part = part;
    }
}

void
description_finish(description_t *description)
{
    description->signal = attributes_combine(description->attributes);
    description->signal.cut |= description->cut;
    description->signal.malformed |= description->damage.state == TLV_OVERRUN;
}

const char *
description_name(const message_t *message, const description_t *description, name_kind_t kind)
{
    span_t span = description->names[kind];

    if (span.length == 0)
        return NULL;

    const uint8_t *bytes = tvb_memdup(scope_of(message), message->site->tvb, span.offset, (size_t)span.length);
    const char *name = text_printable(scope_of(message), bytes, (size_t)span.length);

    return *name ? name : NULL;
}

const char *
description_best_name(const message_t *message, const description_t *description)
{
    const char *name = NULL;

    for (name_kind_t kind = 0; kind < NAME_COUNT && !name; kind++)
        name = description_name(message, description, kind);
    return name;
}
