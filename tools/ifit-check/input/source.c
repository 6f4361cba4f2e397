/* source.c
 * Sorts the files of --merge into sources.
 *
 * Files are a ring if their names say so and their frames follow each other in time. Either alone proves nothing: two
 * routers may name their files alike, and their clocks may differ by more than the length of the capture.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/input/source.h"

#include <string.h>

#include "tools/ifit-check/input/statistics.h"
#include "tools/ifit-check/reports.h"

/* The frames of one interface can be this far out of order, when several processors receive them. */
#define MAX_DISORDER (10 * NS_PER_MS)

static member_t *
member_new(capture_file_t *file)
{
    member_t *member = g_new(member_t, 1);

    *member = (member_t){ .file = file, .name = ring_name_of(file->path) };
    return member;
}

static void
member_free(void *data)
{
    member_t *member = data;

    capture_file_free(member->file);
    ring_name_clear(&member->name);
    g_free(member);
}

static capture_source_t *
source_new(const char *path)
{
    capture_source_t *source = g_new(capture_source_t, 1);

    *source = (capture_source_t){ g_strdup(path), g_ptr_array_new_with_free_func(member_free),
                                  g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref) };
    return source;
}

void
source_free(void *data)
{
    capture_source_t *source = data;

    g_ptr_array_unref(source->interfaces);
    g_ptr_array_unref(source->members);
    g_free(source->path);
    g_free(source);
}

static int
compare_members(const void *a, const void *b)
{
    const member_t *first = *(const member_t *const *)a;
    const member_t *second = *(const member_t *const *)b;

    if (first->file->times.first != second->file->times.first)
        return first->file->times.first < second->file->times.first ? -1 : 1;
    return (first->name.number > second->name.number) - (first->name.number < second->name.number);
}

/* Whether only files without frames have the numbers between the two, and none of those is missing. */
static bool
follows(const GPtrArray *members, const member_t *earlier, const member_t *later)
{
    int64_t between = 0;

    for (unsigned i = members->len; i > 0; i--) {
        const member_t *empty = members->pdata[i - 1];

        if (!interval_is_empty(empty->file->times))
            break;
        between += strcmp(empty->name.series, later->name.series) == 0 && empty->name.number > earlier->name.number &&
                   empty->name.number < later->name.number;
    }
    return strcmp(earlier->name.series, later->name.series) == 0 &&
           later->name.number == earlier->name.number + between + 1;
}

/* The first interface of that name and link type that the member has not yet been given. */
static GArray *
stretches_for(capture_source_t *source, const member_t *member, const file_interface_t *interface)
{
    for (unsigned i = 0; i < source->interfaces->len; i++) {
        GArray *stretches = source->interfaces->pdata[i];
        const stretch_t *last = stretch_at(stretches, stretches->len - 1);

        if (last->member != member && last->interface->encapsulation == interface->encapsulation &&
            g_strcmp0(file_interface_name(last->interface), file_interface_name(interface)) == 0)
            return stretches;
    }
    g_ptr_array_add(source->interfaces, g_array_new(FALSE, FALSE, sizeof(stretch_t)));
    return source->interfaces->pdata[source->interfaces->len - 1];
}

static void
join_members(capture_source_t *source)
{
    g_ptr_array_sort(source->members, compare_members);
    for (unsigned i = 0; i < source->members->len; i++) {
        member_t *member = source->members->pdata[i];
        const member_t *earlier = i > 0 ? source->members->pdata[i - 1] : NULL;

        member->run = earlier ? earlier->run + !follows(source->members, earlier, member) : 0;
        for (unsigned n = 0; n < member->file->interfaces->len; n++) {
            stretch_t stretch = { member, member->file->interfaces->pdata[n] };

            g_array_append_vals(stretches_for(source, member, stretch.interface), &stretch, 1);
        }
    }
}

capture_source_t *
source_of_file(capture_file_t *file)
{
    capture_source_t *source = source_new(file->path);

    g_ptr_array_add(source->members, member_new(file));
    join_members(source);
    return source;
}

static bool
reaches_into(interval_t earlier, interval_t later, int64_t tolerance)
{
    return !interval_is_empty(earlier) && !interval_is_empty(later) && earlier.last - later.first > tolerance;
}

/* A file that begins before an earlier one has ended; or NULL. Interfaces are not written in step with each other. */
static const capture_file_t *
find_overlap(const capture_source_t *source)
{
    for (unsigned i = 1; i < source->members->len; i++) {
        const member_t *earlier = source->members->pdata[i - 1];
        const member_t *later = source->members->pdata[i];

        if (reaches_into(earlier->file->times, later->file->times, 2 * CAPTURE_MARGIN))
            return later->file;
    }
    for (unsigned i = 0; i < source->interfaces->len; i++) {
        const GArray *stretches = source->interfaces->pdata[i];

        for (unsigned n = 1; n < stretches->len; n++) {
            if (reaches_into(stretch_at(stretches, n - 1)->interface->times, stretch_at(stretches, n)->interface->times,
                             MAX_DISORDER))
                return stretch_at(stretches, n)->member->file;
        }
    }
    return NULL;
}

static capture_file_t *
scan_file(const char *path)
{
    capture_file_t *file = capture_file_new(path);

    if (g_file_test(path, G_FILE_TEST_EXISTS) && !g_file_test(path, G_FILE_TEST_IS_REGULAR))
        file->problem = g_strdup("--merge takes files and folders, and cannot read a pipe");
    else
        capture_file_scan(file);
    return file;
}

static void
add_file(capture_source_t *source, capture_file_t *file, result_t *result)
{
    if (file->problem)
        result_add_problem(result, "the files cannot be merged: %s: %s", file->path, file->problem);
    g_ptr_array_add(source->members, member_new(file));
}

static void
notify(const char *path, const char *words)
{
    char *name = printable_text(path);
    char *text = g_strconcat(name, " ", words, NULL);

    console_print_notice(text);
    g_free(text);
    g_free(name);
}

static void
add_folder_entry(capture_source_t *source, const char *name, result_t *result)
{
    char *path = g_build_filename(source->path, name, NULL);
    capture_file_t *file = *name == '.' || g_file_test(path, G_FILE_TEST_IS_DIR) ? NULL : scan_file(path);

    if (file && file->is_no_capture) {
        notify(path, "is not a capture, and is left out");
        capture_file_free(file);
    } else if (file) {
        add_file(source, file, result);
    }
    g_free(path);
}

static capture_source_t *
source_of_folder(const char *path, result_t *result)
{
    capture_source_t *source = source_new(path);
    GError *error = NULL;
    GDir *folder = g_dir_open(path, 0, &error);

    for (const char *name; folder && (name = g_dir_read_name(folder));)
        add_folder_entry(source, name, result);
    join_members(source);
    const capture_file_t *overlap = find_overlap(source);

    if (source->members->len == 0)
        result_add_problem(result, "the folder %s has no capture%s%s", path, error ? ": " : "",
                           error ? error->message : "");
    else if (overlap)
        result_add_problem(result,
                           "a folder is one capture point, but %s overlaps another of its files in time; give each "
                           "point a folder of its own, or name the files",
                           overlap->path);
    g_clear_pointer(&folder, g_dir_close);
    g_clear_error(&error);
    return source;
}

/* a.pcap and a.pcap.gz have a name in common, but are no ring. */
static bool
is_named_as_ring(const capture_source_t *source)
{
    unsigned plain = 0;

    for (unsigned i = 0; i < source->members->len; i++)
        plain += ((const member_t *)source->members->pdata[i])->name.is_plain;
    return source->members->len > 1 && plain <= 1;
}

/* Takes over CANDIDATE, and adds it or each of its files. */
static void
add_ring_or_files(GPtrArray *sources, capture_source_t *candidate)
{
    if (is_named_as_ring(candidate)) {
        join_members(candidate);
        if (!find_overlap(candidate)) {
            g_ptr_array_add(sources, candidate);
            return;
        }
        notify(candidate->path, "is no ring, because its files overlap in time; each is a capture point");
    }
    g_ptr_array_set_free_func(candidate->members, g_free);
    for (unsigned i = 0; i < candidate->members->len; i++) {
        member_t *member = candidate->members->pdata[i];

        g_ptr_array_add(sources, source_of_file(member->file));
        ring_name_clear(&member->name);
    }
    source_free(candidate);
}

/* The files among PATHS, by the ring that their names would put them in. */
static GHashTable *
find_candidates(char **paths, result_t *result)
{
    GHashTable *candidates = g_hash_table_new(g_str_hash, g_str_equal);

    for (; *paths; paths++) {
        if (g_file_test(*paths, G_FILE_TEST_IS_DIR))
            continue;
        ring_name_t name = ring_name_of(*paths);
        capture_source_t *candidate = g_hash_table_lookup(candidates, name.ring);

        if (!candidate) {
            candidate = source_new(name.ring);
            g_hash_table_insert(candidates, candidate->path, candidate);
        }
        add_file(candidate, scan_file(*paths), result);
        ring_name_clear(&name);
    }
    return candidates;
}

GPtrArray *
sources_find(char **paths, result_t *result)
{
    GPtrArray *sources = g_ptr_array_new_with_free_func(source_free);
    GHashTable *candidates = find_candidates(paths, result);

    for (; *paths; paths++) {
        ring_name_t name = ring_name_of(*paths);
        void *candidate = NULL;

        if (g_file_test(*paths, G_FILE_TEST_IS_DIR))
            g_ptr_array_add(sources, source_of_folder(*paths, result));
        else if (g_hash_table_steal_extended(candidates, name.ring, NULL, &candidate))
            add_ring_or_files(sources, candidate);
        ring_name_clear(&name);
    }
    g_hash_table_unref(candidates);
    return sources;
}
