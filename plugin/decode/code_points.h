/* code_points.h
 * Which TLV types are IFIT attributes. No code point is allocated, so that is a matter of preferences and of guessing.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_CODE_POINTS_H
#define IFIT_DECODE_CODE_POINTS_H

#include "plugin/decode/layout.h"

#include <epan/prefs.h>

/* Registers the preferences for the attributes types, and ifit.guess_types. */
void code_points_register(module_t *preferences);

bool attributes_type_is_configured(carrier_t carrier, int type);

/* Whether guessing is on, and IANA has not assigned the type. */
bool type_may_be_guessed(carrier_t carrier, int type);

#endif
