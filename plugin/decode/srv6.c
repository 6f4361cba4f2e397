/* srv6.c
 * Compares the SIDs of an SRv6 packet with a segment list, whether or not they are compressed (RFC 9800).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/decode/srv6.h"

#include "plugin/base/address.h"
#include "plugin/base/ip.h"
#include "plugin/decode/message.h"

#define WORD_SIZE            2
#define WORD_BITS            16
#define SID_WORDS            (IPV6_SIZE / WORD_SIZE)
#define USUAL_BLOCK_WORDS    2
#define LONGEST_LIKELY_BLOCK 4
#define MAX_SERVICE_WORDS    2 /* at the end of a container: a node and a function */

typedef struct {
    unsigned block_words;
    unsigned count, room;
    sid_word_t *words;
    bool *begins_sid;
    unsigned last_sid;    /* index of its first word */
    bool last_is_locator; /* that SID names a node and no function */
} sid_words_t;

static unsigned
word_at(const uint8_t *sid, size_t idx)
{
    return (unsigned)sid[idx * WORD_SIZE] << CHAR_BIT | sid[idx * WORD_SIZE + 1];
}

static sid_words_t
run_new(wmem_allocator_t *scope, unsigned block_words, unsigned sids)
{
    unsigned room = sids * SID_WORDS;

    return (sid_words_t){ .block_words = block_words,
                          .room = room,
                          .words = wmem_alloc_array(scope, sid_word_t, room),
                          .begins_sid = wmem_alloc_array(scope, bool, room) };
}

static void
add_sid(sid_words_t *run, const uint8_t *sid)
{
    sid_word_t next = { .block_words = (uint8_t)run->block_words };
    unsigned first = run->count;

    memcpy(next.block, sid, (size_t)run->block_words * WORD_SIZE);
    for (unsigned i = run->block_words; i < SID_WORDS && run->count < run->room; i++) {
        next.value = (uint16_t)word_at(sid, i);
        /* A SID that is all block still counts as one word. */
        if (next.value == 0 && (i < SID_WORDS - 1 || run->count > first)) {
            next.zeros++;
            continue;
        }
        run->begins_sid[run->count] = run->count == first;
        run->words[run->count++] = next;
        next.zeros = 0;
    }
    run->last_sid = first;
    run->last_is_locator = run->count == first + 1 && word_at(sid, run->block_words) != 0;
}

/* Without a SID structure it is what the SIDs have in common, if that could be a block. */
unsigned
srv6_block_words(const segment_list_t *list)
{
    unsigned common = SID_WORDS;

    if (list->block_bits >= WORD_BITS && list->block_bits / WORD_BITS * WORD_SIZE <= MAX_BLOCK_SIZE)
        return list->block_bits / WORD_BITS;
    for (unsigned i = 1; i < list->sid_count; i++) {
        while (memcmp(list->sids[0].bytes, list->sids[i].bytes, (size_t)common * WORD_SIZE) != 0)
            common--;
    }
    return common > USUAL_BLOCK_WORDS && common <= LONGEST_LIKELY_BLOCK ? common : USUAL_BLOCK_WORDS;
}

/* The remainders that end at word END, shortest first. A list with too many keeps the short ones and its whole. */
static unsigned
add_remainders(const sid_words_t *run, unsigned end, bool is_whole, srv6_key_t *keys)
{
    unsigned count = 0;

    for (unsigned at = end; at-- > 0;) {
        bool is_function =
            !run->begins_sid[at] && run->begins_sid[at - 1] && (at + 1 == run->count || run->begins_sid[at + 1]);

        if (is_function)
            continue;
        count = MIN(count, MAX_SRV6_KEYS / 2 - 1);
        keys[count++] = (srv6_key_t){ &run->words[at], end - at, is_whole && at == 0 };
    }
    return count;
}

/* Where the SIDs of a list differ only further on, as 2001:db8:1::1 and 2001:db8:1::2 do, the word after the block is
 * no node. */
static bool
last_sid_names_node(const segment_list_t *list, unsigned block_words)
{
    const ip_address_t *last = &list->sids[list->sid_count - 1];

    return list->sid_count == 1 || memcmp(last->bytes, last[-1].bytes, (size_t)(block_words + 1) * WORD_SIZE) != 0;
}

unsigned
srv6_keys_of_list(wmem_allocator_t *scope, const segment_list_t *list, srv6_key_t *keys)
{
    sid_words_t run = run_new(scope, srv6_block_words(list), list->sid_count);

    for (unsigned i = 0; i < list->sid_count; i++)
        add_sid(&run, list->sids[i].bytes);

    unsigned count = add_remainders(&run, run.count, list->sid_count == list->depth, keys);

    /* A service SID may replace the last one. It has the same node, and another function. */
    if (run.count == run.last_sid + 2 && last_sid_names_node(list, run.block_words))
        count += add_remainders(&run, run.count - 1, false, &keys[count]);
    return count;
}

static bool
read_srh(tvbuff_t *tvb, const ipv6_header_t *header, srv6_packet_t *packet)
{
    int first = header->offset + SRH_SEGMENTS_OFFSET;
    int end = srh_tlvs_offset(tvb, header);
    int entries = (end - first) / IPV6_SIZE;

    if (end > header->end || entries >= MAX_SIDS_KEPT || !tvb_bytes_exist(tvb, first, end - first))
        return false;
    packet->has_srh = true;
    /* A reduced SRH leaves out the first SID, which is then the destination (RFC 8754). */
    packet->count = tvb_get_uint8(tvb, header->offset + SRH_LEFT_OFFSET) >= entries;
    for (int at = end - IPV6_SIZE; at >= first; at -= IPV6_SIZE)
        tvb_memcpy(tvb, packet->sids[packet->count++], at, IPV6_SIZE);
    return true;
}

bool
srv6_read_packet(tvbuff_t *tvb, srv6_packet_t *packet)
{
    ipv6_header_t header = { .next = tvb_get_uint8(tvb, IPV6_NEXT_OFFSET), .end = IPV6_HEADER_SIZE };

    tvb_memcpy(tvb, packet->destination, IPV6_SOURCE_OFFSET + IPV6_SIZE, IPV6_SIZE);
    memcpy(packet->sids[0], packet->destination, IPV6_SIZE);
    packet->count = 1;
    packet->has_srh = false;
    while (ipv6_next_header(tvb, &header)) {
        if (!packet->has_srh && srh_tlvs_offset(tvb, &header) && !read_srh(tvb, &header, packet))
            return false;
    }
    packet->is_tunnel = header.next == PROTO_IPV4 || header.next == PROTO_IPV6 || header.next == PROTO_ETHERNET;
    return true;
}

/* REPLACE-CSID: the entry holds CSIDs of SIZE octets, the first in its lowest bits. The destination has their block. */
static void
add_packed(sid_words_t *run, const uint8_t *entry, const uint8_t *destination, size_t size)
{
    static const uint8_t none[sizeof(uint32_t)];
    size_t block_size = (size_t)run->block_words * WORD_SIZE;

    for (size_t end = IPV6_SIZE; end > 0 && memcmp(&entry[end - size], none, size) != 0; end -= size) {
        uint8_t sid[IPV6_SIZE] = { 0 };

        memcpy(sid, destination, block_size);
        memcpy(&sid[block_size], &entry[end - size], size);
        add_sid(run, sid);
    }
}

/* The whole run, and then the run without what may be a service SID. */
static unsigned
add_readings(const sid_words_t *run, srv6_key_t *keys)
{
    unsigned last_words = run->count - run->last_sid;
    unsigned count = 0;

    for (unsigned dropped = 0; dropped <= last_words && dropped < run->count; dropped++) {
        bool is_whole_sid = dropped == last_words;

        if (is_whole_sid ? run->last_is_locator : dropped > MAX_SERVICE_WORDS)
            continue;
        keys[count++] = (srv6_key_t){ run->words, run->count - dropped, dropped == 0 };
    }
    return count;
}

unsigned
srv6_keys_of_packet(wmem_allocator_t *scope, const srv6_packet_t *packet, unsigned block_words, srv6_key_t *keys)
{
    /* Nothing is packed; or what lacks the block is, up to the end or up to a service SID. */
    static const struct {
        uint8_t size;
        bool spares_last;
    } packings[] = { { 0, false }, { 4, false }, { 2, false }, { 4, true }, { 2, true } };
    unsigned count = 0;
    bool may_be_packed = true;

    for (size_t i = 0; i < G_N_ELEMENTS(packings) && may_be_packed; i++) {
        sid_words_t run = run_new(scope, block_words, packet->count);

        may_be_packed = false;
        for (unsigned n = 0; n < packet->count; n++) {
            bool lacks_block = memcmp(packet->sids[n], packet->destination, (size_t)block_words * WORD_SIZE) != 0;

            may_be_packed |= lacks_block;
            if (lacks_block && packings[i].size && !(packings[i].spares_last && n + 1 == packet->count))
                add_packed(&run, packet->sids[n], packet->destination, packings[i].size);
            else
                add_sid(&run, packet->sids[n]);
        }
        count += add_readings(&run, &keys[count]);
    }
    return count;
}
