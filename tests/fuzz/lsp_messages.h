/* lsp_messages.h
 * Writes well-formed stateful PCEP messages about a few LSPs, in which each object and TLV is present, empty or absent
 * by chance. Changing octets seldom gets there, since taking an object out changes the lengths of all that holds it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TESTS_FUZZ_LSP_MESSAGES_H
#define IFIT_TESTS_FUZZ_LSP_MESSAGES_H

#include <glib.h>
#include <stdbool.h>

/* Appends one message to OUT. Returns whether it is the PCC that sends it. */
bool lsp_message_write(GByteArray *out, GRand *chance);

#endif
