/* log.h
 * The log of observations: each time that a capture point saw a packet of a flow. It only records, on the first pass.
 * Loss cannot be known until later frames have been read, so matcher.h works on the log when a figure is asked for.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_MEASURE_MATCH_LOG_H
#define IFIT_MEASURE_MATCH_LOG_H

#include <epan/prefs.h>

#include "plugin/labels/row.h"
#include "plugin/measure/match/points.h"
#include "plugin/measure/match/progress.h"
#include "plugin/measure/match/signature.h"

#define NO_OBSERVATION UINT32_MAX

/* A mirror's duplicate follows its packet within this time. */
#define DUPLICATE_TIME NS_PER_MS

/* What came to one point after the log was full. */
typedef struct excess {
    const capture_point_t *point;
    interval_t times;
    uint64_t count;
    struct excess *next;
} excess_t;

typedef enum {
    FLOW_MARKED,
    FLOW_LABELLED, /* all packets with one Path Segment label, of whichever path */
    FLOW_IOAM,
    FLOW_UNMEASURED /* packets that are only counted for their paths */
} flow_kind_t;

/* Packets whose copies are looked for among each other. */
typedef struct {
    flow_kind_t kind;
    uint32_t number;
    uint32_t domain;            /* an IOAM namespace, whose options may end where another's go on; otherwise 0 */
    wmem_array_t *observations; /* uint32_t: their numbers */
    excess_t *excess;
    int64_t period;     /* of marking, as signalled; 0 if unknown */
    bool clocks_differ; /* two copies so far had a delay that cannot be true */
} flow_t;

/* What its telemetry header says of a packet, and keeps on the way. Free of padding. */
typedef struct {
    uint32_t sequence; /* the low bits of the sender's own number; 0 for none */
    uint16_t loss_flag, is_timed;
} marking_t;

typedef struct {
    flow_t *flow;
    packet_digest_t digest;
    marking_t marking;
} content_key_t;

/* What copies have in common, if they are of one packet or of identical packets. */
typedef struct {
    content_key_t key;
    sequence_space_t space;
    uint32_t covered; /* as in the signature */
    captured_part_t captured;
    uint32_t newest;  /* observation */
    bool is_repeated; /* one point has seen it twice, and not as a mirror's duplicate */
    bool is_multicast;
    uint8_t head[]; /* the first of the covered octets, up to HEAD_SIZE */
} content_t;

/* A label as the Path Segment of one path. */
typedef struct {
    const label_row_t *row; /* the latest */
    wmem_array_t *blind;    /* interval_t: when its packets could not have been recognised */
    int64_t last_time;
} label_use_t;

/* Stands for a final IPv6 address, or for the last SID of a label stack. */
typedef uint32_t destination_t;

#define NO_DESTINATION 0

typedef struct {
    int64_t time_ns;
    const content_t *content;
    union {
        const label_use_t *label;         /* NULL if it is ambiguous */
        const struct sender_stamp *stamp; /* of a mark; or NULL */
        struct ioam_record *ioam;
    } of;
    uint32_t previous; /* with the same content, or NO_OBSERVATION */
    progress_t progress;
    destination_t destination;
    uint32_t details; /* a digest of what else a mirror's duplicate has in common with it, such as TCP's options */
    uint32_t size;    /* of the frame */
    uint32_t batch;   /* of a mark, as the first pass numbered it */
    uint16_t point;
} observation_t;

/* Registers the preference that limits the log's length. */
void log_register(module_t *preferences);
unsigned log_limit(void);

/* FLOW lasts as long as the network. */
void log_add_flow(flow_t *flow, flow_kind_t kind);
const GPtrArray *log_flows(void);

static inline destination_t
destination_of_label(uint32_t label)
{
    return label + 1;
}

static inline uint32_t
label_of_destination(destination_t destination)
{
    return destination - 1;
}

/* NO_DESTINATION unless the packet is followed by its IPv6 header. */
destination_t destination_of_ipv6(const packet_view_t *packet);

/* NULL if the log is full. Pointers to observations last until the next is added, and their numbers for good. */
observation_t *log_observe(flow_t *flow, const packet_view_t *packet, marking_t marking, destination_t destination);

uint32_t log_length(void);

/* Each takes and gives NULL for NO_OBSERVATION. */
observation_t *observation_at(uint32_t number);
uint32_t observation_number(const observation_t *observation);

static inline const observation_t *
flow_observation(const flow_t *flow, unsigned idx)
{
    return observation_at(*(const uint32_t *)wmem_array_index(flow->observations, idx));
}

/* 1 if A, a copy of the same packet as B, is upstream of it, and -1 if it is downstream. The timestamps decide only
 * where the packet does not tell. */
int observation_order(const observation_t *a, const observation_t *b);

/* As far as the frames before it show: the packet's copy at the first point. NULL if that is this one, or in doubt. */
const observation_t *first_copy_so_far(const observation_t *observation);

void excess_add(wmem_allocator_t *scope, excess_t **list, const capture_point_t *point, int64_t time_ns);

#endif
