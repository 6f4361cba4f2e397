/* option_tree.h
 * The fields of one IFIT option: one tree for both carriers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_OPTIONS_OPTION_TREE_H
#define IFIT_OPTIONS_OPTION_TREE_H

#include "plugin/core/report.h"
#include "plugin/options/layout.h"

void option_tree_register(int proto_id);

/* Adds an option with the findings that concern it alone, and returns its item. */
proto_item *option_show(report_t *report, proto_tree *tree, const option_layout_t *layout, const tlv_t *tlv);

#endif
