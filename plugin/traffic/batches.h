/* batches.h
 * Sorts a marked flow's packets into batches (RFC 9341 section 3.1) and checks their length. First pass only.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TRAFFIC_BATCHES_H
#define IFIT_TRAFFIC_BATCHES_H

#include "plugin/base/address.h"

#define MAX_FLOWS 250000

/* RFC 9343 section 5.3. The destination is left out, since it changes from segment to segment. */
typedef struct {
    uint32_t flowmon_id;
    ip_address_t source; /* none for MPLS */
} flow_key_t;

typedef struct flow flow_t;

/* What signalling says of a flow's batches. */
typedef struct {
    int64_t period; /* 0 if unknown */
    int64_t from;   /* batches that began before this are not held to it */
} expectation_t;

typedef enum {
    PERIOD_FITS, /* or cannot be told */
    PERIOD_WRONG,
    PERIOD_STUCK /* the colour has not changed for several periods */
} period_check_t;

typedef struct {
    uint32_t number;   /* from 1 */
    uint8_t *reported; /* flags that the caller may keep for this batch, until its next call; NULL for an old batch */
    period_check_t check;
    int64_t observed; /* the length that the check found */
} placement_t;

void batches_register(void);

/* NULL once there are MAX_FLOWS others. FIRST_REFUSED tells whether this is the first time. */
flow_t *flow_get(const flow_key_t *key, bool *first_refused);

placement_t flow_add_packet(flow_t *flow, int64_t time, bool colour, const expectation_t *expected);

#endif
