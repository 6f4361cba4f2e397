/* delays.h
 * The delay of each packet since the first capture point that saw it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TRAFFIC_DELAYS_H
#define IFIT_TRAFFIC_DELAYS_H

#include "plugin/traffic/packet_copy.h"

typedef struct delays delays_t;

/* Emptied whenever the capture file is closed. Call it while registering. */
delays_t *delays_new(void);

/* On the first pass. NUMBERs rise, and are close to consecutive. */
void delays_note(delays_t *delays, unsigned number, const packet_view_t *packet);

/* False unless an earlier copy of that packet has been noted, before or after it. */
bool delays_find(const delays_t *delays, unsigned number, int64_t *delay);

#endif
