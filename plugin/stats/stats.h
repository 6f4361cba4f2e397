/* stats.h
 * The statistics tables and the taps behind ifit-check.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_STATS_STATS_H
#define IFIT_STATS_STATS_H

void stats_register(void);

void paths_table_register(void);
void psid_table_register(void);
void flows_table_register(void);
void check_register(void);

#endif
