/* input.c
 * What one run of tshark reads.
 *
 * A single file goes to tshark by name, so that every format works, and is read here only for its statistics. A pipe
 * can be read only once, so a thread passes it on. The files of a merge are read twice: first to learn their interfaces
 * and times, and then by a thread that merges them into tshark's standard input. tshark cannot make two passes over a
 * pipe, so for that alone a merge is written to a temporary file.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/input/input.h"

#include <glib/gstdio.h>
#include <string.h>

#include "plugin/show/export/check_lines.h"
#include "tools/ifit-check/input/facts.h"
#include "tools/ifit-check/input/stream.h"

#define PERCENT 100

typedef enum {
    INPUT_FILE,
    INPUT_PIPE,
    INPUT_MERGE
} input_kind_t;

struct input {
    input_kind_t kind;
    char *path;
    bool is_temporary;
    uint64_t size; /* the octets of a file, or the records of a merge */
    GPtrArray *sources;
    GString *names;
    capture_file_t *file; /* of a pipe, until it becomes a source */
    reader_t *reader;

    GThread *feeder;
    int descriptor;
    int is_fed; /* atomic. Until it is set, the feeder owns the file and the reader */
    char *problem;
};

static void *
feed(void *data)
{
    input_t *input = data;

    compat_survive_broken_pipe();
    merged_stream_t *stream = stream_open(input->descriptor);

    if (input->kind == INPUT_PIPE)
        stream_copy(stream, input->reader, input->file);
    else
        stream_merge(stream, input->sources);
    g_atomic_int_set(&input->is_fed, true); /* before tshark sees the end */
    input->problem = stream_close(stream);
    return NULL;
}

static void
start_feeder(input_t *input, int descriptor)
{
    input->descriptor = descriptor;
    input->feeder = g_thread_new("feeder", feed, input);
}

void
input_feed(input_t *input, GOutputStream *pipe)
{
    start_feeder(input, compat_take_descriptor(pipe));
}

static void
add_name(input_t *input, unsigned number, const char *name, const char *ending)
{
    char *escaped = g_strescape(name, NULL);

    g_string_append_printf(input->names, FACT_NAME "\t%u\t%s%s\n", number, escaped, ending);
    g_free(escaped);
}

/* The last part of its path, unless another source has the same. */
static char *
name_of(const GPtrArray *sources, const capture_source_t *source)
{
    char *name = g_path_get_basename(source->path);
    unsigned uses = 0;

    for (unsigned i = 0; i < sources->len; i++) {
        char *other = g_path_get_basename(((const capture_source_t *)sources->pdata[i])->path);

        uses += strcmp(name, other) == 0;
        g_free(other);
    }
    if (uses == 1)
        return name;
    g_free(name);
    return g_strdup(source->path);
}

static void
add_point(input_t *input, const char *name, const GArray *stretches, bool has_others, result_t *result)
{
    unsigned number = result->points->len;
    const char *own = file_interface_name(stretch_at(stretches, 0)->interface);

    for (unsigned i = 0; i < stretches->len; i++)
        stretch_at(stretches, i)->interface->number = number;
    add_name(input, number, name, has_others ? ", " : "");
    if (!has_others)
        result_add_point(result, "%s", name);
    else if (own)
        result_add_point(result, "%s, %s", name, own);
    else
        result_add_point(result, "%s, interface %u", name, number);
}

/* Those without any interface come last, so that a point's place in the list is its interface's number. */
static void
list_points(input_t *input, result_t *result)
{
    for (unsigned i = 0; i < input->sources->len; i++) {
        const capture_source_t *source = input->sources->pdata[i];
        char *name = name_of(input->sources, source);

        for (unsigned n = 0; n < source->interfaces->len; n++)
            add_point(input, name, source->interfaces->pdata[n], source->interfaces->len > 1, result);
        g_free(name);
    }
    for (unsigned i = 0; i < input->sources->len; i++) {
        const capture_source_t *source = input->sources->pdata[i];

        if (source->interfaces->len == 0)
            result_add_point(result, "%s", source->path);
    }
}

static uint64_t
count_records(const GPtrArray *sources)
{
    uint64_t records = 0;

    for (unsigned i = 0; i < sources->len; i++) {
        const GPtrArray *members = ((const capture_source_t *)sources->pdata[i])->members;

        for (unsigned n = 0; n < members->len; n++)
            records += ((const member_t *)members->pdata[n])->file->records;
    }
    return records;
}

/* -2 may stand among other letters, as in -n2R. */
static bool
asks_for_two_passes(char **arguments)
{
    while (*arguments && !g_regex_match_simple("^-[A-Za-z]*2", *arguments, G_REGEX_RAW, 0))
        arguments++;
    return *arguments != NULL;
}

static void
merge_into_file(input_t *input, result_t *result)
{
    GError *error = NULL;
    int descriptor = g_file_open_tmp("ifit-check-XXXXXX.pcapng", &input->path, &error);

    if (descriptor < 0) {
        result_add_problem(result, "--merge with -2 needs a temporary file: %s", error->message);
        g_error_free(error);
        return;
    }
    input->is_temporary = true;
    start_feeder(input, descriptor);
    g_thread_join(g_steal_pointer(&input->feeder));
}

static void
open_merge(input_t *input, char **paths, const check_options_t *options, result_t *result)
{
    input->kind = INPUT_MERGE;
    input->sources = sources_find(paths, result);
    input->size = count_records(input->sources);
    if (result->problems->len > 0)
        return;
    list_points(input, result);
    if (asks_for_two_passes(options->tshark_arguments))
        merge_into_file(input, result);
}

static void
open_pipe(input_t *input, const char *path, result_t *result)
{
    input->kind = INPUT_PIPE;
    input->file = capture_file_new(path);
    input->reader = reader_open(input->file);
    if (!input->reader)
        result_add_problem(result, "the capture cannot be read: %s", input->file->problem);
    else if (!input->file->is_pcapng)
        add_name(input, 0, UNNAMED_CAPTURE, "");
}

/* tshark is left to say what is wrong with a file that is missing or is a folder. */
static void
open_capture(input_t *input, const char *path, result_t *result)
{
    GStatBuf status = { 0 };

    input->sources = g_ptr_array_new_with_free_func(source_free);
    if (strcmp(path, STANDARD_INPUT) == 0 ||
        (g_stat(path, &status) == 0 && !g_file_test(path, G_FILE_TEST_IS_REGULAR | G_FILE_TEST_IS_DIR))) {
        open_pipe(input, path, result);
        return;
    }
    input->kind = INPUT_FILE;
    input->path = g_strdup(path);
    input->size = (uint64_t)status.st_size;
}

input_t *
input_open(char **paths, const check_options_t *options, result_t *result)
{
    input_t *input = g_new0(input_t, 1);

    input->names = g_string_new(NULL);
    if (options->merge)
        open_merge(input, paths, options, result);
    else
        open_capture(input, paths[0], result);
    if (result->problems->len == 0 && !input->problem)
        return input;
    input_close(input, result);
    return NULL;
}

static bool
is_being_read(input_t *input)
{
    return input->kind == INPUT_PIPE && input->feeder && !g_atomic_int_get(&input->is_fed);
}

void
input_close(input_t *input, result_t *result)
{
    /* tshark has stopped early. A read from a pipe cannot be interrupted, so the feeder keeps what it has. */
    if (is_being_read(input))
        return;
    if (input->feeder)
        g_thread_join(input->feeder);
    if (input->problem)
        result_add_problem(result, "%s", input->problem);
    if (input->is_temporary)
        g_remove(input->path);
    g_clear_pointer(&input->reader, reader_close);
    g_clear_pointer(&input->file, capture_file_free);
    g_ptr_array_unref(input->sources);
    g_string_free(input->names, TRUE);
    g_free(input->problem);
    g_free(input->path);
    g_free(input);
}

const char *
input_path(const input_t *input)
{
    return input->path ? input->path : STANDARD_INPUT;
}

bool
input_is_live(const input_t *input)
{
    return input->kind == INPUT_PIPE;
}

int
input_progress(const input_t *input, uint64_t frames, uint64_t offset)
{
    uint64_t done = input->kind == INPUT_MERGE ? frames : offset;

    /* The offset into a compressed file counts what it expands to. */
    return done < input->size ? (int)(PERCENT * done / input->size) : -1;
}

void
input_append_names(const input_t *input, GString *lines)
{
    g_string_append(lines, input->names->str);
}

void
input_append_facts(input_t *input, uint64_t frames, GString *lines)
{
    if (is_being_read(input))
        return;
    if (input->kind == INPUT_FILE)
        capture_file_scan(input->file = capture_file_new(input->path));
    if (input->file)
        g_ptr_array_add(input->sources, source_of_file(g_steal_pointer(&input->file)));
    /* If tshark stopped early, as with -c, a packet may be missing from a time in which it was captured. */
    bool is_whole = frames == count_records(input->sources);

    for (unsigned i = 0; i < input->sources->len; i++)
        facts_append(lines, input->sources->pdata[i], input->kind != INPUT_FILE, is_whole);
}
