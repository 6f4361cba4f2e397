/* stats.c
 * Registers the statistics tables and the taps behind ifit-check.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/stats/stats.h"

#include "plugin/stats/events.h"

void
stats_register(void)
{
    events_register();
    paths_table_register();
    psid_table_register();
    flows_table_register();
    check_register();
}
