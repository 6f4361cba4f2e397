/* lsp_names.h
 * Finds the LSP that a PCEP message is about, on its own session and on the PCC's others. First pass only.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_RULES_LSP_NAMES_H
#define IFIT_SIGNALLING_RULES_LSP_NAMES_H

#include "plugin/decode/config.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/sessions/session.h"

/* The path for UPDATE, made if need be, and bound to the update. INITIATED is the path of the PCInitiate that the
 * message answers, or NULL. Returns NULL if the message names no LSP. */
path_t *lsp_path_for(const message_t *message, session_t *session, path_update_t *update, path_t *initiated);

#endif
