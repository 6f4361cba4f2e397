/* agreement.h
 * Whether PCEP peers agree: on the capability, and between a request and its answer.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_PATHS_AGREEMENT_H
#define IFIT_PATHS_AGREEMENT_H

#include "plugin/core/report.h"
#include "plugin/paths/path.h"

void agreement_register(int proto_id);

/* Adds what the OPENs offered and the links between request and answer, with their findings. */
void agreement_show(report_t *report, proto_tree *tree, const message_t *message, const mention_t *mention);

#endif
