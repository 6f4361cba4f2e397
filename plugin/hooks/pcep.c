/* pcep.c
 * Steps through a PCEP message (RFC 5440) and sorts its objects by LSP (RFC 8231, RFC 8281).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/hooks/pcep.h"

#include "plugin/hooks/heuristics.h"
#include "plugin/hooks/pcep_objects.h"
#include "plugin/hooks/signalling.h"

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
        { 1, MESSAGE_OPEN },  { 3, MESSAGE_QUERY },   { 4, MESSAGE_REPLY },    { 6, MESSAGE_ERROR },
        { 7, MESSAGE_CLOSE }, { 10, MESSAGE_REPORT }, { 11, MESSAGE_REQUEST }, { 12, MESSAGE_INITIATE },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        if (kinds[i].type == type)
            return kinds[i].kind;
    }
    return MESSAGE_OTHER;
}

bool
pcep_is_message(tvbuff_t *tvb)
{
    return tvb_captured_length(tvb) >= HEADER_SIZE && tvb_get_uint8(tvb, 0) >> VERSION_SHIFT == VERSION &&
           tvb_get_ntohs(tvb, LENGTH_OFFSET) > HEADER_SIZE;
}

static mention_t *
current_mention(message_t *message, const tlv_t *object)
{
    return message->last_mention ? message->last_mention
                                 : message_add_mention(message, description_new(message), object->span);
}

description_t *
pcep_description(const pcep_offer_t *offer)
{
    return current_mention(offer->message, offer->object)->description;
}

segment_list_t *
pcep_segment_list(const pcep_offer_t *offer)
{
    description_t *description = pcep_description(offer);

    return description->lists ? description->lists : description_add_list(offer->message, description, &(tlv_t){ 0 });
}

/* Each LSP begins at its SRP or RP object, or else at its LSP object. */
static bool
begins_lsp(const message_t *message, pcep_class_t class)
{
    const mention_t *current = message->last_mention;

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
    tlv_reader_t reader = tlv_children(message->site->tvb, &tlv_format_pcep, object, skip);
    pcep_offer_t offer = { message, object, objects[class].name, { 0 } };

    while (tlv_next(&reader, &offer.tlv)) {
        if (heuristics_offer(LIST_PCEP_TLV, message->site, &offer))
            continue;
        if (offer.tlv.state == TLV_WHOLE)
            pcep_read_tlv(&offer);
        else if (class == OBJECT_OPEN && message->offer.state == OFFER_NONE)
            message->offer.state = OFFER_UNKNOWN;
        else if (class == OBJECT_LSPA || class == OBJECT_PATH_ATTRIB)
            description_check_part(pcep_description(&offer), &offer.tlv, "TLV");
    }
}

static void
walk_object(message_t *message, const tlv_t *object)
{
    if (object->type != TLV_UNREAD && begins_lsp(message, PCEP_CLASS(object)))
        message_add_mention(message, description_new(message), object->span);
    if (object->length != TLV_UNREAD) {
        pcep_read_object(&(pcep_offer_t){ message, object, NULL, { 0 } });
        walk_tlvs(message, object);
    }

    mention_t *mention = message->last_mention;

    if (mention) {
        mention->span.length = object->span.offset + object->span.length - mention->span.offset;
        description_check_part(mention->description, object, "PCEP object");
    }
    if (object->state != TLV_WHOLE && message->offer.state == OFFER_NONE)
        message->offer.state = OFFER_UNKNOWN;
}

/* In a PCErr, one PCEP-ERROR object may follow several requests. */
static void
share_errors(mention_t *mention)
{
    for (mention_t *waiting = mention; mention; mention = mention->next) {
        for (; mention->error_type && waiting != mention->next; waiting = waiting->next) {
            waiting->error_type = mention->error_type;
            waiting->error_value = mention->error_value;
        }
    }
}

void
pcep_walk(site_t *site)
{
    int length = tvb_get_ntohs(site->tvb, LENGTH_OFFSET);
    message_t message = message_new(site, CARRIER_PCEP, kind_of(tvb_get_uint8(site->tvb, 1)));
    tlv_reader_t reader = { site->tvb, &object_format, HEADER_SIZE, length };
    tlv_t object;

    message.cut = message.kind != MESSAGE_OPEN && length > message.span.length;
    message.span.length = MIN(length, message.span.length);
    message.offer = (offer_t){ .state = OFFER_NONE, .frame = site->visit->pinfo->num };
    while (tlv_next(&reader, &object))
        walk_object(&message, &object);
    for (mention_t *mention = message.mentions; mention; mention = mention->next)
        description_finish(mention->description);
    share_errors(message.mentions);
    signalling_deliver(&message);
}
