/* timestamps.h
 * Tells the format of an IOAM namespace's timestamps.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_MEASURE_FLOWS_TIMESTAMPS_H
#define IFIT_MEASURE_FLOWS_TIMESTAMPS_H

#include "plugin/decode/ioam_trace.h"

#include <epan/prefs.h>

void timestamps_register(module_t *preferences);

/* First pass. */
void timestamps_learn(uint32_t namespace, const ioam_trace_t *trace);

/* The preference; or if that is auto, what the namespace's packets have shown so far. */
timestamp_format_t timestamp_format(uint32_t namespace);

#endif
