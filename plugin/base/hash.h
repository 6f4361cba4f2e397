/* hash.h
 * SipHash-1-3 (Aumasson and Bernstein), with a key of zeros so that results are the same in every run.
 * The hashes of wmem and GLib have 32 bits, too few to stand for a packet's content.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_HASH_H
#define IFIT_BASE_HASH_H

#include "plugin/compat.h"

/* A hash of octets that come in several parts. How they are split makes no difference. */
typedef struct {
    uint64_t v0, v1, v2, v3;
    uint64_t tail; /* the octets that do not fill a word yet */
    size_t length;
} hasher_t;

hasher_t hasher_new(void);
void hasher_add(hasher_t *hasher, const void *bytes, size_t length);

/* The hash of what was added so far. More may follow. */
uint64_t hasher_digest(const hasher_t *hasher);

uint64_t hash_of(const void *bytes, size_t length);

#endif
