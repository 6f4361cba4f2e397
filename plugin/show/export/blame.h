/* blame.h
 * Which device is at fault in a finding, and which paths or which session it is about.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_EXPORT_BLAME_H
#define IFIT_SHOW_EXPORT_BLAME_H

#include "plugin/show/trees/expert.h"

/* An address if the capture gives one, or else words such as "the capture". */
const char *finding_device(wmem_allocator_t *scope, const finding_event_t *event);

/* Its path, or the paths that share the attributes at fault. NULL if it is about none. */
const char *finding_path(wmem_allocator_t *scope, const finding_event_t *event);

/* The headend or headends of that path. NULL if there is no path, or they are not known. */
const char *finding_headend(wmem_allocator_t *scope, const finding_event_t *event);

/* Who was sent the message, if the finding is about a session and no path. Otherwise NULL. */
const char *finding_peer(wmem_allocator_t *scope, const finding_event_t *event);

#endif
