/* pcep_objects.c
 * Reads the standard PCEP objects and TLVs that say which path a message is about.
 * Of an object or TLV that is repeated for one LSP, the first counts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/pcep_objects.h"

#include "plugin/base/label.h"
#include "plugin/decode/pcep_tlv_types.h"
#include "plugin/decode/pcep_vendors.h"

#define WORD              4
#define OBJECT_TYPE_SHIFT 4
#define OBJECT_TYPE_MASK  0xF
#define OBJECT_TYPE_IPV4  1
#define OBJECT_TYPE_IPV6  2

#define SRP_REMOVE          0x1U /* RFC 8281 section 5.2 */
#define LSP_DELEGATE        0x1U /* RFC 8231 section 7.3 */
#define LSP_SYNC            0x2U
#define LSP_REMOVE          0x4U
#define LSP_OPERATION_SHIFT 4
#define LSP_OPERATION_MASK  0x7U
#define PLSP_ID_SHIFT       12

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
#define SRV6_FLAG_STRUCTURE 0x004U /* the subobject ends in one */
#define SRV6_SID_OFFSET     6
#define SRV6_STRUCTURE_SIZE 8

#define SR_CAPABILITY_NO_LIMIT 0x01U /* RFC 8664 section 4.1.2 */
#define MSD_SRV6_ENCAPS        44    /* the most SIDs that a headend can push */
#define STATEFUL_DELTA_SYNC    0x10U /* RFC 8232 section 7 */
#define CANDIDATE_ID_SIZE      28    /* it ends in the discriminator */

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
    update->lsp.delegated = word & LSP_DELEGATE;
    update->lsp.synchronising = word & LSP_SYNC;
    update->lsp.operation = MIN(word >> LSP_OPERATION_SHIFT & LSP_OPERATION_MASK, OPERATION_UNREPORTED);
}

/* The destination, which the END-POINTS object and the LSP-IDENTIFIERS TLV both end in. */
static void
read_destination(const pcep_tlv_info_t *info, const tlv_t *holder, int size)
{
    path_update_t *update = info->message->last_update;

    if (update && !update->stated.endpoint.length && holder->state == TLV_WHOLE && holder->length >= 2 * size)
        update->stated.endpoint = ip_address_read(tvb_of(info), holder->end - size, size);
}

static void
read_subobject(const pcep_tlv_info_t *info, const tlv_t *subobject, segment_list_t *list)
{
    tvbuff_t *tvb = tvb_of(info);
    int type = subobject->type & SUBOBJECT_TYPE_MASK;
    uint32_t label = LABEL_NONE;
    ip_address_t sid = { 0 };

    list->has_mpls |= type == SUBOBJECT_SR;
    list->has_srv6 |= type == SUBOBJECT_SRV6;
    if ((type != SUBOBJECT_SR && type != SUBOBJECT_SRV6) || subobject->length < SR_SID_OFFSET)
        return;

    unsigned flags = tvb_get_ntohs(tvb, subobject->value);

    if (type == SUBOBJECT_SR && (flags & (SR_FLAG_MPLS | SR_FLAG_NO_SID)) == SR_FLAG_MPLS &&
        subobject->length >= SR_SID_OFFSET + LABEL_ENTRY_SIZE)
        label = tvb_get_ntohl(tvb, subobject->value + SR_SID_OFFSET) >> LABEL_SHIFT;
    if (type == SUBOBJECT_SRV6 && !(flags & SRV6_FLAG_NO_SID) && subobject->length >= SRV6_SID_OFFSET + IPV6_SIZE)
        sid = ip_address_read(tvb, subobject->value + SRV6_SID_OFFSET, IPV6_SIZE);
    if (sid.length && (flags & SRV6_FLAG_STRUCTURE) && !list->block_bits &&
        subobject->length >= SRV6_SID_OFFSET + IPV6_SIZE + SRV6_STRUCTURE_SIZE)
        list->block_bits = tvb_get_uint8(tvb, subobject->end - SRV6_STRUCTURE_SIZE);
    segment_list_add(info->message, pcep_path_attrs(info), list, label, &sid);
}

static bool
has_ero(const segment_list_t *list)
{
    return list->tlv.value != 0;
}

/* The newest list of the LSP. */
static segment_list_t *
current_list(const pcep_tlv_info_t *info)
{
    pcep_segment_list(info);
    return pcep_path_attrs(info)->last_list;
}

/* Each further segment list is a PATH-ATTRIB object and then an ERO. */
static void
read_path_attrib(const pcep_tlv_info_t *info)
{
    segment_list_t *list = current_list(info);

    if (has_ero(list) || list->has_path_attrib)
        list = path_attrs_add_list(info->message, pcep_path_attrs(info), &(tlv_t){ 0 });
    list->has_path_attrib = true;
    if (tlv_captured(info->object) >= 2 * WORD)
        list->path_id = tvb_get_ntohl(tvb_of(info), info->object->value + WORD);
}

ifit_attributes_t *
pcep_add_ifit(const pcep_tlv_info_t *info)
{
    const path_update_t *update = current_update(info->message, info->object);
    ifit_attributes_t *attributes = path_attrs_add_ifit(info->message, update->attrs, &info->tlv, info->object->value);

    if (PCEP_CLASS(info->object) == OBJECT_PATH_ATTRIB)
        attributes->list = update->attrs->last_list;
    attributes->ignored = PCEP_CLASS(info->object) == OBJECT_LSPA && update->lsp.lspa_at != info->object->value;
    return attributes;
}

/* A PATH-ATTRIB object that no ERO follows is taken to be about the whole LSP. */
void
pcep_finish_lsp(const message_t *message, path_update_t *update)
{
    path_attrs_t *attrs = update->attrs;

    pcep_settle_policy(update);
    for (ifit_attributes_t *attributes = attrs->ifit; attributes; attributes = attributes->next) {
        if (attributes->list && !has_ero(attributes->list))
            attributes->list = NULL;
        attrs->has_list_options |= attributes->list != NULL;
    }
    for (segment_list_t *list = attrs->lists; list; list = list->next) {
        while (list->next && !has_ero(list->next))
            list->next = list->next->next;
    }
    path_attrs_finish(message, attrs);
}

static void
read_ero(const pcep_tlv_info_t *info)
{
    segment_list_t *list = current_list(info);
    tlv_reader_t reader = tlv_children(tvb_of(info), &subobject_format, info->object, 0);
    tlv_t subobject;

    if (has_ero(list))
        list = path_attrs_add_list(info->message, pcep_path_attrs(info), info->object);
    list->tlv = *info->object;
    list->has_other = info->object->length > 0;
    while (tlv_next(&reader, &subobject) && subobject.state == TLV_WHOLE)
        read_subobject(info, &subobject, list);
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

    if (tlv_captured(object) < PCEP_ASSOCIATION_SOURCE_OFFSET + size)
        return;

    path_update_t *update = current_update(info->message, object);
    ip_address_t source = ip_address_read(tvb_of(info), object->value + PCEP_ASSOCIATION_SOURCE_OFFSET, size);
    bool removed = tvb_get_ntohl(tvb_of(info), object->value) & ASSOCIATION_REMOVE;

    if ((association_type(info) == ASSOCIATION_SR_POLICY || association_type(info) == ASSOCIATION_JUNIPER_POLICY) &&
        !update->lsp.policy_object_at) {
        update->lsp.policy_object_at = object->value;
        if (!ip_address_equal(&source, &(ip_address_t){ .length = source.length }))
            path_attrs_add_headend(info->message, update->attrs, source);
    }
    if (association_type(info) != ASSOCIATION_BIDIRECTIONAL || update->attrs->association)
        return;

    association_t *association = wmem_new0(info->message->pdu->frame->pinfo->pool, association_t);

    association->object = *object;
    association->id = tvb_get_ntohs(tvb_of(info), object->value + PCEP_ASSOCIATION_ID_OFFSET);
    association->source = source;
    association->removed = removed;
    update->attrs->association = association;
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

    if (update && update->plsp_at)
        update->lsp.describes_path = true;
    if ((class == OBJECT_SRP || class == OBJECT_RP) && words >= 2)
        read_request(info, current_update(info->message, object));
    else if (class == OBJECT_LSP && words >= 1)
        read_lsp(info, current_update(info->message, object));
    else if (class == OBJECT_ERROR && words >= 1)
        read_error(info, current_update(info->message, object));
    else if (class == OBJECT_END_POINTS && (object_type(object) == OBJECT_TYPE_IPV4 || pcep_object_is_ipv6(object)))
        read_destination(info, object, pcep_object_is_ipv6(object) ? IPV6_SIZE : IPV4_SIZE);
    else if (class == OBJECT_ERO)
        read_ero(info);
    else if (class == OBJECT_PATH_ATTRIB)
        read_path_attrib(info);
    else if (class == OBJECT_LSPA && !current_update(info->message, object)->lsp.lspa_at)
        info->message->last_update->lsp.lspa_at = object->value;
    else if (class == OBJECT_ASSOCIATION)
        read_association(info);
    else if (class == OBJECT_VENDOR && update)
        pcep_read_vendor_information(tvb_of(info), object, &update->lsp);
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

/* RFC 9603 section 4.1.1: a word of flags, and then pairs of an MSD's type and its value. */
static void
read_srv6_msd(const pcep_tlv_info_t *info, const tlv_t *tlv)
{
    for (int at = tlv->value + WORD; tlv->state == TLV_WHOLE && at + 2 <= tlv->end; at += 2) {
        if (tvb_get_uint8(tvb_of(info), at) == MSD_SRV6_ENCAPS && !info->message->open.srv6_msd)
            info->message->open.srv6_msd = tvb_get_uint8(tvb_of(info), at + 1);
    }
}

/* RFC 8408 section 3: a count, that many types padded to a word, then sub-TLVs. */
static void
read_setup_types(const pcep_tlv_info_t *info)
{
    int count = tvb_get_uint8(tvb_of(info), info->tlv.value + WORD - 1);
    tlv_reader_t reader =
        tlv_children(tvb_of(info), &tlv_format_pcep, &info->tlv, WORD + (count + WORD - 1) / WORD * WORD);
    tlv_t subtlv;
    bool has_msd = false;

    info->message->open.msd = 0;
    while (tlv_next(&reader, &subtlv)) {
        has_msd = has_msd || read_msd(info, &subtlv);
        if (subtlv.type == TLV_SRV6_CAPABILITY)
            read_srv6_msd(info, &subtlv);
    }
}

static void
read_synchronisation(const pcep_tlv_info_t *info)
{
    const tlv_t *tlv = &info->tlv;
    session_open_t *open = &info->message->open;

    if (tlv->type == TLV_DATABASE_VERSION && tlv->length == sizeof(uint64_t) && !open->database_version)
        open->database_version = tvb_get_ntoh64(tvb_of(info), tlv->value);
    if (tlv->type == TLV_STATEFUL_CAPABILITY && tlv->length == WORD && !open->has_stateful_flags) {
        open->has_stateful_flags = true;
        open->offers_delta_sync = tvb_get_ntohl(tvb_of(info), tlv->value) & STATEFUL_DELTA_SYNC;
    }
}

/* PATH-SETUP-TYPE-CAPABILITY overrides a bare SR capability (RFC 8664 appendix A). */
static void
read_open_tlv(const pcep_tlv_info_t *info)
{
    const tlv_t *tlv = &info->tlv;
    msd_source_t *source = &info->message->open.msd_source;

    read_synchronisation(info);
    if (*source != MSD_FROM_SETUP_TYPES && tlv->type == TLV_SETUP_TYPE_CAPABILITY && tlv->length >= WORD) {
        read_setup_types(info);
        *source = MSD_FROM_SETUP_TYPES;
    } else if (*source == MSD_UNSTATED && read_msd(info, tlv)) {
        *source = MSD_FROM_BARE_TLV;
    }
}

static void
read_name(const pcep_tlv_info_t *info, name_kind_t kind)
{
    span_t *name = &pcep_path_attrs(info)->names[kind];

    if (!name->offset)
        *name = (span_t){ info->tlv.value, info->tlv.length };
}

/* RFC 8231 section 7.3.1: the sender, the LSP-ID, the tunnel's two ids, and the endpoint. */
static void
read_identifiers(const pcep_tlv_info_t *info, lsp_objects_t *lsp, int size)
{
    const tlv_t *tlv = &info->tlv;

    if (lsp->has_identifiers || tlv->length < 2 * size)
        return;
    lsp->has_identifiers = true;
    lsp->lsp_id = tvb_get_ntohs(tvb_of(info), tlv->value + size);
    for (int at = tlv->value; at < tlv->end; at++)
        lsp->names_instance |= tvb_get_uint8(tvb_of(info), at) != 0;
    if (lsp->names_instance)
        read_destination(info, tlv, size);
}

static void
read_lsp_tlv(const pcep_tlv_info_t *info, lsp_objects_t *lsp)
{
    const tlv_t *tlv = &info->tlv;

    if (tlv->type == TLV_IPV4_LSP_IDENTIFIERS || tlv->type == TLV_IPV6_LSP_IDENTIFIERS) {
        read_identifiers(info, lsp, tlv->type == TLV_IPV4_LSP_IDENTIFIERS ? IPV4_SIZE : IPV6_SIZE);
    } else if (tlv->type == TLV_LSP_ERROR_CODE && tlv->length == WORD && !lsp->has_error_code) {
        lsp->has_error_code = true;
        lsp->error_code = tvb_get_ntohl(tvb_of(info), tlv->value);
    } else {
        pcep_read_vendor_tlv(tvb_of(info), tlv, lsp);
    }
}

static void
read_color(const pcep_tlv_info_t *info, path_update_t *update)
{
    const tlv_t *tlv = &info->tlv;

    if (update->policy_at || (tlv->length != WORD + IPV4_SIZE && tlv->length != WORD + IPV6_SIZE))
        return;
    update->policy_at = tlv->value;
    update->stated.has_policy = true;
    update->stated.color = tvb_get_ntohl(tvb_of(info), tlv->value);
    update->stated.endpoint = ip_address_read(tvb_of(info), tlv->value + WORD, tlv->length - WORD);
}

/* The protocol origin in a word of its own, the originator, and the discriminator. */
static void
read_candidate_id(const pcep_tlv_info_t *info, identity_t *identity)
{
    tvbuff_t *tvb = tvb_of(info);
    int at = info->tlv.value;
    uint8_t origin = tvb_get_uint8(tvb, at);

    identity->protocol_origin = origin ? origin : PROTOCOL_ORIGIN_PCEP;
    identity->originator.as_number = tvb_get_ntohl(tvb, at + WORD);
    tvb_memcpy(tvb, identity->originator.address, at + 2 * WORD, IPV6_SIZE);
    identity->distinguisher = tvb_get_ntohl(tvb, info->tlv.end - WORD);
}

/* RFC 9862 section 4 */
static void
read_policy_tlv(const pcep_tlv_info_t *info, path_update_t *update)
{
    const tlv_t *tlv = &info->tlv;
    path_attrs_t *attrs = update->attrs;
    int type = association_type(info) == ASSOCIATION_JUNIPER_POLICY ? pcep_standard_policy_tlv(tlv->type) : tlv->type;

    if (type == TLV_POLICY_NAME || type == TLV_CANDIDATE_NAME) {
        read_name(info, type == TLV_POLICY_NAME ? NAME_POLICY : NAME_CANDIDATE);
    } else if (type == TLV_EXTENDED_ASSOCIATION_ID) {
        read_color(info, update);
    } else if (type == TLV_CANDIDATE_ID && tlv->length == CANDIDATE_ID_SIZE && !update->stated.protocol_origin) {
        read_candidate_id(info, &update->stated);
    } else if (type == TLV_PREFERENCE && tlv->length == WORD && !attrs->has_preference) {
        attrs->has_preference = true;
        attrs->preference = tvb_get_ntohl(tvb_of(info), tlv->value);
    }
}

static void
read_association_tlv(const pcep_tlv_info_t *info)
{
    path_update_t *update = current_update(info->message, info->object);
    association_t *association = update->attrs->association;

    if (update->lsp.policy_object_at == info->object->value)
        read_policy_tlv(info, update);
    else if (info->tlv.type == TLV_BIDIRECTIONAL_GROUP && association &&
             association->object.value == info->object->value && !association->group.value)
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
    else if (class == OBJECT_LSP)
        read_lsp_tlv(info, &current_update(info->message, info->object)->lsp);
}
