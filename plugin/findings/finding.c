/* finding.c
 * Lists of the findings that depend on state.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/findings/finding.h"

void
finding_store(stored_finding_t **list, finding_id_t id, const char *format, ...)
{
    va_list arguments;

    while (*list)
        list = &(*list)->next;
    *list = wmem_new0(wmem_file_scope(), stored_finding_t);
    (*list)->id = id;
    va_start(arguments, format);
    (*list)->text = wmem_strdup_vprintf(wmem_file_scope(), format, arguments);
    va_end(arguments);
}
