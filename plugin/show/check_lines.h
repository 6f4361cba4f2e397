/* check_lines.h
 * The lines that the plugin prints for ifit-check. Each begins with the tag and a kind, and has tabs
 * between its parts. This is a private matter between the two, and may change with any release.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_CHECK_LINES_H
#define IFIT_SHOW_CHECK_LINES_H

#define CHECK_TAG "ifit-check"

/* With -z ifit,check */
#define CHECK_OPTION  "ifit,check"
#define CHECK_FINDING "finding" /* frame, severity, name, text */
#define CHECK_PROBLEM "problem" /* why the check is not complete */
#define CHECK_FRAMES  "frames"  /* how many were read; the last line */

/* With -z ifit,count,NUMBER,FILTER */
#define COUNT_OPTION "ifit,count"
#define CHECK_COUNT  "count" /* that number, frames matched */

#endif
