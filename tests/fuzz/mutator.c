/* mutator.c
 * Beside libFuzzer's own changes, puts new messages about an LSP between an input's records, or in place of one.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/compat.h"
#include "tests/fuzz/lsp_messages.h"
#include "tests/fuzz/stand_in.h"

#define SHARE_OF_INPUTS  4 /* one in so many is changed here */
#define MAX_NEW_MESSAGES 4

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);

static size_t
record_after(const uint8_t *data, size_t size, size_t at)
{
    if (at + RECORD_HEADER_SIZE >= size)
        return size;
    return MIN(size, at + RECORD_HEADER_SIZE + MAX(record_length(&data[at]), 1));
}

static void
append_record(GByteArray *out, GRand *chance)
{
    unsigned start = out->len;

    g_byte_array_set_size(out, start + RECORD_HEADER_SIZE + 1);

    bool is_from_pcc = lsp_message_write(out, chance);
    bool is_second = g_rand_int_range(chance, 0, 8) == 0;
    unsigned length = out->len - start - RECORD_HEADER_SIZE;
    const uint8_t header[] = { 1, 0, (uint8_t)(length >> CHAR_BIT), (uint8_t)length,
                               KIND_PCEP | (is_from_pcc ? 0 : FLAG_REPLY) | (is_second ? FLAG_SECOND : 0) };

    memcpy(&out->data[start], header, sizeof header);
}

static size_t
add_messages(uint8_t *data, size_t size, size_t max_size, GRand *chance)
{
    GByteArray *out = g_byte_array_new();
    size_t limit = (size_t)g_rand_int_range(chance, 0, (int)size + 1);
    size_t at = 0;

    while (at < limit)
        at = record_after(data, size, at);
    g_byte_array_append(out, data, (unsigned)at);
    for (int count = g_rand_int_range(chance, 0, MAX_NEW_MESSAGES); count >= 0; count--)
        append_record(out, chance);
    if (g_rand_boolean(chance))
        at = record_after(data, size, at);
    g_byte_array_append(out, &data[at], (unsigned)(size - at));
    size = MIN(out->len, max_size);
    memcpy(data, out->data, size);
    g_byte_array_unref(out);
    return size;
}

size_t
LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed)
{
    if (seed % SHARE_OF_INPUTS)
        return LLVMFuzzerMutate(data, size, max_size);

    GRand *chance = g_rand_new_with_seed(seed);

    size = add_messages(data, size, max_size, chance);
    g_rand_free(chance);
    return size;
}
