/* flag_names.h
 * The words for a flag's two values. They are epan's, but on Windows a static table cannot point into another DLL.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_TREES_FLAG_NAMES_H
#define IFIT_SHOW_TREES_FLAG_NAMES_H

#include "plugin/compat.h"

extern const true_false_string flag_set_notset;
extern const true_false_string flag_yes_no;

#endif
