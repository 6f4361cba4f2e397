/* figure.h
 * Figures as text that loses nothing which matters.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_FIT_CHECK_FIGURE_H
#define IFIT_FIT_CHECK_FIGURE_H

/* The shortest text that reads back as FIGURE, and never as an integer. To be freed with g_free(). */
char *figure_in_full(double figure);

/* A FIGURE that exceeds LIMIT, with three decimals or as many more as it takes to show that. To be freed likewise. */
char *figure_above(double figure, double limit);

/* The same with three significant digits or more. */
char *percentage_above(double percentage, double limit);

#endif
