/* groups.c
 * Reads a flow's copies in groups that are alike on the octets that every point captured.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/match/groups.h"

static wmem_callback_result_t
free_selection(wmem_allocator_t *scope _U_, wmem_cb_event_t event _U_, void *data)
{
    selection_t *selection = data;

    g_byte_array_unref(selection->copies);
    g_hash_table_unref(selection->excess);
    return false;
}

selection_t *
selection_new(wmem_allocator_t *scope)
{
    selection_t *selection = wmem_new(scope, selection_t);

    *selection = (selection_t){ g_byte_array_new(), g_hash_table_new(NULL, NULL) };
    wmem_register_callback(scope, free_selection, selection);
    return selection;
}

void
selection_add(selection_t *selection, const copy_log_t *log, const flow_t *flow, uint32_t number,
              const capture_point_t *point)
{
    if (number < copy_log_length(log)) {
        while (selection->copies->len <= number / CHAR_BIT)
            g_byte_array_append(selection->copies, &(uint8_t){ 0 }, 1);
        selection->copies->data[number / CHAR_BIT] |= (uint8_t)(1U << number % CHAR_BIT);
        return;
    }
    for (excess_t *excess = flow->excess; excess; excess = excess->next) {
        if (excess->point == point)
            g_hash_table_insert(selection->excess, excess,
                                GSIZE_TO_POINTER(GPOINTER_TO_SIZE(g_hash_table_lookup(selection->excess, excess)) + 1));
    }
}

void
selection_log(selection_t *selection, copy_log_t *log, const packet_view_t *packet, const packet_flow_t *of)
{
    uint32_t number = copy_log_length(log);

    copy_log_add(log, number, packet, of);
    selection_add(selection, log, of->flow, number, point_of(packet->frame));
}

bool
selection_has(const selection_t *selection, uint32_t number)
{
    return !selection || (number / CHAR_BIT < selection->copies->len &&
                          (selection->copies->data[number / CHAR_BIT] >> number % CHAR_BIT & 1));
}

static int
compare_heads(const void *a, const void *b, void *data)
{
    const group_reader_t *reader = data;
    const content_t *first = content_at(reader->log, *(const uint32_t *)a);
    const content_t *second = content_at(reader->log, *(const uint32_t *)b);
    int flags = (first->loss_flag - second->loss_flag) * 2 + (first->is_timed - second->is_timed);

    return flags ? flags : memcmp(first->signature.head, second->signature.head, (size_t)reader->compared);
}

void
group_reader_open(group_reader_t *reader, copy_log_t *log, const flow_t *flow)
{
    unsigned count;
    const uint32_t *contents = flow_contents(log, flow, &count);
    GArray *own = g_array_append_vals(g_array_sized_new(FALSE, FALSE, sizeof *contents, count), contents, count);

    *reader = (group_reader_t){ .log = log, .content_count = count, .compared = -1, .copies = g_ptr_array_new() };
    for (unsigned i = 0; i < count; i++) {
        const signature_t *signature = &content_at(log, contents[i])->signature;

        if (signature->is_cut && (reader->compared < 0 || signature->head_length < reader->compared))
            reader->compared = signature->head_length;
    }
    if (reader->compared >= 0)
        g_array_sort_with_data(own, compare_heads, reader);
    reader->contents = (uint32_t *)(void *)g_array_free(own, FALSE);
}

void
group_reader_close(group_reader_t *reader)
{
    g_ptr_array_unref(reader->copies);
    g_free(reader->contents);
}

int
compare_copy_times(const void *a, const void *b)
{
    const copy_t *first = *(const copy_t *const *)a;
    const copy_t *second = *(const copy_t *const *)b;

    if (first->time_ns != second->time_ns)
        return first->time_ns < second->time_ns ? -1 : 1;
    return (first > second) - (first < second);
}

/* A chain runs backward through the file, which is mostly backward in time. */
static void
sort_by_time(GPtrArray *copies)
{
    bool is_sorted = true;

    for (unsigned low = 0, high = copies->len - 1; low < high; low++, high--) {
        void *swapped = copies->pdata[low];

        copies->pdata[low] = copies->pdata[high];
        copies->pdata[high] = swapped;
    }
    for (unsigned i = 1; is_sorted && i < copies->len; i++)
        is_sorted = compare_copy_times(&copies->pdata[i - 1], &copies->pdata[i]) < 0;
    if (!is_sorted)
        g_ptr_array_sort(copies, compare_copy_times);
}

bool
group_reader_next(group_reader_t *reader)
{
    if (reader->next == reader->content_count) {
        reader->next = 0;
        return false;
    }
    const uint32_t *first = &reader->contents[reader->next];

    reader->content = content_at(reader->log, *first);
    g_ptr_array_set_size(reader->copies, 0);
    do {
        const content_t *content = content_at(reader->log, reader->contents[reader->next++]);

        for (const copy_t *copy = copy_at(reader->log, content->newest); copy;
             copy = copy_at(reader->log, copy->previous))
            g_ptr_array_add(reader->copies, (void *)copy);
    } while (reader->compared >= 0 && reader->next < reader->content_count &&
             compare_heads(first, &reader->contents[reader->next], reader) == 0);
    sort_by_time(reader->copies);
    return true;
}
