/* cells.c
 * Checks and converts the six columns of a label table row.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/labels/cells.h"

#include "plugin/base/text.h"

#define DIGITS_IN_GROUP 3

const char *const column_names[COLUMN_COUNT] = { "label", "name", "last_sid", "reverse", "group", "role" };

const value_string role_names[] = {
    { ROLE_PRIMARY, "primary" },
    { ROLE_SECONDARY, "secondary" },
    { 0, NULL },
};

/* What controllers call the two roles. */
static const value_string other_role_names[] = {
    { ROLE_PRIMARY, "working" },  { ROLE_SECONDARY, "protect" }, { ROLE_SECONDARY, "protection" },
    { ROLE_SECONDARY, "backup" }, { ROLE_SECONDARY, "standby" }, { 0, NULL },
};

bool
column_holds_labels(label_column_t column)
{
    return column == COLUMN_LABEL || column == COLUMN_LAST_SID || column == COLUMN_REVERSE;
}

bool
cell_may_group_digits(const char *text)
{
    for (const char *comma = text; (comma = strchr(comma, ',')); comma++) {
        const char *start = comma;

        while (start > text && g_ascii_isdigit(start[-1]))
            start--;
        if (start < comma && comma - start <= DIGITS_IN_GROUP && strspn(comma + 1, DIGITS) == DIGITS_IN_GROUP)
            return true;
    }
    return false;
}

const char *
cell_text(wmem_allocator_t *scope, const char *text)
{
    if (!g_utf8_validate(text, -1, NULL)) {
        wmem_strbuf_t *spelled = wmem_strbuf_new(scope, "");

        for (const uint8_t *byte = (const uint8_t *)text; *byte; byte++)
            wmem_strbuf_append_printf(spelled, *byte > INT8_MAX ? "\\x%02x" : "%c", *byte);
        text = wmem_strbuf_get_str(spelled);
    }
    return text_printable(scope, (const uint8_t *)text, strlen(text));
}

const char *
cell_problem(wmem_allocator_t *scope, label_column_t column, const char *value, const char *cause)
{
    const char *shown = text_brief(scope, cell_text(scope, value));

    return wmem_strdup_printf(scope, "%s \"%s\": %s", column_names[column], shown, cause);
}

/* Wireshark reads a number with a leading zero as octal; in a table of labels that zero is padding. */
static const char *
without_padding(wmem_allocator_t *scope, const char *text)
{
    char *copy = wmem_strdup(scope, text);
    char *out = copy;

    for (const char *in = text; *in; in++) {
        bool begins_number = out == copy || !g_ascii_isalnum(out[-1]);

        if (!begins_number || in[0] != '0' || !g_ascii_isdigit(in[1]))
            *out++ = *in;
    }
    *out = '\0';
    return copy;
}

/* Wireshark would take "15000-" to run to the last label, which nobody means. */
static bool
has_open_end(const char *text)
{
    char before = ',';

    for (; *text; text++) {
        if (g_ascii_isspace(*text))
            continue;
        if ((*text == '-' && before == ',') || (*text == ',' && before == '-'))
            return true;
        before = *text;
    }
    return before == '-';
}

/* Returns NULL, or the cause. */
static const char *
parse_range(wmem_allocator_t *scope, const char *text, uint32_t lowest, range_t **range)
{
    convert_ret_t result = range_convert_str(scope, range, without_padding(scope, text), LABEL_MAX);

    if (result == CVT_NUMBER_TOO_BIG)
        return "a label is at most 1048575";
    if (result != CVT_NO_ERROR || (*range)->nranges == 0 || has_open_end(text))
        return "expected a label or a range, such as 15001 or 15000-15999";
    for (unsigned i = 0; i < (*range)->nranges; i++) {
        if (range_at(*range, i)->low < lowest)
            return "labels 0 to 15 have special purposes and cannot be a Path Segment";
    }
    return NULL;
}

static uint32_t
single_label(const range_t *range)
{
    return range->nranges == 1 && range->ranges[0].low == range->ranges[0].high ? range->ranges[0].low : LABEL_NONE;
}

static const char *
parse_reverse(wmem_allocator_t *scope, const char *text, uint32_t *reverse)
{
    range_t *range;
    const char *cause = parse_range(scope, text, LABEL_FIRST_GENERAL, &range);

    if (cause)
        return cause;
    *reverse = single_label(range);
    return *reverse == LABEL_NONE ? "expected one label" : NULL;
}

static bool
find_role(const value_string *names, const char *text, role_t *role)
{
    for (const value_string *name = names; name->strptr; name++) {
        if (g_ascii_strcasecmp(text, name->strptr) == 0) {
            *role = (role_t)name->value;
            return true;
        }
    }
    return false;
}

static const char *
parse_role(const char *text, role_t *role)
{
    if (find_role(role_names, text, role) || find_role(other_role_names, text, role))
        return NULL;
    return "expected primary or working, or else secondary, protect, backup or standby";
}

static const char *
parse_cell(wmem_allocator_t *scope, label_column_t column, const char *text, row_spec_t *spec)
{
    if (!*text)
        return column == COLUMN_LABEL ? "a label is required" : NULL;
    switch (column) {
    case COLUMN_LABEL:
        return parse_range(scope, text, LABEL_FIRST_GENERAL, &spec->labels);
    case COLUMN_LAST_SID:
        return parse_range(scope, text, 0, &spec->last_sids);
    case COLUMN_REVERSE:
        return parse_reverse(scope, text, &spec->row.reverse);
    case COLUMN_ROLE:
        return parse_role(text, &spec->row.role);
    default:
        *(column == COLUMN_NAME ? &spec->row.name : &spec->row.group) = cell_text(scope, text);
        return NULL;
    }
}

const char *
cell_check(wmem_allocator_t *scope, label_column_t column, const char *text)
{
    row_spec_t spec;
    const char *cause = parse_cell(scope, column, text, &spec);

    return cause ? cell_problem(scope, column, text, cause) : NULL;
}

const char *
cells_parse(wmem_allocator_t *scope, const char *const cells[COLUMN_COUNT], row_spec_t *spec)
{
    *spec = (row_spec_t){ .row.reverse = LABEL_NONE };
    for (label_column_t column = 0; column < COLUMN_COUNT; column++) {
        const char *text = g_strstrip(wmem_strdup(scope, cells[column] ? cells[column] : ""));
        const char *cause = parse_cell(scope, column, text, spec);

        if (cause)
            return cell_problem(scope, column, text, cause);
    }
    spec->row.label = single_label(spec->labels);
    return NULL;
}
