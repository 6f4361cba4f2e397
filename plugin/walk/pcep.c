/* pcep.c
 * Steps through a PCEP message (RFC 5440) and sorts its objects by LSP (RFC 8231, RFC 8281).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/walk/pcep.h"

#include "plugin/decode/pcep_objects.h"
#include "plugin/walk/heuristics.h"

#define HEADER_SIZE   4
#define VERSION       1
#define VERSION_SHIFT 5
#define LENGTH_OFFSET 2

#define ASSOCIATION_TLVS_IPV6 24

static const tlv_format_t object_format = { .type_size = 2, .length_size = 2, .length_counts_header = true };

/* The objects that hold TLVs, and where in their bodies those begin. */
static const struct {
    const char *name;
    uint8_t tlvs;
} objects[] = {
    [OBJECT_OPEN] = { "OPEN", 4 },
    [OBJECT_RP] = { "RP", 8 },
    [OBJECT_NO_PATH] = { "NO-PATH", 4 },
    [OBJECT_LSPA] = { "LSPA", 16 },
    [OBJECT_NOTIFICATION] = { "NOTIFICATION", 4 },
    [OBJECT_ERROR] = { "PCEP-ERROR", 4 },
    [OBJECT_CLOSE] = { "CLOSE", 4 },
    [OBJECT_OF] = { "OF", 4 },
    [OBJECT_LSP] = { "LSP", 4 },
    [OBJECT_SRP] = { "SRP", 8 },
    [OBJECT_ASSOCIATION] = { "ASSOCIATION", 12 },
    [OBJECT_PATH_ATTRIB] = { "PATH-ATTRIB", 8 },
};

static message_kind_t
kind_of(unsigned type)
{
    static const struct {
        uint8_t type;
        message_kind_t kind;
    } kinds[] = {
        { 1, MESSAGE_OPEN },    { 2, MESSAGE_KEEPALIVE }, { 3, MESSAGE_QUERY },
        { 4, MESSAGE_REPLY },   { 6, MESSAGE_ERROR },     { 7, MESSAGE_CLOSE },
        { 10, MESSAGE_REPORT }, { 11, MESSAGE_REQUEST },  { 12, MESSAGE_INITIATE },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        if (kinds[i].type == type)
            return kinds[i].kind;
    }
    return MESSAGE_OTHER;
}

/* Whether a message begins here, rather than the middle of one. */
static bool
is_message(tvbuff_t *tvb)
{
    return tvb_captured_length(tvb) >= HEADER_SIZE && tvb_get_uint8(tvb, 0) >> VERSION_SHIFT == VERSION &&
           tvb_get_ntohs(tvb, LENGTH_OFFSET) >= HEADER_SIZE;
}

/* Each LSP begins at its SRP or RP object, or else at its LSP object. */
static bool
begins_lsp(const message_t *message, pcep_class_t class)
{
    const path_update_t *current = message->last_update;

    if (class == OBJECT_LSP)
        return !current || current->plsp_at;
    return class == OBJECT_SRP || class == OBJECT_RP || (class == OBJECT_ERROR && !current);
}

static void
walk_tlvs(message_t *message, const tlv_t *object)
{
    pcep_class_t class = PCEP_CLASS(object);

    if (class >= G_N_ELEMENTS(objects) || !objects[class].name)
        return;

    int skip = class == OBJECT_ASSOCIATION && pcep_object_is_ipv6(object) ? ASSOCIATION_TLVS_IPV6 : objects[class].tlvs;
    tlv_reader_t reader = tlv_children(message->pdu->tvb, &tlv_format_pcep, object, skip);
    pcep_tlv_info_t info = { message, object, objects[class].name, { 0 } };

    while (tlv_next(&reader, &info.tlv)) {
        if (heuristics_try(LIST_PCEP_TLV, message->pdu, &info))
            continue;
        if (info.tlv.state == TLV_WHOLE)
            pcep_read_tlv(&info);
        else if (class == OBJECT_OPEN && message->open.state == CAPABILITY_ABSENT)
            message->open.state = CAPABILITY_UNKNOWN;
        else if (class == OBJECT_LSPA || class == OBJECT_PATH_ATTRIB)
            path_attrs_check_part(pcep_path_attrs(&info), &info.tlv, "TLV");
    }
}

static void
walk_object(message_t *message, const tlv_t *object)
{
    if (object->type != TLV_UNREAD && begins_lsp(message, PCEP_CLASS(object)))
        message_add_update(message, path_attrs_new(message), object->span);
    if (object->length != TLV_UNREAD) {
        pcep_read_object(&(pcep_tlv_info_t){ message, object, NULL, { 0 } });
        walk_tlvs(message, object);
    }

    path_update_t *update = message->last_update;

    if (update) {
        update->span.length = object->span.offset + object->span.length - update->span.offset;
        path_attrs_check_part(update->attrs, object, "PCEP object");
    }
    if (object->state != TLV_WHOLE && message->open.state == CAPABILITY_ABSENT)
        message->open.state = CAPABILITY_UNKNOWN;
}

/* In a PCErr, one PCEP-ERROR object may follow several requests. */
static void
share_errors(path_update_t *update)
{
    for (path_update_t *waiting = update; update; update = update->next) {
        for (; update->error_type && waiting != update->next; waiting = waiting->next) {
            waiting->error_type = update->error_type;
            waiting->error_value = update->error_value;
        }
    }
}

bool
pcep_walk(pdu_t *pdu, message_t *message)
{
    if (!is_message(pdu->tvb))
        return false;
    int length = tvb_get_ntohs(pdu->tvb, LENGTH_OFFSET);
    tlv_reader_t reader = tlv_reader(pdu->tvb, &object_format, HEADER_SIZE, length);
    tlv_t object;

    *message = message_new(pdu, CARRIER_PCEP, kind_of(tvb_get_uint8(pdu->tvb, 1)));
    message->cut = message->kind != MESSAGE_OPEN && length > message->span.length;
    message->span.length = MIN(length, message->span.length);
    message->length = (uint32_t)length;
    message->open.state = CAPABILITY_ABSENT;
    while (tlv_next(&reader, &object))
        walk_object(message, &object);
    for (path_update_t *update = message->updates; update; update = update->next)
        pcep_finish_lsp(message, update);
    share_errors(message->updates);
    return true;
}
