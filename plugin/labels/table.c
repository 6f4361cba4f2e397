/* table.c
 * The label table: the psid_labels UAT and the rows of psid.table_file.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/labels/table.h"

#include <epan/uat.h>
#include <glib/gstdio.h>
#include <wsutil/report_message.h>

#include "plugin/base/protocols.h"
#include "plugin/labels/file.h"

/* Users' profiles store these six columns, in this order. */
typedef struct {
    char *label, *name, *last_sid, *reverse, *group, *role;
} record_t;

static record_t *records;
static unsigned record_count;
static label_file_t file = { .path = "", .encoding = "" };

static label_index_t *rows;
static char *problems, *notices;
static char *loaded_version; /* of the file, when the rows were built; NULL if they must be built anew */

UAT_CSTRING_CB_DEF(records, label, record_t)
UAT_CSTRING_CB_DEF(records, name, record_t)
UAT_CSTRING_CB_DEF(records, last_sid, record_t)
UAT_CSTRING_CB_DEF(records, reverse, record_t)
UAT_CSTRING_CB_DEF(records, group, record_t)
UAT_CSTRING_CB_DEF(records, role, record_t)

static void *
copy_record(void *to, const void *from, size_t size _U_)
{
    const record_t *old = from;

    *(record_t *)to = (record_t){ g_strdup(old->label),   g_strdup(old->name),  g_strdup(old->last_sid),
                                  g_strdup(old->reverse), g_strdup(old->group), g_strdup(old->role) };
    return to;
}

static void
free_record(void *data)
{
    record_t *record = data;

    g_free(record->label);
    g_free(record->name);
    g_free(record->last_sid);
    g_free(record->reverse);
    g_free(record->group);
    g_free(record->role);
}

/* Adds the record to LABEL_INDEX, unless that is NULL. Returns NULL, or what is wrong, to be freed with g_free(). */
static char *
take_record(const record_t *record, label_index_t *label_index)
{
    const char *const cells[COLUMN_COUNT] = { record->label,   record->name,  record->last_sid,
                                              record->reverse, record->group, record->role };
    wmem_allocator_t *scope = wmem_allocator_new(WMEM_ALLOCATOR_SIMPLE);
    row_spec_t spec;
    const char *problem = cells_parse(scope, cells, &spec);
    char *result = g_strdup(problem || !label_index ? problem : label_index_add(label_index, &spec));

    wmem_destroy_allocator(scope);
    return result;
}

static uat_result_t
check_record(void *record, char **error)
{
    *error = take_record(record, NULL);
    return *error == NULL;
}

static void
mark_stale(void)
{
    g_clear_pointer(&loaded_version, g_free);
}

static void
free_rows(void)
{
    g_clear_pointer(&rows, label_index_free);
    g_clear_pointer(&problems, g_free);
    g_clear_pointer(&notices, g_free);
    mark_stale();
}

/* In the table "24,500" is a list of two labels, as everywhere in Wireshark. */
static void
note_grouped_digits(GString *text, unsigned row, label_column_t column, const char *cell)
{
    if (!cell || !cell_may_group_digits(cell))
        return;

    wmem_allocator_t *scope = wmem_allocator_new(WMEM_ALLOCATOR_SIMPLE);

    g_string_append_printf(
        text,
        "psid_labels, row %u: %s; if you mean one number, leave the comma out, and if not, put a space after it\n", row,
        cell_problem(scope, column, cell, "this is read as a list of separate labels"));
    wmem_destroy_allocator(scope);
}

static void
add_records(label_messages_t *messages)
{
    for (unsigned i = 0; i < record_count; i++) {
        char *problem = take_record(&records[i], rows);

        if (problem)
            g_string_append_printf(messages->problems, "psid_labels, row %u: %s; the row is skipped\n", i + 1, problem);
        g_free(problem);
        note_grouped_digits(messages->notices, i + 1, COLUMN_LABEL, records[i].label);
        note_grouped_digits(messages->notices, i + 1, COLUMN_LAST_SID, records[i].last_sid);
    }
}

static void
build_rows(void)
{
    label_messages_t messages = { g_string_new(NULL), g_string_new(NULL) };

    rows = label_index_new();
    add_records(&messages);
    if (*file.path)
        label_file_load(rows, &file, &messages);
    problems = g_string_free(messages.problems, messages.problems->len == 0);
    notices = g_string_free(messages.notices, messages.notices->len == 0);
    if (problems)
        report_failure("%s", g_strchomp(problems));
    if (notices)
        report_warning("%s", g_strchomp(notices));
}

static char *
file_version(void)
{
    GStatBuf status = { 0 };

    if (*file.path && g_stat(file.path, &status) != 0)
        return g_strdup_printf("missing %s", file.path);
    return g_strdup_printf("%" PRId64 " %" PRId64 " %s %s", (int64_t)status.st_mtime, (int64_t)status.st_size,
                           file.encoding, file.path);
}

/* Frames keep pointers to rows, so the rows change only here, between one first pass and the next. */
static void
refresh_rows(void)
{
    char *version = file_version();

    if (protocol_is_enabled(PROTOCOL_PSID) && g_strcmp0(version, loaded_version) != 0) {
        free_rows();
        if (record_count > 0 || *file.path)
            build_rows();
        loaded_version = g_steal_pointer(&version);
    }
    g_free(version);
}

const label_index_t *
label_table(void)
{
    return rows;
}

const char *
label_table_problems(void)
{
    return problems;
}

const char *
label_table_notices(void)
{
    return notices;
}

void
label_table_register(module_t *preferences)
{
    static uat_field_t columns[] = {
        UAT_FLD_CSTRING(records, label, "Label", "A label or a range, such as 15001 or 15000-15999"),
        UAT_FLD_CSTRING(records, name, "Name", "The path's name"),
        UAT_FLD_CSTRING(records, last_sid, "Last SID", "The labels that may stand right above it; empty for any"),
        UAT_FLD_CSTRING(records, reverse, "Reverse", "The Path Segment of the opposite direction"),
        UAT_FLD_CSTRING(records, group, "Group", "The 1+1 protection group"),
        UAT_FLD_CSTRING(records, role, "Role", "primary or secondary"),
        UAT_END_FIELDS,
    };
    static const char *defaults[COLUMN_COUNT] = { NULL, "", "", "", "", "" };
    uat_t *uat =
        uat_new("Path Segment Labels", sizeof(record_t), "psid_labels", true, &records, &record_count,
                UAT_AFFECTS_DISSECTION, NULL, copy_record, check_record, free_record, mark_stale, mark_stale, columns);

    uat_set_default_values(uat, defaults);
    prefs_register_uat_preference(preferences, "labels", "Label table", "The labels that are Path Segments.", uat);
    prefs_register_filename_preference(preferences, "table_file", "Label file",
                                       "More rows, from a CSV file whose header names the table's columns.", &file.path,
                                       false);
    prefs_register_string_preference(preferences, "table_encoding", "Encoding of the label file",
                                     "Empty for UTF-8 or UTF-16. Otherwise a name such as GBK or WINDOWS-1252.",
                                     &file.encoding);
    register_init_routine(refresh_rows);
    register_shutdown_routine(free_rows);
}
