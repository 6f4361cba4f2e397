/* pcep_objects.c
 * Reads the standard PCEP objects and TLVs that say which path a message is about.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/pcep_objects.h"

#include "plugin/base/label.h"

#define WORD              4
#define OBJECT_TYPE_SHIFT 4
#define OBJECT_TYPE_MASK  0xF
#define OBJECT_TYPE_IPV4  1
#define OBJECT_TYPE_IPV6  2

#define SRP_REMOVE    0x1U /* RFC 8281 section 5.2 */
#define LSP_REMOVE    0x4U /* RFC 8231 section 7.3 */
#define PLSP_ID_SHIFT 12

#define ERROR_TYPE_OFFSET  2
#define ERROR_VALUE_OFFSET 3

/* RFC 8697 section 6.1 */
#define ASSOCIATION_REMOVE        0x1U
#define ASSOCIATION_TYPE_OFFSET   4
#define ASSOCIATION_SR_POLICY     6
#define ASSOCIATION_BIDIRECTIONAL 8

/* RFC 8664 section 4.3.1, RFC 9603 section 4.3.1; offsets are into the subobject's value. */
#define SUBOBJECT_TYPE_MASK 0x7F
#define SUBOBJECT_SR        36
#define SUBOBJECT_SRV6      40
#define SR_FLAG_MPLS        0x001U
#define SR_FLAG_NO_SID      0x004U
#define SR_SID_OFFSET       2
#define SRV6_FLAG_NO_SID    0x001U
#define SRV6_SID_OFFSET     6

enum {
    TLV_SYMBOLIC_NAME = 17,
    TLV_IPV4_LSP_IDENTIFIERS = 18,
    TLV_IPV6_LSP_IDENTIFIERS = 19,
    TLV_SR_CAPABILITY = 26,
    TLV_EXTENDED_ASSOCIATION_ID = 31,
    TLV_SETUP_TYPE_CAPABILITY = 34,
    TLV_BIDIRECTIONAL_GROUP = 54,
    TLV_POLICY_NAME = 56,
    TLV_CANDIDATE_NAME = 58
};

#define SR_CAPABILITY_NO_LIMIT 0x01U /* RFC 8664 section 4.1.2 */

static const tlv_format_t subobject_format = { .type_size = 1, .length_size = 1, .length_counts_header = true };

static tvbuff_t *
tvb_of(const pcep_tlv_info_t *info)
{
    return info->message->pdu->tvb;
}

static path_update_t *
current_update(message_t *message, const tlv_t *object)
{
    return message->last_update ? message->last_update
                                : message_add_update(message, path_attrs_new(message), object->span);
}

path_attrs_t *
pcep_path_attrs(const pcep_tlv_info_t *info)
{
    return current_update(info->message, info->object)->attrs;
}

segment_list_t *
pcep_segment_list(const pcep_tlv_info_t *info)
{
    path_attrs_t *attrs = pcep_path_attrs(info);

    return attrs->lists ? attrs->lists : path_attrs_add_list(info->message, attrs, &(tlv_t){ 0 });
}

static int
object_type(const tlv_t *object)
{
    return object->type >> OBJECT_TYPE_SHIFT & OBJECT_TYPE_MASK;
}

bool
pcep_object_is_ipv6(const tlv_t *object)
{
    return object_type(object) == OBJECT_TYPE_IPV6;
}

static void
read_request(const pcep_tlv_info_t *info, path_update_t *update)
{
    int at = info->object->value;

    update->by_rp = PCEP_CLASS(info->object) == OBJECT_RP;
    update->withdrawn = !update->by_rp && (tvb_get_ntohl(tvb_of(info), at) & SRP_REMOVE);
    update->srp_at = at + WORD;
    update->stated.request_id = tvb_get_ntohl(tvb_of(info), update->srp_at);
}

static void
read_lsp(const pcep_tlv_info_t *info, path_update_t *update)
{
    uint32_t word = tvb_get_ntohl(tvb_of(info), info->object->value);

    update->plsp_at = info->object->value;
    update->stated.plsp_id = word >> PLSP_ID_SHIFT;
    update->withdrawn |= (word & LSP_REMOVE) != 0;
}

/* The destination, which the END-POINTS object and the LSP-IDENTIFIERS TLV both end in. */
static void
read_destination(const pcep_tlv_info_t *info, const tlv_t *holder, int size)
{
    path_update_t *update = info->message->last_update;

    if (update && !update->stated.has_policy && holder->state == TLV_WHOLE && holder->length >= 2 * size)
        update->stated.endpoint = ip_address_read(tvb_of(info), holder->end - size, size);
}

static void
read_subobject(tvbuff_t *tvb, const tlv_t *subobject, segment_list_t *list)
{
    int type = subobject->type & SUBOBJECT_TYPE_MASK;

    if ((type != SUBOBJECT_SR && type != SUBOBJECT_SRV6) || subobject->length < SR_SID_OFFSET)
        return;

    unsigned flags = tvb_get_ntohs(tvb, subobject->value);

    list->depth++;
    list->last_label = LABEL_NONE;
    list->last_sid = (ip_address_t){ 0 };
    if (type == SUBOBJECT_SR && (flags & (SR_FLAG_MPLS | SR_FLAG_NO_SID)) == SR_FLAG_MPLS &&
        subobject->length >= SR_SID_OFFSET + LABEL_ENTRY_SIZE)
        list->last_label = tvb_get_ntohl(tvb, subobject->value + SR_SID_OFFSET) >> LABEL_SHIFT;
    if (type == SUBOBJECT_SRV6 && !(flags & SRV6_FLAG_NO_SID) && subobject->length >= SRV6_SID_OFFSET + IPV6_SIZE)
        list->last_sid = ip_address_read(tvb, subobject->value + SRV6_SID_OFFSET, IPV6_SIZE);
}

static void
read_ero(const pcep_tlv_info_t *info)
{
    segment_list_t *list = pcep_segment_list(info);
    tlv_reader_t reader = tlv_children(tvb_of(info), &subobject_format, info->object, 0);
    tlv_t subobject;

    if (list->tlv.value)
        list = path_attrs_add_list(info->message, pcep_path_attrs(info), info->object);
    list->tlv = *info->object;
    while (tlv_next(&reader, &subobject) && subobject.state == TLV_WHOLE)
        read_subobject(tvb_of(info), &subobject, list);
}

static unsigned
association_type(const pcep_tlv_info_t *info)
{
    return tvb_get_ntohs(tvb_of(info), info->object->value + ASSOCIATION_TYPE_OFFSET);
}

static void
read_association(const pcep_tlv_info_t *info)
{
    const tlv_t *object = info->object;
    int size = pcep_object_is_ipv6(object) ? IPV6_SIZE : IPV4_SIZE;

    if (tlv_captured(object) < PCEP_ASSOCIATION_SOURCE_OFFSET + size ||
        association_type(info) != ASSOCIATION_BIDIRECTIONAL)
        return;

    association_t *association = wmem_new0(info->message->pdu->frame->pinfo->pool, association_t);

    association->object = *object;
    association->id = tvb_get_ntohs(tvb_of(info), object->value + PCEP_ASSOCIATION_ID_OFFSET);
    association->source = ip_address_read(tvb_of(info), object->value + PCEP_ASSOCIATION_SOURCE_OFFSET, size);
    association->removed = tvb_get_ntohl(tvb_of(info), object->value) & ASSOCIATION_REMOVE;
    pcep_path_attrs(info)->association = association;
}

static void
read_error(const pcep_tlv_info_t *info, path_update_t *update)
{
    if (update->error_type)
        return;
    update->error_type = tvb_get_uint8(tvb_of(info), info->object->value + ERROR_TYPE_OFFSET);
    update->error_value = tvb_get_uint8(tvb_of(info), info->object->value + ERROR_VALUE_OFFSET);
}

void
pcep_read_object(const pcep_tlv_info_t *info)
{
    const tlv_t *object = info->object;
    path_update_t *update = info->message->last_update;
    pcep_class_t class = PCEP_CLASS(object);
    int words = tlv_captured(object) / WORD;

    if ((class == OBJECT_SRP || class == OBJECT_RP) && words >= 2)
        read_request(info, update);
    else if (class == OBJECT_LSP && words >= 1)
        read_lsp(info, update);
    else if (class == OBJECT_ERROR && words >= 1)
        read_error(info, update);
    else if (class == OBJECT_END_POINTS && (object_type(object) == OBJECT_TYPE_IPV4 || pcep_object_is_ipv6(object)))
        read_destination(info, object, pcep_object_is_ipv6(object) ? IPV6_SIZE : IPV4_SIZE);
    else if (class == OBJECT_ERO)
        read_ero(info);
    else if (class == OBJECT_ASSOCIATION)
        read_association(info);
}

/* Returns whether TLV is an SR capability. */
static bool
read_msd(const pcep_tlv_info_t *info, const tlv_t *tlv)
{
    if (tlv->type != TLV_SR_CAPABILITY || tlv->state != TLV_WHOLE || tlv->length != WORD)
        return false;

    bool unlimited = tvb_get_uint8(tvb_of(info), tlv->end - 2) & SR_CAPABILITY_NO_LIMIT;

    info->message->open.msd = unlimited ? 0 : tvb_get_uint8(tvb_of(info), tlv->end - 1);
    return true;
}

/* RFC 8408 section 3: a count, that many types padded to a word, then sub-TLVs. */
static void
read_setup_types(const pcep_tlv_info_t *info)
{
    int count = tvb_get_uint8(tvb_of(info), info->tlv.value + WORD - 1);
    tlv_reader_t reader =
        tlv_children(tvb_of(info), &tlv_format_pcep, &info->tlv, WORD + (count + WORD - 1) / WORD * WORD);
    tlv_t subtlv;

    while (tlv_next(&reader, &subtlv)) {
        if (read_msd(info, &subtlv))
            return;
    }
    info->message->open.msd = 0;
}

/* The first of each TLV counts, and PATH-SETUP-TYPE-CAPABILITY overrides a bare SR capability (RFC 8664 appendix A). */
static void
read_open_tlv(const pcep_tlv_info_t *info)
{
    const tlv_t *tlv = &info->tlv;
    msd_source_t *source = &info->message->open.msd_source;

    if (*source != MSD_FROM_SETUP_TYPES && tlv->type == TLV_SETUP_TYPE_CAPABILITY && tlv->length >= WORD) {
        read_setup_types(info);
        *source = MSD_FROM_SETUP_TYPES;
    } else if (*source == MSD_UNSTATED && read_msd(info, tlv)) {
        *source = MSD_FROM_BARE_TLV;
    }
}

/* Whether the value kept from offset KEPT came from this object. Of a repeated TLV the first counts. */
static bool
is_repeat(const pcep_tlv_info_t *info, int kept)
{
    return kept >= info->object->value;
}

static void
read_name(const pcep_tlv_info_t *info, name_kind_t kind)
{
    span_t *name = &pcep_path_attrs(info)->names[kind];

    if (!is_repeat(info, name->offset))
        *name = (span_t){ info->tlv.value, info->tlv.length };
}

/* RFC 9862 section 4 */
static void
read_policy_tlv(const pcep_tlv_info_t *info)
{
    const tlv_t *tlv = &info->tlv;
    path_update_t *update = info->message->last_update;

    if (tlv->type == TLV_POLICY_NAME || tlv->type == TLV_CANDIDATE_NAME)
        read_name(info, tlv->type == TLV_POLICY_NAME ? NAME_POLICY : NAME_CANDIDATE);
    if (!update || tlv->type != TLV_EXTENDED_ASSOCIATION_ID || is_repeat(info, update->policy_at) ||
        (tlv->length != WORD + IPV4_SIZE && tlv->length != WORD + IPV6_SIZE))
        return;
    update->policy_at = tlv->value;
    update->stated.has_policy = true;
    update->stated.color = tvb_get_ntohl(tvb_of(info), tlv->value);
    update->stated.endpoint = ip_address_read(tvb_of(info), tlv->value + WORD, tlv->length - WORD);
}

static void
read_association_tlv(const pcep_tlv_info_t *info)
{
    association_t *association = pcep_path_attrs(info)->association;

    if (association_type(info) == ASSOCIATION_SR_POLICY)
        read_policy_tlv(info);
    else if (info->tlv.type == TLV_BIDIRECTIONAL_GROUP && association &&
             association->object.value == info->object->value && !is_repeat(info, association->group.value))
        association->group = info->tlv;
}

void
pcep_read_tlv(const pcep_tlv_info_t *info)
{
    const tlv_t *tlv = &info->tlv;
    pcep_class_t class = PCEP_CLASS(info->object);

    if (class == OBJECT_OPEN)
        read_open_tlv(info);
    else if (class == OBJECT_ASSOCIATION)
        read_association_tlv(info);
    else if ((class == OBJECT_LSP || class == OBJECT_SRP) && tlv->type == TLV_SYMBOLIC_NAME)
        read_name(info, NAME_SYMBOLIC);
    else if (class == OBJECT_LSP && (tlv->type == TLV_IPV4_LSP_IDENTIFIERS || tlv->type == TLV_IPV6_LSP_IDENTIFIERS))
        read_destination(info, tlv, tlv->type == TLV_IPV4_LSP_IDENTIFIERS ? IPV4_SIZE : IPV6_SIZE);
}
