/* text.c
 * Makes text from packets and tables safe to print anywhere.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/text.h"

#include <epan/strutil.h>
#include <wsutil/str_util.h>
#include <wsutil/to_str.h>
#include <wsutil/utf8_entities.h>

#define BRIEF_NAME_LIMIT 48
#define SUMMARY_SIZE     128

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

wmem_strbuf_t *
text_new(wmem_allocator_t *scope)
{
    return wmem_strbuf_new_sized(scope, SUMMARY_SIZE);
}

void
text_append_number(wmem_strbuf_t *buffer, const char *before, uint32_t number)
{
    char digits[sizeof "4294967295"];
    char *end = &digits[sizeof digits - 1];

    *end = '\0';
    text_append(buffer, before);
    text_append(buffer, uint_to_str_back(end, number));
}

void
text_append_quoted(wmem_strbuf_t *buffer, const char *name)
{
    text_append(buffer, " \"");
    text_append(buffer, name);
    wmem_strbuf_append_c(buffer, '"');
}

void
text_join(wmem_strbuf_t *buffer, const char *separator, const char *text)
{
    if (wmem_strbuf_get_len(buffer) > 0)
        text_append(buffer, separator);
    text_append(buffer, text);
}
