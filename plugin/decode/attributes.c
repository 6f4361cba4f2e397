/* attributes.c
 * The rules for what an IFIT attributes TLV activates (draft-ietf-idr-sr-policy-ifit-02 section 5).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/attributes.h"

bool
attributes_look_genuine(tvbuff_t *tvb, const option_layout_t *layout, const tlv_t *tlv)
{
    tlv_reader_t reader = tlv_children(tvb, layout->format, tlv, 0);
    tlv_t option;

    if (tlv->state != TLV_WHOLE || tlv->length == 0)
        return false;
    while (tlv_next(&reader, &option)) {
        if (option.state != TLV_WHOLE || !option_fits(layout, &option))
            return false;
    }
    return true;
}

static void
take_option(ifit_attributes_t *attributes, tvbuff_t *tvb, const tlv_t *option)
{
    bool fits = option_fits(attributes->layout, option);

    if (option->state == TLV_OVERRUN || (option_is_known(option->type) && option->length != TLV_UNREAD && !fits))
        attributes->malformed = true;
    if (!fits || option->state != TLV_WHOLE)
        return;

    option_params_t params = option_read(tvb, attributes->layout, option);

    attributes->refused |= attributes->config.methods & METHOD(option->type);
    config_set(&attributes->config, (option_type_t)option->type, &params);
}

ifit_attributes_t *
attributes_decode(wmem_allocator_t *scope, tvbuff_t *tvb, const option_layout_t *layout, const tlv_t *tlv, int parent)
{
    ifit_attributes_t *attributes = wmem_new0(scope, ifit_attributes_t);
    tlv_reader_t reader = tlv_children(tvb, layout->format, tlv, 0);
    tlv_t option;

    attributes->layout = layout;
    attributes->tlv = *tlv;
    attributes->parent = parent;
    while (tlv_next(&reader, &option))
        take_option(attributes, tvb, &option);

    if (!attributes->config.methods)
        attributes->foreign = attributes_look_genuine(tvb, layout_of_other_carrier(layout), tlv);
    if (attributes->foreign || tlv->state == TLV_OVERRUN)
        attributes->malformed = true;
    if ((attributes->config.methods & METHODS_TRACE) == METHODS_TRACE)
        attributes->refused |= METHODS_TRACE;
    attributes->config.methods &= (methods_t)~attributes->refused;
    return attributes;
}

static bool
repeats(const ifit_attributes_t *earlier, const ifit_attributes_t *later)
{
    return later && later->parent == earlier->parent && later->tlv.type == earlier->tlv.type;
}

/* TLVs in different tunnels or segment lists add up; for a method that several give, the first counts. */
static void
add_to_signal(ifit_signal_t *signal, const ifit_attributes_t *attributes)
{
    if (attributes->misplaced || attributes->ignored)
        return;
    signal->empty = (signal->empty || !signal->present) && attributes->tlv.length == 0;
    signal->present = true;
    signal->type = (uint16_t)attributes->tlv.type;
    signal->guessed |= attributes->guessed;
    signal->malformed |= attributes->malformed;
    signal->cut |= attributes->tlv.state == TLV_CUT;
    signal->refused |= attributes->refused;
    if (attributes->duplicate || repeats(attributes, attributes->next))
        signal->refused |= attributes->config.methods;
    else if (signal->config.methods)
        config_fill(&signal->config, &attributes->config);
    else
        signal->config = attributes->config;
}

ifit_signal_t
attributes_combine(ifit_attributes_t *first)
{
    ifit_signal_t signal = { 0 };

    for (ifit_attributes_t *attributes = first; attributes; attributes = attributes->next) {
        if (repeats(attributes, attributes->next))
            attributes->next->duplicate = true;
        add_to_signal(&signal, attributes);
    }
    return signal;
}

ifit_signal_t
attributes_of_list(const ifit_attributes_t *first, const struct segment_list *list)
{
    ifit_signal_t signal = { 0 };

    for (const ifit_attributes_t *attributes = first; attributes; attributes = attributes->next) {
        if (attributes->list == list)
            add_to_signal(&signal, attributes);
    }
    return signal;
}
