/* dialog.c
 * Gives a table to Wireshark's generic statistics dialog, and to sharkd.
 * They read the cells without asking for them first. So a second listener on the same tap fills the cells when it is
 * drawn. It is added at the first event, because the newest listener is drawn first.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/tables/dialog.h"

#include <epan/tap.h>

#include "plugin/base/text.h"

typedef struct dialog {
    stat_tap_table_ui ui; /* first, so that each can stand for the other */
    table_t *table;
    stat_tap_table *rows;
    unsigned allocated_rows; /* an open dialog points at its rows, so they are reused and never freed */
    bool listening;
    struct dialog *next;
} dialog_t;

static dialog_t *dialogs;

static void
free_cell(stat_tap_table *rows _U_, unsigned row _U_, unsigned column _U_, stat_tap_table_item_type *cell)
{
    if (cell->type != TABLE_ITEM_STRING)
        return;
    g_free(g_steal_pointer(&cell->user_data.ptr_value));
    cell->value.string_value = "";
}

/* Takes over TEXT. */
static void
set_cell(stat_tap_table_item_type *cell, char *text)
{
    free_cell(NULL, 0, 0, cell);
    if (cell->type == TABLE_ITEM_STRING) {
        cell->value.string_value = cell->user_data.ptr_value = text;
        return;
    }
    cell->value.uint_value = (unsigned)MIN(g_ascii_strtoull(text, NULL, DECIMAL), UINT_MAX);
    g_free(text);
}

static void
allocate_rows(dialog_t *dialog, unsigned count)
{
    stat_tap_table_item_type *cells = g_new0(stat_tap_table_item_type, dialog->ui.nfields);

    for (size_t column = 0; column < dialog->ui.nfields; column++)
        cells[column].type = dialog->ui.fields[column].type;
    dialog->rows->num_elements = dialog->allocated_rows;
    for (; dialog->allocated_rows < count; dialog->allocated_rows++)
        stat_tap_init_table_row(dialog->rows, dialog->allocated_rows, dialog->rows->num_fields, cells);
    g_free(cells);
}

/* Wireshark frees the rows when the last dialog closes, but only as many as are in use. */
static bool
has_rows(dialog_t *dialog)
{
    if (!dialog->ui.tables || dialog->ui.tables->len == 0)
        dialog->rows = NULL;
    return dialog->rows != NULL;
}

static void
fill_rows(void *data)
{
    dialog_t *dialog = data;
    const GPtrArray *cells = dialog->table->cells;
    unsigned columns = dialog->table->kind->column_count;

    if (!has_rows(dialog))
        return;
    table_draw(dialog->table);
    allocate_rows(dialog, cells->len / columns);
    for (unsigned i = 0; i < cells->len; i++)
        set_cell(stat_tap_get_field_data(dialog->rows, i / columns, i % columns), table_cell_text(dialog->table, i));
    dialog->rows->num_elements = cells->len / columns;
}

static tap_packet_status
ask_for_draw(void *data _U_, packet_info *pinfo _U_, epan_dissect_t *edt _U_, const void *event _U_,
             tap_flags_t flags _U_)
{
    return TAP_PACKET_REDRAW;
}

static tap_packet_status
take_event(void *data, packet_info *pinfo, epan_dissect_t *edt, const void *event, tap_flags_t flags)
{
    dialog_t *dialog = (dialog_t *)((stat_data_t *)data)->stat_tap_data;

    /* It cannot fail, since the tap exists and there is no filter. */
    if (!dialog->listening)
        dialog->listening = !register_tap_listener(dialog->ui.tap_name, dialog, NULL, TL_REQUIRES_NOTHING, NULL,
                                                   ask_for_draw, fill_rows, NULL);
    return table_take_event(dialog->table, pinfo, edt, event, flags);
}

static void
empty_dialog(dialog_t *dialog)
{
    if (dialog->listening)
        remove_tap_listener(dialog);
    dialog->listening = false;
    table_reset(dialog->table);
    dialog->rows->num_elements = 0;
}

static void
reset_rows(stat_tap_table *rows)
{
    for (dialog_t *dialog = dialogs; dialog; dialog = dialog->next) {
        if (has_rows(dialog) && dialog->rows == rows) {
            table_reset(dialog->table);
            rows->num_elements = 0;
        }
    }
}

static void
init_rows(stat_tap_table_ui *ui)
{
    dialog_t *dialog = (dialog_t *)ui;

    if (!has_rows(dialog)) {
        dialog->rows = stat_tap_init_table(ui->title, (int)ui->nfields, 0, NULL);
        dialog->allocated_rows = 0;
        stat_tap_add_table(ui, dialog->rows);
    }
    empty_dialog(dialog);
}

static void
free_dialogs(void)
{
    for (; dialogs; dialogs = dialogs->next) {
        if (has_rows(dialogs)) {
            dialogs->rows->num_elements = dialogs->allocated_rows;
            free_stat_tables(&dialogs->ui);
        }
        if (dialogs->ui.tables)
            g_array_unref(g_steal_pointer(&dialogs->ui.tables));
        table_free(dialogs->table);
    }
}

static stat_tap_table_item *
describe_columns(const table_kind_t *kind)
{
    stat_tap_table_item *fields = wmem_alloc_array(wmem_epan_scope(), stat_tap_table_item, kind->column_count);

    for (unsigned i = 0; i < kind->column_count; i++) {
        const table_column_t *column = &kind->columns[i];
        bool is_number = column->kind == CELL_NUMBER;

        fields[i] = (stat_tap_table_item){ is_number ? TABLE_ITEM_UINT : TABLE_ITEM_STRING,
                                           column->kind == CELL_TEXT ? TAP_ALIGN_LEFT : TAP_ALIGN_RIGHT, column->name,
                                           is_number ? "%u" : "%s" };
    }
    return fields;
}

void
table_dialog_register(const table_kind_t *kind)
{
    static tap_param filter[] = { { PARAM_FILTER, "filter", "Filter", NULL, true } };
    dialog_t *dialog = wmem_new0(wmem_epan_scope(), dialog_t);

    if (!dialogs)
        register_shutdown_routine(free_dialogs);
    dialog->ui = (stat_tap_table_ui){
        .group = REGISTER_PACKET_STAT_GROUP_UNSORTED,
        .title = kind->title,
        .tap_name = kind->tap,
        .cli_string = kind->name,
        .stat_tap_init_cb = init_rows,
        .packet_func = take_event,
        .stat_tap_reset_table_cb = reset_rows,
        .stat_tap_free_table_item_cb = free_cell,
        .nfields = kind->column_count,
        .fields = describe_columns(kind),
        .nparams = G_N_ELEMENTS(filter),
        .params = filter,
    };
    dialog->table = table_new(kind);
    dialog->next = dialogs;
    dialogs = dialog;
    register_stat_tap_table_ui(&dialog->ui);
}
