/* attributes_tree.c
 * The subtree of an IFIT attributes TLV, with the findings that concern its options together.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/trees/attributes_tree.h"

#include "plugin/show/trees/option_tree.h"

static int hf_attributes = -1;
static int hf_attributes_type = -1;
static int hf_attributes_length = -1;

static int ett_attributes = -1;

/* SEEN are the methods before this option, and REPEATED those already reported as such. */
static void
check_combination(display_t *display, proto_item *item, const char *source, option_type_t option, methods_t seen,
                  methods_t repeated)
{
    methods_t method = METHOD(option);

    if (seen & method & ~repeated)
        display_finding(
            display, item,
            &(finding_t){
                .id = FINDING_DUPLICATE,
                .seen = phrase(display->pinfo, "%s appears more than once", option_names[option - 1].strptr),
                .expected = "only one",
                .effect = "it is not activated",
                .source = source,
            });
    else if ((method & METHODS_TRACE & ~seen) && (seen & METHODS_TRACE))
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_CONFLICT,
                            .seen = "Pre-allocated and Incremental Trace are both present",
                            .expected = "one of the two",
                            .effect = "neither is activated",
                            .source = source,
                        });
}

static void
show_options(display_t *display, proto_tree *tree, const ifit_attributes_t *attributes)
{
    const option_layout_t *layout = attributes->layout;
    tlv_reader_t reader = tlv_children(display->tvb, layout->format, &attributes->tlv, 0);
    methods_t seen = 0;
    methods_t repeated = 0;
    tlv_t option;

    while (tlv_next(&reader, &option) && option.span.length > 0) {
        proto_item *item = option_show(display, display_admit_under(display, tree), layout, &option);

        /* An option that is cut off with the TLV around it is no second fault. */
        if (attributes->tlv.state != TLV_OVERRUN)
            display_damage(display, item, &option, "IFIT option", if_malformed(layout));
        if (option.state != TLV_WHOLE || !option_fits(layout, &option))
            continue;
        check_combination(display, item, layout->rule_source, (option_type_t)option.type, seen, repeated);
        repeated |= seen & METHOD(option.type);
        seen |= METHOD(option.type);
    }
}

static void
check_placement(display_t *display, proto_item *item, const ifit_attributes_t *attributes)
{
    const option_layout_t *layout = attributes->layout;

    if (attributes->guessed)
        display_finding(
            display, item,
            &(finding_t){
                .id = FINDING_TYPE_GUESSED,
                .seen = phrase(display->pinfo, "Type %d is assumed to be the %s, which has no assigned type yet",
                               attributes->tlv.type, layout->tlv_name),
                .effect = phrase(display->pinfo, "to confirm this, set -o %s:%d", layout->type_preference,
                                 attributes->tlv.type),
            });
    if (attributes->misplaced)
        display_finding(
            display, item,
            &(finding_t){
                .id = FINDING_MISPLACED,
                .seen = phrase(display->pinfo, "The %s is in the %s object", layout->tlv_name, attributes->misplaced),
                .expected = "an LSPA or PATH-ATTRIB object",
                .effect = "it activates nothing",
                .source = "draft-chen-pce-pcep-ifit-06 section 2",
            });
    if (attributes->duplicate)
        display_finding(display, item,
                        &(finding_t){
                            .id = FINDING_DUPLICATE,
                            .seen = phrase(display->pinfo, "The %s appears more than once", layout->tlv_name),
                            .expected = "only one",
                            .effect = "none of them is activated",
                            .source = layout->rule_source,
                        });
    if (attributes->ignored)
        proto_item_append_text(item, " (ignored: only the first LSPA object counts)");
}

static void
show_one(display_t *display, proto_tree *parent, const ifit_attributes_t *attributes)
{
    const option_layout_t *layout = attributes->layout;
    const tlv_t *tlv = &attributes->tlv;
    proto_item *item = display_add_span(display, parent, hf_attributes, tlv->span);
    proto_tree *tree = proto_item_add_subtree(item, ett_attributes);
    proto_item *length = display_add_header(display, tree, hf_attributes_type, hf_attributes_length, tlv);

    if (display->tree_is_visible && tlv->state == TLV_WHOLE && !attributes->malformed) {
        config_view_t view = { &attributes->config, attributes->config.methods };

        display_caption(display, item, tlv->length ? config_text(display->pinfo->pool, view, false) : "empty");
    }
    check_placement(display, item, attributes);
    display_damage(display, length, tlv, layout->tlv_name, if_malformed(layout));
    if (attributes->foreign)
        display_finding(display, length,
                        &(finding_t){
                            .id = FINDING_BAD_LENGTH,
                            .seen = phrase(display->pinfo, "The options have the type and length fields of %s's layout",
                                           layout_of_other_carrier(layout)->name),
                            .expected = phrase(display->pinfo, "%s's layout", layout->name),
                            .effect = if_malformed(layout)->effect,
                            .source = if_malformed(layout)->source,
                        });
    else
        show_options(display, tree, attributes);
}

void
attributes_show(display_t *display, proto_tree *tree, const ifit_attributes_t *first)
{
    for (const ifit_attributes_t *attributes = first; attributes; attributes = attributes->next)
        show_one(display, display_admit_under(display, tree), attributes);
}

void
attributes_tree_register(int proto_id)
{
    static hf_register_info fields[] = {
        { &hf_attributes, { "IFIT attributes", "ifit.attributes", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_attributes_type, { "TLV type", "ifit.attributes.type", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_attributes_length, { "Length", "ifit.attributes.length", FT_UINT16, BASE_DEC, NULL, 0, NULL, HFILL } },
    };
    static int *subtrees[] = { &ett_attributes };

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    option_tree_register(proto_id);
}
