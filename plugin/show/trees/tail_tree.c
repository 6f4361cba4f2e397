/* tail_tree.c
 * IFIT Tail communities (draft-wang-idr-bgp-ifit-capabilities-04).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/trees/tail_tree.h"

#include "plugin/signalling/rules/tails.h"
#include "plugin/show/trees/display.h"
#include "plugin/show/trees/path_tree.h"
#include "plugin/show/trees/subject.h"

static int hf_tail = -1;
static int hf_ipv4 = -1;
static int hf_ipv6 = -1;
static int hf_capability = -1;
static method_fields_t capability_fields;

static int ett_tail = -1;
static int ett_capability = -1;

static void
show_community(display_t *display, const tail_community_t *tail)
{
    wmem_allocator_t *scope = display->pinfo->pool;
    int size = (int)tail->address.length;
    int offset = tail->span.offset + TAIL_TYPE_SIZE;
    proto_item *item = display_add_span(display, display->tree, hf_tail, tail->span);
    proto_tree *tree = proto_item_add_subtree(item, ett_tail);
    const char *text = wmem_strdup_printf(scope, "tail %s takes off %s", ip_address_text(scope, &tail->address),
                                          tail->methods ? methods_text(scope, tail->methods) : "no method");

    proto_tree_add_item(tree, size == IPV4_SIZE ? hf_ipv4 : hf_ipv6, display->tvb, offset, size, ENC_NA);
    proto_tree *bits = proto_item_add_subtree(
        proto_tree_add_item(tree, hf_capability, display->tvb, offset + size, 2, ENC_BIG_ENDIAN), ett_capability);

    for (int i = 0; i < OPTION_LAST; i++)
        proto_tree_add_item(bits, capability_fields.bits[i], display->tvb, offset + size, 2, ENC_BIG_ENDIAN);
    display_caption(display, item, text);
    display_summarize(display, text);
}

void
tail_tree_show(const message_t *message)
{
    const tail_conflict_t *conflict;

    if (!message->tails)
        return;
    display_t *display = display_open(message->pdu, PROTOCOL_IFIT, message->span);

    for (const tail_community_t *tail = message->tails; tail && display_admit(display); tail = tail->next)
        show_community(display, tail);
    for (unsigned n = 0; (conflict = tail_conflict_at(message->pdu->number, n)); n++) {
        subject_is_state(display, conflict->state);
        display_stored_findings(display, NULL, conflict->findings);
    }
}

void
tail_tree_register(int proto_id)
{
    static hf_register_info fields[] = {
        { &hf_tail, { "IFIT Tail community", "ifit.tail", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_ipv4, { "Tail end", "ifit.tail.address_ipv4", FT_IPv4, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_ipv6, { "Tail end", "ifit.tail.address_ipv6", FT_IPv6, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_capability,
          { "Capability", "ifit.tail.capability", FT_UINT16, BASE_HEX, NULL, 0,
            "The methods that the tail end can take off", HFILL } },
    };
    static int *subtrees[] = { &ett_tail, &ett_capability };

    proto_register_field_array(proto_id, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    method_fields_register(&capability_fields, proto_id, "ifit.tail.capability", 16, TAIL_METHODS_SHIFT);
}
