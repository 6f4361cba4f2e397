/* copies.h
 * The log of copies: each time that a capture point saw a packet of a flow. It only records; measure.h draws
 * conclusions.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_MATCH_COPIES_H
#define IFIT_MEASURE_MATCH_COPIES_H

#include "plugin/base/clock.h"
#include "plugin/labels/row.h"
#include "plugin/measure/match/batches.h"
#include "plugin/measure/match/points.h"
#include "plugin/measure/match/signature.h"

#include <epan/prefs.h>

#define NO_COPY UINT32_MAX

/* Copies that came after the log was full. */
typedef struct excess {
    const capture_point_t *point;
    interval_t times;
    struct excess *next;
} excess_t;

/* What the sender has put in a packet, by which a single point can measure it. */
typedef struct {
    int64_t age; /* of its timestamp, when it was captured */
    uint32_t copy;
    uint32_t sequence;
    bool has_age, has_sequence;
    bool is_later_fragment; /* which is not counted, but may have used up a sequence number */
} stamp_t;

/* The packets that are measured together: a marked flow, a Path Segment's or a path's. Its owner's record begins with
 * it. */
typedef struct {
    uint64_t digest;
    uint32_t number; /* in its log */
    uint32_t copies;
    bool is_marked;
    bool is_ambiguous;            /* it holds packets until another copy shows whose they are */
    bool has_adopted;             /* such a packet */
    bool clocks_differ;           /* two copies so far had a delay that cannot be true */
    int64_t period;               /* as signalled; 0 if unknown */
    GArray *blind;                /* interval_t: when its packets could not have been recognised; or NULL */
    const label_row_t *label_row; /* of a Path Segment that is not ambiguous: the latest */
    excess_t *excess;
    wmem_array_t *stamps;                    /* stamp_t, by rising copy; or NULL */
    point_batches_t *points;                 /* of a marked flow */
    uint32_t settled_copies, settled_frames; /* how many there were when verdicts.h last measured it */
} flow_t;

/* What copies have in common, if they are of one packet or of packets that are alike. */
typedef struct {
    signature_t signature;
    uint32_t newest; /* copy */
    unsigned flow : 29;
    unsigned loss_flag : 1, is_timed : 1;
    unsigned is_repeated : 1; /* one point has seen it twice, and not as a mirror's duplicate */
} content_t;

typedef struct {
    int64_t time_ns;
    uint32_t content;  /* NO_COPY for a number that was skipped */
    uint32_t previous; /* copy with the same content, or NO_COPY */
    progress_t progress;
    uint16_t point;
    uint16_t size; /* of the frame */
} copy_t;

/* The same packet again at one point within this time is a mirror's duplicate. */
#define DUPLICATE_TIME NS_PER_MS

typedef struct copy_log copy_log_t;

typedef struct {
    flow_t *flow;
    uint64_t tag; /* the same for flows that may be mistaken for each other */
    bool loss_flag, is_timed;
} packet_flow_t;

/* Registers the preference that limits a log's length. */
void copy_log_register(module_t *preferences);

/* The log and its flows last until SCOPE is emptied. */
copy_log_t *copy_log_new(wmem_allocator_t *scope);

/* A new flow has SIZE octets, zeroed apart from its flow_t. */
flow_t *copy_log_get_flow(copy_log_t *log, uint64_t digest, size_t size);
flow_t *copy_log_find_flow(const copy_log_t *log, uint64_t digest);
flow_t *copy_log_flow_at(const copy_log_t *log, unsigned number);
unsigned copy_log_flows(const copy_log_t *log);

/* NUMBERs rise, and are close to consecutive. False if the log is full. */
bool copy_log_add(copy_log_t *log, uint32_t number, const packet_view_t *packet, const packet_flow_t *of);
uint32_t copy_log_length(const copy_log_t *log);
unsigned copy_log_limit(void);

/* NULL if there is none with that number. Pointers last until the next addition. */
const copy_t *copy_at(const copy_log_t *log, uint32_t number);
uint32_t copy_number(const copy_log_t *log, const copy_t *copy);
const content_t *content_at(const copy_log_t *log, uint32_t number);

/* The numbers of a flow's contents, in the order of the file. */
const uint32_t *flow_contents(copy_log_t *log, const flow_t *flow, unsigned *count);

void flow_add_blind_time(flow_t *flow, interval_t blind);

#endif
