/* text.h
 * Makes text from packets and tables safe to print anywhere.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_BASE_TEXT_H
#define IFIT_BASE_TEXT_H

#include "plugin/compat.h"

#define DECIMAL 10

/* Valid UTF-8 on one line: control characters become escapes, and trailing NULs are dropped. */
const char *text_printable(wmem_allocator_t *scope, const uint8_t *bytes, size_t length);

/* TEXT itself if it has at most LIMIT octets; otherwise a copy cut between characters, with an ellipsis. */
const char *text_clip(wmem_allocator_t *scope, const char *text, size_t limit);

/* A name cut to fit in a summary or a finding. */
const char *text_brief(wmem_allocator_t *scope, const char *name);

/* An empty buffer that holds a usual summary without growing. */
wmem_strbuf_t *text_new(wmem_allocator_t *scope);

/* wmem_strbuf_append() copies octet by octet. */
static inline void
text_append(wmem_strbuf_t *buffer, const char *text)
{
    wmem_strbuf_append_len(buffer, text, strlen(text));
}

/* Appends BEFORE and a decimal number, at a fraction of printf()'s cost: summaries are built for every frame. */
void text_append_number(wmem_strbuf_t *buffer, const char *before, uint32_t number);

/* Appends a space and NAME in quotes. */
void text_append_quoted(wmem_strbuf_t *buffer, const char *name);

/* Appends SEPARATOR unless the buffer is empty, then TEXT. */
void text_join(wmem_strbuf_t *buffer, const char *separator, const char *text);

static inline const char *
plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

#endif
