/* subject.h
 * Says which paths, at which headends, the findings are about that a display raises from here on.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_TREES_SUBJECT_H
#define IFIT_SHOW_TREES_SUBJECT_H

#include "plugin/decode/message.h"
#include "plugin/signalling/paths/path_state.h"
#include "plugin/show/trees/display.h"

/* One NLRI or LSP of the message. */
void subject_is_update(display_t *display, const message_t *message, const path_update_t *update);

/* FIRST, and every NLRI after it that is announced with the same attributes. */
void subject_is_attributes(display_t *display, const message_t *message, const path_update_t *first);

/* A path that another message has signalled. */
void subject_is_state(display_t *display, const path_state_t *state);

#endif
