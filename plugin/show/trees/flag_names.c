/* flag_names.c
 * The words for a flag's two values.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/trees/flag_names.h"

const true_false_string flag_set_notset = { "Set", "Not set" };
const true_false_string flag_yes_no = { "Yes", "No" };
