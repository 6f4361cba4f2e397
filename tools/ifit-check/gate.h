/* gate.h
 * Holds a capture's tables to the requirements and limits. Each is met only if the capture proves it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_CHECK_GATE_H
#define IFIT_CHECK_GATE_H

#include "tools/ifit-check/result.h"

void gate_judge(result_t *result, const check_options_t *options);

#endif
