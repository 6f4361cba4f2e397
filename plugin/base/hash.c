/* hash.c
 * SipHash-1-3: one round for each word, and three at the end.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/hash.h"

#define WORD_SIZE    sizeof(uint64_t)
#define WORD_BITS    64
#define FINAL_ROUNDS 3

static uint64_t
rotate(uint64_t word, int bits)
{
    return word << bits | word >> (WORD_BITS - bits);
}

static inline void
sip_round(hasher_t *s)
{
    s->v0 += s->v1;
    s->v2 += s->v3;
    s->v1 = rotate(s->v1, 13) ^ s->v0;
    s->v3 = rotate(s->v3, 16) ^ s->v2;
    s->v0 = rotate(s->v0, 32) + s->v3;
    s->v2 += s->v1;
    s->v1 = rotate(s->v1, 17) ^ s->v2;
    s->v3 = rotate(s->v3, 21) ^ s->v0;
    s->v2 = rotate(s->v2, 32);
}

static inline void
add_word(hasher_t *hasher, uint64_t word)
{
    hasher->v3 ^= word;
    sip_round(hasher);
    hasher->v0 ^= word;
}

static void
add_octet(hasher_t *hasher, uint8_t octet)
{
    hasher->tail |= (uint64_t)octet << hasher->length % WORD_SIZE * CHAR_BIT;
    if (++hasher->length % WORD_SIZE == 0) {
        add_word(hasher, hasher->tail);
        hasher->tail = 0;
    }
}

hasher_t
hasher_new(void)
{
    return (hasher_t){ .v0 = UINT64_C(0x736f6d6570736575),
                       .v1 = UINT64_C(0x646f72616e646f6d),
                       .v2 = UINT64_C(0x6c7967656e657261),
                       .v3 = UINT64_C(0x7465646279746573) };
}

void
hasher_add(hasher_t *hasher, const void *bytes, size_t length)
{
    const uint8_t *next = bytes;
    hasher_t state = *hasher;
    uint64_t word;

    for (; length > 0 && state.length % WORD_SIZE; length--)
        add_octet(&state, *next++);
    for (; length >= WORD_SIZE; length -= WORD_SIZE, next += WORD_SIZE) {
        memcpy(&word, next, WORD_SIZE);
        add_word(&state, GUINT64_FROM_LE(word));
        state.length += WORD_SIZE;
    }
    for (; length > 0; length--)
        add_octet(&state, *next++);
    *hasher = state;
}

uint64_t
hasher_digest(const hasher_t *hasher)
{
    hasher_t state = *hasher;

    add_word(&state, state.tail | (uint64_t)state.length << (WORD_BITS - CHAR_BIT));
    state.v2 ^= UINT8_MAX;
    for (int round = 0; round < FINAL_ROUNDS; round++)
        sip_round(&state);
    return state.v0 ^ state.v1 ^ state.v2 ^ state.v3;
}

uint64_t
hash_of(const void *bytes, size_t length)
{
    hasher_t hasher = hasher_new();

    hasher_add(&hasher, bytes, length);
    return hasher_digest(&hasher);
}
