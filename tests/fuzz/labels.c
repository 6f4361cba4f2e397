/* labels.c
 * Fuzzes the label file reader, and the index that it fills.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include <stdlib.h>

#include "plugin/labels/file.h"

#define PROBED_LABEL 15001
#define PROBED_SID   16009

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    label_index_t *label_index = label_index_new();
    label_file_t file = { .path = "file", .encoding = size % 4 == 0 ? "GBK" : "" };
    label_messages_t messages = { g_string_new(NULL), g_string_new(NULL) };
    fitting_rows_t any = { 0 };
    fitting_rows_t under_sid = { 0 };

    label_file_parse(label_index, &file, (const char *)data, size, &messages);
    label_index_find(label_index, PROBED_LABEL, PROBED_SID, &under_sid);
    label_index_find(label_index, PROBED_LABEL, SID_ANYWHERE, &any);
    label_index_find(label_index, PROBED_LABEL, SID_SOME, &any);

    bool found = any.rows[0] != NULL;

    if (!g_utf8_validate(messages.problems->str, -1, NULL) || !g_utf8_validate(messages.notices->str, -1, NULL) ||
        found != label_index_has(label_index, PROBED_LABEL) || (under_sid.rows[0] && !found))
        abort();
    g_string_free(messages.problems, TRUE);
    g_string_free(messages.notices, TRUE);
    label_index_free(label_index);
    return 0;
}
