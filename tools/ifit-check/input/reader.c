/* reader.c
 * Reads one capture file or pipe with libwiretap.
 *
 * libwiretap lists the interfaces of all sections together, while a frame counts them from the start of its own
 * section. It hangs statistics on the listed interface that has their number, which may be one of another section. So
 * they are collected whenever a section ends, and given to the interfaces of that section.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/input/reader.h"

#include <wsutil/privileges.h>
#include <wsutil/wslog.h>

#define NO_ID G_MAXUINT

/* An interface in libwiretap's list. */
typedef struct {
    file_interface_t *interface;
    const GArray *statistics; /* libwiretap begins a new array after 256 blocks */
    unsigned collected;
} listed_t;

struct reader {
    capture_file_t *file;
    wtap *wiretap;
    capture_record_t record;
    GArray *listed;
    unsigned section_start; /* in that list */
    const GArray *secrets;  /* libwiretap's own, which grows; or NULL */
    unsigned secrets_taken;
};

static void
free_interface(void *data)
{
    file_interface_t *interface = data;

    wtap_block_unref(interface->description);
    g_array_unref(interface->counters);
    g_free(interface);
}

capture_file_t *
capture_file_new(const char *path)
{
    capture_file_t *file = g_new(capture_file_t, 1);

    *file = (capture_file_t){ .path = g_strdup(path),
                              .interfaces = g_ptr_array_new_with_free_func(free_interface),
                              .times = INTERVAL_EMPTY,
                              .sections = 1 };
    return file;
}

void
capture_file_free(void *data)
{
    capture_file_t *file = data;

    g_ptr_array_unref(file->interfaces);
    g_free(file->problem);
    g_free(file->path);
    g_free(file);
}

const char *
file_interface_name(const file_interface_t *interface)
{
    static const unsigned options[] = { OPT_IDB_NAME, OPT_IDB_DESCRIPTION };
    char *name;

    for (size_t i = 0; interface->description && i < G_N_ELEMENTS(options); i++) {
        if (wtap_block_get_string_option_value(interface->description, options[i], &name) == WTAP_OPTTYPE_SUCCESS)
            return name;
    }
    return NULL;
}

char *
wiretap_error_text(int error, char *detail)
{
    const char *cause =
        error == WTAP_ERR_SHORT_READ ? "It is cut short in the middle of a packet" : wtap_strerror(error);
    char *text = detail ? g_strdup_printf("%s (%s)", cause, detail) : g_strdup(cause);

    g_free(detail);
    return text;
}

int64_t
record_time(const capture_record_t *record)
{
    int64_t seconds = record->rec.ts.secs;

    return CLAMP(seconds, 0, LATEST_SECOND) * NS_PER_SECOND + record->rec.ts.nsecs;
}

static file_interface_t *
add_interface(capture_file_t *file, unsigned id, int encapsulation, wtap_block_t description)
{
    file_interface_t *interface = g_new(file_interface_t, 1);

    *interface = (file_interface_t){ .file = file,
                                     .index = file->interfaces->len,
                                     .section = file->sections - 1,
                                     .id = id,
                                     .encapsulation = encapsulation,
                                     .description = description ? wtap_block_ref(description) : NULL,
                                     .times = INTERVAL_EMPTY,
                                     .counters = g_array_new(FALSE, FALSE, sizeof(counters_t)),
                                     .number = file->interfaces->len };
    g_ptr_array_add(file->interfaces, interface);
    return interface;
}

/* In the current section; or NULL. */
static file_interface_t *
listed_interface(const reader_t *reader, unsigned id)
{
    uint64_t index = (uint64_t)reader->section_start + id;

    return index < reader->listed->len ? g_array_index(reader->listed, listed_t, index).interface : NULL;
}

static uint64_t
option_of(wtap_block_t block, unsigned option)
{
    guint64 value;

    return block && wtap_block_get_uint64_option_value(block, option, &value) == WTAP_OPTTYPE_SUCCESS ? value
                                                                                                      : NOT_GIVEN;
}

static void
take_counters(const reader_t *reader, wtap_block_t block)
{
    const wtapng_if_stats_mandatory_t *header = wtap_block_get_mandatory_data(block);
    file_interface_t *interface = listed_interface(reader, header->interface_id);
    counters_t counters = { .time = (uint64_t)header->ts_high << (CHAR_BIT * sizeof header->ts_low) | header->ts_low,
                            .start = option_of(block, OPT_ISB_STARTTIME),
                            .end = option_of(block, OPT_ISB_ENDTIME),
                            .received = option_of(block, OPT_ISB_IFRECV),
                            .accepted = option_of(block, OPT_ISB_FILTERACCEPT),
                            .delivered = option_of(block, OPT_ISB_USRDELIV),
                            .interface_drops = option_of(block, OPT_ISB_IFDROP),
                            .system_drops = option_of(block, OPT_ISB_OSDROP) };

    if (interface)
        g_array_append_val(interface->counters, counters);
}

static void
end_section(reader_t *reader)
{
    for (unsigned i = 0; i < reader->listed->len; i++) {
        listed_t *listed = &g_array_index(reader->listed, listed_t, i);
        const wtapng_if_descr_mandatory_t *header = wtap_block_get_mandatory_data(listed->interface->description);

        if (listed->statistics != header->interface_statistics)
            *listed = (listed_t){ listed->interface, header->interface_statistics, 0 };
        for (; listed->statistics && listed->collected < listed->statistics->len; listed->collected++)
            take_counters(reader, g_array_index(listed->statistics, wtap_block_t, listed->collected));
    }
}

/* Sections without frames are passed in one step. The guess is that each has as many interfaces as the next. */
static void
begin_section(reader_t *reader, unsigned sections, unsigned first_new)
{
    unsigned new_interfaces = reader->listed->len - first_new;
    unsigned guess = reader->listed->len - new_interfaces / (sections - reader->file->sections);

    reader->file->sections = sections;
    reader->section_start = compat_interfaces_before(reader->wiretap, sections - 1, guess);
    for (unsigned i = first_new; i < reader->listed->len; i++) {
        file_interface_t *interface = g_array_index(reader->listed, listed_t, i).interface;

        interface->section = sections - 1;
        interface->id = i < reader->section_start ? NO_ID : i - reader->section_start;
    }
}

/* Takes in the blocks that libwiretap has passed on its way to a record. */
static void
catch_up(reader_t *reader)
{
    unsigned sections = wtap_file_get_num_shbs(reader->wiretap);
    unsigned first_new = reader->listed->len;
    wtap_block_t block;

    while ((block = wtap_get_next_interface_description(reader->wiretap))) {
        const wtapng_if_descr_mandatory_t *header = wtap_block_get_mandatory_data(block);
        listed_t listed = { .interface = add_interface(reader->file, reader->listed->len - reader->section_start,
                                                       header->wtap_encap, block) };

        g_array_append_val(reader->listed, listed);
    }
    if (sections > reader->file->sections) {
        end_section(reader);
        begin_section(reader, sections, first_new);
    }
}

/* Some formats describe no interfaces, and give each packet a link type of its own. */
static file_interface_t *
interface_of(const reader_t *reader, const wtap_rec *packet)
{
    capture_file_t *file = reader->file;
    unsigned id = packet->presence_flags & WTAP_HAS_INTERFACE_ID ? packet->rec_header.packet_header.interface_id : 0;
    int encapsulation = packet->rec_header.packet_header.pkt_encap;
    file_interface_t *interface = listed_interface(reader, id);

    if (interface && interface->encapsulation == encapsulation)
        return interface;
    for (unsigned i = 0; i < file->interfaces->len; i++) {
        interface = file->interfaces->pdata[i];
        if (interface->section == file->sections - 1 && interface->id == id &&
            interface->encapsulation == encapsulation)
            return interface;
    }
    return add_interface(file, id, encapsulation, NULL);
}

static const file_interface_t *
count_packet(const reader_t *reader)
{
    const wtap_rec *packet = &reader->record.rec;
    file_interface_t *interface = interface_of(reader, packet);
    uint64_t drops = option_of(packet->block, OPT_PKT_DROPCOUNT);

    interface->frames++;
    interface->frame_drops += drops == NOT_GIVEN ? 0 : drops;
    if (packet->presence_flags & WTAP_HAS_TS) {
        interval_extend(&interface->times, record_time(&reader->record));
        interval_extend(&reader->file->times, record_time(&reader->record));
    }
    return interface;
}

capture_record_t *
reader_next(reader_t *reader, const file_interface_t **interface)
{
    int error = 0;
    char *detail = NULL;
    bool has_record = compat_read(reader->wiretap, &reader->record, &error, &detail);

    catch_up(reader);
    if (!has_record) {
        end_section(reader);
        reader->file->problem = error ? wiretap_error_text(error, detail) : NULL;
        return NULL;
    }
    reader->file->records++;
    *interface = reader->record.rec.rec_type == REC_TYPE_PACKET ? count_packet(reader) : NULL;
    return &reader->record;
}

wtap_block_t
reader_next_secrets(reader_t *reader)
{
    return reader->secrets && reader->secrets_taken < reader->secrets->len
               ? g_array_index(reader->secrets, wtap_block_t, reader->secrets_taken++)
               : NULL;
}

static const GArray *
secrets_of(wtap *wiretap)
{
    wtap_dump_params parameters;

    wtap_dump_params_init_no_idbs(&parameters, wiretap);
    const GArray *secrets = parameters.dsbs_growing;

    g_free(parameters.idb_inf);
    wtap_dump_params_cleanup(&parameters);
    return secrets;
}

static void
start_wiretap(void)
{
    static bool is_started;

    if (is_started)
        return;
    ws_log_set_level(LOG_LEVEL_CRITICAL); /* unless it is set, every block is logged */
    init_process_policies();
    wtap_init(false);
    is_started = true;
}

reader_t *
reader_open(capture_file_t *file)
{
    int error = 0;
    char *detail = NULL;

    start_wiretap();
    wtap *wiretap = wtap_open_offline(file->path, WTAP_TYPE_AUTO, &error, &detail, false);

    if (!wiretap) {
        file->is_no_capture = error == WTAP_ERR_FILE_UNKNOWN_FORMAT;
        file->problem = wiretap_error_text(error, detail);
        return NULL;
    }
    reader_t *reader = g_new(reader_t, 1);

    *reader = (reader_t){ .file = file,
                          .wiretap = wiretap,
                          .listed = g_array_new(FALSE, FALSE, sizeof(listed_t)),
                          .secrets = secrets_of(wiretap) };
    file->is_pcapng = wtap_file_type_subtype(wiretap) == wtap_pcapng_file_type_subtype();
    compat_record_init(&reader->record);
    catch_up(reader);
    return reader;
}

void
reader_close(reader_t *reader)
{
    compat_record_clear(&reader->record);
    g_array_unref(reader->listed);
    wtap_close(reader->wiretap);
    g_free(reader);
}

void
capture_file_scan(capture_file_t *file)
{
    reader_t *reader = reader_open(file);
    const file_interface_t *interface;

    if (!reader)
        return;
    while (reader_next(reader, &interface))
        continue;
    reader_close(reader);
}
