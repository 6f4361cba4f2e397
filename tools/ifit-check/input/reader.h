/* reader.h
 * Reads one capture file or pipe with libwiretap, and keeps a summary of it that outlives the reading.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CHECK_INPUT_READER_H
#define IFIT_CHECK_INPUT_READER_H

#include "plugin/base/clock.h"
#include "tools/ifit-check/input/compat.h"

#define NOT_GIVEN UINT64_MAX

/* One Interface Statistics Block. Any member may be NOT_GIVEN. Times are in the file's own units. */
typedef struct {
    uint64_t time, start, end;
    uint64_t received, accepted, delivered, interface_drops, system_drops;
} counters_t;

typedef struct {
    const struct capture_file *file;
    unsigned index;       /* in the file's list */
    unsigned section, id; /* as its frames give them */
    int encapsulation;
    wtap_block_t description; /* or NULL */
    uint64_t frames;
    uint64_t frame_drops; /* the sum of epb_dropcount, which the plugin reads itself */
    interval_t times;     /* of its frames */
    GArray *counters;     /* counters_t */
    unsigned number;      /* in the stream that tshark is given */
} file_interface_t;

typedef struct capture_file {
    char *path;
    GPtrArray *interfaces; /* file_interface_t */
    uint64_t records;
    interval_t times;
    unsigned sections;
    bool is_pcapng;
    bool is_no_capture;
    char *problem; /* why it could not be read to its end; or NULL */
} capture_file_t;

typedef struct reader reader_t;

capture_file_t *capture_file_new(const char *path);
void capture_file_free(void *data);

/* Reads all of it, for the summary alone. */
void capture_file_scan(capture_file_t *file);

/* The name in the file, or NULL. */
const char *file_interface_name(const file_interface_t *interface);

/* The reader fills in FILE as it goes. NULL if that has a problem. */
reader_t *reader_open(capture_file_t *file);
void reader_close(reader_t *reader);

/* The next record, which lasts until the next call; NULL at the end. Only a packet has an interface. */
capture_record_t *reader_next(reader_t *reader, const file_interface_t **interface);

/* The next block of decryption secrets among those read so far, or NULL. */
wtap_block_t reader_next_secrets(reader_t *reader);

/* In nanoseconds, and in the range that the plugin keeps to. */
int64_t record_time(const capture_record_t *record);

/* What libwiretap means by an error; to be freed with g_free(). Takes over DETAIL. */
char *wiretap_error_text(int error, char *detail);

#endif
