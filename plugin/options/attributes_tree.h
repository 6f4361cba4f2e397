/* attributes_tree.h
 * The subtree of an IFIT attributes TLV, with the findings that concern its options together.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_OPTIONS_ATTRIBUTES_TREE_H
#define IFIT_OPTIONS_ATTRIBUTES_TREE_H

#include "plugin/core/report.h"
#include "plugin/options/attributes.h"

/* Registers the fields of the TLV and of its options. */
void attributes_tree_register(int proto_id);

/* Shows FIRST and the TLVs linked after it. */
void attributes_show(report_t *report, proto_tree *tree, const ifit_attributes_t *first);

#endif
