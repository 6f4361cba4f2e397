/* text.c
 * Makes text from packets and tables safe to print anywhere.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/core/text.h"

#include <epan/strutil.h>
#include <wsutil/str_util.h>
#include <wsutil/utf8_entities.h>

#define BRIEF_NAME_LIMIT 48

const char *
text_printable(wmem_allocator_t *scope, const uint8_t *bytes, size_t length)
{
    while (length > 0 && bytes[length - 1] == '\0')
        length--;
    return length > 0 ? format_text(scope, (const void *)bytes, length) : wmem_strdup(scope, "");
}

const char *
text_clip(wmem_allocator_t *scope, const char *text, size_t limit)
{
    const char *end;

    if (strlen(text) <= limit)
        return text;
    g_utf8_validate_len(text, limit - strlen(UTF8_HORIZONTAL_ELLIPSIS), &end);
    return wmem_strdup_printf(scope, "%.*s" UTF8_HORIZONTAL_ELLIPSIS, (int)(end - text), text);
}

const char *
text_brief(wmem_allocator_t *scope, const char *name)
{
    return text_clip(scope, name, BRIEF_NAME_LIMIT);
}

void
text_join(wmem_strbuf_t *buffer, const char *separator, const char *text)
{
    if (wmem_strbuf_get_len(buffer) > 0)
        wmem_strbuf_append(buffer, separator);
    wmem_strbuf_append(buffer, text);
}
