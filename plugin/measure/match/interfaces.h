/* interfaces.h
 * The interfaces of a capture: when each was capturing, and what it dropped.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_INTERFACES_H
#define IFIT_MEASURE_MATCH_INTERFACES_H

#include <wiretap/wtap.h>

#include "plugin/base/clock.h"
#include "plugin/base/pdu.h"

/* Packets that a capture says it had no room for. */
typedef struct {
    interval_t times;
    uint64_t count;
} capture_drops_t;

typedef struct {
    uint32_t section, id;
} interface_key_t;

typedef struct capture_interface {
    interface_key_t key;
    const char *name;    /* once it has a point */
    unsigned points;     /* how many it has */
    interval_t frames;   /* from its first to its last */
    interval_t declared; /* when its file says that it was capturing; empty if it does not say */
    int64_t counted_at;  /* the latest frame that had a count of drops, or INT64_MIN */
    wmem_array_t *drops; /* capture_drops_t */
    wmem_array_t *gaps;  /* interval_t: it was not capturing, as when a file of a ring is missing */
} capture_interface_t;

void interfaces_register(void);

/* A frame without an interface of its own is of the first. */
interface_key_t interface_key_of(const packet_info *pinfo);
capture_interface_t *interface_get(interface_key_t key);

/* Call it for each frame of the first pass. */
void interface_take_frame(capture_interface_t *interface, const packet_info *pinfo);

/* Names the frame's interface if need be. */
const char *interface_name(capture_interface_t *interface, const packet_info *pinfo);

/* What the file says in blocks that no dissector sees. ifit-check tells it. */
void interface_declare_times(capture_interface_t *interface, interval_t times);
void interface_declare_drops(capture_interface_t *interface, capture_drops_t drops);
void interface_declare_gap(capture_interface_t *interface, interval_t times);

/* Gives an interface another name than its file does. If that ends in ", ", its own name follows. */
void interface_give_name(uint32_t id, const char *name);

/* All so far, in the order in which they came. */
const GPtrArray *interfaces_all(void);

#endif
