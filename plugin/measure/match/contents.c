/* contents.c
 * Groups observations by their content.
 * Equal digests make a class. A class whose copies are cut short is then joined with the longer ones that begin like
 * it. If those are several, they can no longer be told apart, but no other packet is affected.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/contents.h"

typedef struct content_class {
    const content_t *content;
    marking_t marking; /* zeroed if marks are ignored */
    uint64_t points;   /* a bit for each that has a copy; several may share one */
    unsigned count;
    struct content_class *joined; /* or NULL */
    copy_t *next_free;
} content_class_t;

static unsigned
class_hash(const void *key)
{
    const content_class_t *class = key;
    const packet_digest_t *digest = &class->content->key.digest;

    return (unsigned)(digest->headers ^ digest->payload) + class->marking.sequence;
}

static int
compare_markings(const content_class_t *a, const content_class_t *b)
{
    return memcmp(&a->marking, &b->marking, sizeof a->marking);
}

static gboolean
class_equal(const void *a, const void *b)
{
    const packet_digest_t *first = &((const content_class_t *)a)->content->key.digest;
    const packet_digest_t *second = &((const content_class_t *)b)->content->key.digest;

    return first->headers == second->headers && first->payload == second->payload && compare_markings(a, b) == 0;
}

static size_t
head_length(const content_class_t *class)
{
    return MIN(class->content->covered, HEAD_SIZE);
}

static bool
is_cut(const content_class_t *class)
{
    return class->content->captured != CAPTURED_WHOLE;
}

/* 0 if the shorter head is the beginning of the longer. */
static int
compare_beginnings(const content_class_t *a, const content_class_t *b)
{
    int order = compare_markings(a, b);

    return order ? order : memcmp(a->content->head, b->content->head, MIN(head_length(a), head_length(b)));
}

/* A class comes right before those that begin like it and are longer. */
static int
compare_heads(const void *a, const void *b)
{
    const content_class_t *first = *(const content_class_t *const *)a;
    const content_class_t *second = *(const content_class_t *const *)b;
    int order = compare_beginnings(first, second);

    if (order == 0 && first->content->covered != second->content->covered)
        return first->content->covered < second->content->covered ? -1 : 1;
    return order ? order : is_cut(second) - is_cut(first);
}

static content_class_t *
root_of(content_class_t *class)
{
    content_class_t *root = class;

    while (root->joined)
        root = root->joined;
    while (class != root) {
        content_class_t *next = class->joined;

        class->joined = root;
        class = next;
    }
    return root;
}

static void
join(content_class_t *a, content_class_t *b)
{
    a = root_of(a);
    b = root_of(b);
    if (a != b) {
        b->joined = a;
        a->count += b->count;
    }
}

/* Joins CUT with the classes from FIRST on that begin like it and lack a copy at one of POINTS; or with no POINTS, with
 * all that begin like it. Returns whether there are any. */
static bool
join_longer(content_class_t *cut, const GPtrArray *sorted, unsigned first, uint64_t points)
{
    bool has_any = false;

    for (unsigned i = first; i < sorted->len && compare_beginnings(cut, sorted->pdata[i]) == 0; i++) {
        content_class_t *longer = sorted->pdata[i];

        if (!points || (points & ~longer->points)) {
            join(cut, longer);
            has_any = true;
        }
    }
    return has_any;
}

/* Classes that are cut at one length beyond the head differ only in what no longer class has kept. */
static void
join_cut_classes(const GPtrArray *classes)
{
    GPtrArray *sorted = g_ptr_array_sized_new(classes->len);

    for (unsigned i = 0; i < classes->len; i++)
        g_ptr_array_add(sorted, classes->pdata[i]);
    g_ptr_array_sort(sorted, compare_heads);
    for (unsigned first = 0, end = 0; first < sorted->len; first = end) {
        content_class_t *cut = sorted->pdata[first];
        uint64_t points = 0;

        while (end < sorted->len && compare_heads(&sorted->pdata[first], &sorted->pdata[end]) == 0)
            points |= ((const content_class_t *)sorted->pdata[end++])->points;
        if (!is_cut(cut) || !(join_longer(cut, sorted, end, points) || join_longer(cut, sorted, end, 0)))
            continue;
        for (unsigned i = first + 1; i < end; i++)
            join(cut, sorted->pdata[i]);
    }
    g_ptr_array_unref(sorted);
}

/* Fills in the class of each observation, and returns the classes in the order in which they came. */
static GPtrArray *
classify(const GPtrArray *observations, mark_use_t marks, content_class_t **class_of)
{
    GPtrArray *classes = g_ptr_array_new_with_free_func(g_free);
    GHashTable *known = g_hash_table_new(class_hash, class_equal);

    for (unsigned i = 0; i < observations->len; i++) {
        const observation_t *observation = observations->pdata[i];
        content_class_t wanted = { .content = observation->content };

        if (marks == MARKS_COMPARED)
            wanted.marking = observation->content->key.marking;

        content_class_t *class = g_hash_table_lookup(known, &wanted);

        if (!class) {
            class = g_new(content_class_t, 1);
            *class = wanted;
            g_hash_table_add(known, class);
            g_ptr_array_add(classes, class);
        }
        class->points |= UINT64_C(1) << observation->point % (sizeof class->points * CHAR_BIT);
        class->count++;
        class_of[i] = class;
    }
    g_hash_table_unref(known);
    return classes;
}

static bool
has_cut_class(const GPtrArray *classes)
{
    for (unsigned i = 0; i < classes->len; i++) {
        if (is_cut(classes->pdata[i]))
            return true;
    }
    return false;
}

void
group_by_content(wmem_allocator_t *scope, const GPtrArray *observations, mark_use_t marks, GArray *groups)
{
    content_class_t **class_of = g_new(content_class_t *, observations->len);
    GPtrArray *classes = classify(observations, marks, class_of);
    copy_t *unused = wmem_alloc_array(scope, copy_t, observations->len);

    if (has_cut_class(classes))
        join_cut_classes(classes);
    for (unsigned i = 0; i < observations->len; i++) {
        content_class_t *class = root_of(class_of[i]);

        if (!class->next_free) {
            class->next_free = unused;
            g_array_append_vals(groups, &(group_t){ .all = { unused, class->count } }, 1);
            unused += class->count;
        }
        *class->next_free++ = (copy_t){ .observation = observations->pdata[i] };
    }
    g_ptr_array_unref(classes);
    g_free(class_of);
}
