/* stream.c
 * Writes what readers read as one pcapng stream.
 *
 * The stream has one section. Its times are in nanoseconds, which holds those of any file. A merge has one file of each
 * source open at a time, and takes frames in the order that mergecap does, so that frame numbers agree with it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/input/stream.h"

#include <errno.h>
#include <string.h>

#define NANOSECOND_DIGITS 9

struct merged_stream {
    wtap_dumper *dumper; /* NULL if it could not be opened */
    GArray *secrets;     /* the dumper writes what is added to it */
    unsigned interfaces;
    int error;
    char *detail;
    char *problem; /* of a file that is read */
};

/* Where a merge is in one source. */
typedef struct {
    const capture_source_t *source;
    unsigned next_member;
    const capture_file_t *scanned;
    capture_file_t *file; /* the same, as far as it has been read again */
    reader_t *reader;
    capture_record_t *record; /* NULL at the end */
    unsigned number;          /* of its interface */
} cursor_t;

static bool
is_sound(const merged_stream_t *stream)
{
    return !stream->error && !stream->problem;
}

static wtap_block_t
new_description(int encapsulation)
{
    wtap_block_t block = wtap_block_create(WTAP_BLOCK_IF_ID_AND_INFO);
    wtapng_if_descr_mandatory_t *header = wtap_block_get_mandatory_data(block);

    /* An interface that pcapng cannot describe does no harm while it has no frames. */
    header->wtap_encap = encapsulation > 0 && wtap_dump_can_write_encap(wtap_pcapng_file_type_subtype(), encapsulation)
                             ? encapsulation
                             : WTAP_ENCAP_ETHERNET;
    header->time_units_per_second = NS_PER_SECOND;
    header->tsprecision = WTAP_TSPREC_NSEC;
    wtap_block_add_uint8_option(block, OPT_IDB_TSRESOL, NANOSECOND_DIGITS);
    return block;
}

static void
copy_options(wtap_block_t to, wtap_block_t from)
{
    static const unsigned texts[] = { OPT_IDB_NAME, OPT_IDB_DESCRIPTION };
    char *text;
    uint8_t fcs_length;

    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
        if (wtap_block_get_string_option_value(from, texts[i], &text) == WTAP_OPTTYPE_SUCCESS)
            wtap_block_add_string_option(to, texts[i], text, strlen(text));
    }
    if (wtap_block_get_uint8_option_value(from, OPT_IDB_FCSLEN, &fcs_length) == WTAP_OPTTYPE_SUCCESS)
        wtap_block_add_uint8_option(to, OPT_IDB_FCSLEN, fcs_length);
}

static void
write_interface(merged_stream_t *stream, const file_interface_t *interface)
{
    wtap_block_t block = new_description(interface->encapsulation);

    if (interface->description)
        copy_options(block, interface->description);
    if (is_sound(stream))
        wtap_dump_add_idb(stream->dumper, block, &stream->error, &stream->detail);
    stream->interfaces++;
    wtap_block_unref(block);
}

static void
write_record(merged_stream_t *stream, reader_t *reader, capture_record_t *record, unsigned interface)
{
    for (wtap_block_t secrets; (secrets = reader_next_secrets(reader));) {
        wtap_block_ref(secrets);
        g_array_append_vals(stream->secrets, (const void *)&secrets, 1);
    }
    if (record->rec.rec_type == REC_TYPE_PACKET) {
        record->rec.presence_flags |= WTAP_HAS_INTERFACE_ID;
        record->rec.rec_header.packet_header.interface_id = interface;
    }
    record->rec.section_number = 0;
    if (is_sound(stream))
        compat_dump(stream->dumper, record, &stream->error, &stream->detail);
}

merged_stream_t *
stream_open(int descriptor)
{
    merged_stream_t *stream = g_new0(merged_stream_t, 1);
    /* Without one to leave out, libwiretap would make up an interface. */
    wtap_block_t unused = new_description(WTAP_ENCAP_ETHERNET);
    wtapng_iface_descriptions_t interfaces = { g_array_new(FALSE, FALSE, sizeof(wtap_block_t)) };

    g_array_append_vals(interfaces.interface_data, (const void *)&unused, 1);
    stream->secrets = g_array_new(FALSE, FALSE, sizeof(wtap_block_t));
    stream->dumper = wtap_dump_fdopen(descriptor, wtap_pcapng_file_type_subtype(), WTAP_UNCOMPRESSED,
                                      &(wtap_dump_params){ .encap = WTAP_ENCAP_PER_PACKET,
                                                           .tsprec = WTAP_TSPREC_NSEC,
                                                           .idb_inf = &interfaces,
                                                           .dont_copy_idbs = true,
                                                           .dsbs_growing = stream->secrets },
                                      &stream->error, &stream->detail);
    if (!stream->dumper)
        close(descriptor);
    wtap_block_array_free(interfaces.interface_data);
    return stream;
}

char *
stream_close(merged_stream_t *stream)
{
    char *problem = stream->problem;
    int error = 0;
    char *detail = NULL;

    if (stream->dumper && !wtap_dump_close(stream->dumper, NULL, &error, &detail) && !stream->error)
        stream->error = error;
    if (!problem && stream->error && stream->error != EPIPE) {
        char *cause = wiretap_error_text(stream->error, g_steal_pointer(&stream->detail));

        problem = g_strconcat("the frames cannot be passed to tshark as pcapng: ", cause, NULL);
        g_free(cause);
    }
    wtap_block_array_free(stream->secrets);
    g_free(detail);
    g_free(stream->detail);
    g_free(stream);
    return problem;
}

void
stream_copy(merged_stream_t *stream, reader_t *reader, const capture_file_t *file)
{
    const file_interface_t *interface = NULL;

    for (capture_record_t *record; is_sound(stream) && (record = reader_next(reader, &interface));) {
        while (stream->interfaces < file->interfaces->len)
            write_interface(stream, file->interfaces->pdata[stream->interfaces]);
        write_record(stream, reader, record, interface ? interface->number : 0);
        if (is_sound(stream))
            wtap_dump_flush(stream->dumper, &stream->error);
    }
    if (file->problem)
        stream->problem = g_strconcat("the capture cannot be read: ", file->problem, NULL);
}

static void
close_member(cursor_t *cursor)
{
    g_clear_pointer(&cursor->reader, reader_close);
    g_clear_pointer(&cursor->file, capture_file_free);
}

/* A file that has grown since it was scanned is read only as far as then. False at the end of the source. */
static bool
find_unread_member(cursor_t *cursor)
{
    while (!cursor->file || cursor->file->records == cursor->scanned->records) {
        close_member(cursor);
        if (cursor->next_member == cursor->source->members->len)
            return false;
        cursor->scanned = ((const member_t *)cursor->source->members->pdata[cursor->next_member++])->file;
        cursor->file = capture_file_new(cursor->scanned->path);
        cursor->reader = reader_open(cursor->file);
    }
    return true;
}

static void
advance(merged_stream_t *stream, cursor_t *cursor)
{
    const file_interface_t *interface = NULL;

    cursor->record = NULL;
    if (!is_sound(stream) || !find_unread_member(cursor))
        return;
    const GPtrArray *known = cursor->scanned->interfaces;

    cursor->record = cursor->reader ? reader_next(cursor->reader, &interface) : NULL;
    if (!cursor->record || (interface && interface->index >= known->len) ||
        cursor->file->times.last > cursor->scanned->times.last)
        stream->problem =
            g_strdup_printf("%s changed while it was read; stop the capture, or copy its files", cursor->scanned->path);
    else if (interface)
        cursor->number = ((const file_interface_t *)known->pdata[interface->index])->number;
}

/* A record without a time goes at once. Of two with the same, that of the later source goes first. */
static cursor_t *
earliest(cursor_t *cursors, unsigned count)
{
    cursor_t *best = NULL;

    for (cursor_t *cursor = cursors; cursor < &cursors[count]; cursor++) {
        if (cursor->record && !(cursor->record->rec.presence_flags & WTAP_HAS_TS))
            return cursor;
        if (cursor->record && (!best || record_time(cursor->record) <= record_time(best->record)))
            best = cursor;
    }
    return best;
}

void
stream_merge(merged_stream_t *stream, const GPtrArray *sources)
{
    cursor_t *cursors = g_new0(cursor_t, sources->len);

    for (unsigned i = 0; i < sources->len; i++) {
        const capture_source_t *source = cursors[i].source = sources->pdata[i];

        for (unsigned n = 0; n < source->interfaces->len; n++)
            write_interface(stream, stretch_at(source->interfaces->pdata[n], 0)->interface);
        advance(stream, &cursors[i]);
    }
    for (cursor_t *next; is_sound(stream) && (next = earliest(cursors, sources->len)); advance(stream, next))
        write_record(stream, next->reader, next->record, next->number);
    for (unsigned i = 0; i < sources->len; i++)
        close_member(&cursors[i]);
    g_free(cursors);
}
