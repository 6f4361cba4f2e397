/* blame.h
 * Which device and which path a finding is about.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_EXPORT_BLAME_H
#define IFIT_SHOW_EXPORT_BLAME_H

#include "plugin/show/trees/expert.h"

/* An address if the capture gives one, or else words such as "the capture". */
const char *finding_device(wmem_allocator_t *scope, const finding_event_t *event);

/* NULL if it is about no one path. */
const char *finding_path(wmem_allocator_t *scope, const finding_event_t *event);

#endif
