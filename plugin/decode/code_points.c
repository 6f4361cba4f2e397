/* code_points.c
 * Which TLV types are IFIT attributes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/decode/code_points.h"

#include "plugin/base/text.h"

/* Both are in ranges set aside for experiments. */
static unsigned attributes_types[CARRIER_COUNT] = { [CARRIER_BGP] = 126, [CARRIER_PCEP] = 65521 };
static pref_bool_t guess_types = true;

/* IANA's registries of BGP Tunnel Encapsulation sub-TLVs and of PCEP TLVs, as of August 2026. */
static const struct {
    carrier_t carrier;
    int first, last;
} assigned[] = {
    { CARRIER_BGP, 0, 16 },    { CARRIER_BGP, 20, 20 },   { CARRIER_BGP, 64, 71 },   { CARRIER_BGP, 123, 125 },
    { CARRIER_BGP, 128, 131 }, { CARRIER_BGP, 192, 199 }, { CARRIER_BGP, 255, 255 }, { CARRIER_PCEP, 0, 21 },
    { CARRIER_PCEP, 23, 24 },  { CARRIER_PCEP, 26, 26 },  { CARRIER_PCEP, 28, 52 },  { CARRIER_PCEP, 54, 76 },
};

static bool
is_assigned(carrier_t carrier, int type)
{
    for (size_t i = 0; i < G_N_ELEMENTS(assigned); i++) {
        if (assigned[i].carrier == carrier && type >= assigned[i].first && type <= assigned[i].last)
            return true;
    }
    return false;
}

bool
attributes_type_is_configured(carrier_t carrier, int type)
{
    return (unsigned)type == attributes_types[carrier];
}

bool
type_may_be_guessed(carrier_t carrier, int type)
{
    return guess_types && !is_assigned(carrier, type);
}

void
code_points_register(module_t *preferences)
{
    prefs_register_uint_preference(preferences, "bgp_type", "BGP IFIT Attributes sub-TLV type",
                                   "No type is allocated yet. Types from 128 on have a 2-octet length.", DECIMAL,
                                   &attributes_types[CARRIER_BGP]);
    prefs_register_uint_preference(preferences, "pcep_attributes_type", "PCEP IFIT-ATTRIBUTES TLV type",
                                   "No type is allocated yet.", DECIMAL, &attributes_types[CARRIER_PCEP]);
    prefs_register_bool_preference(
        preferences, "guess_types", "Guess the attributes types",
        "Also accept a type that IANA has not assigned when its value is exactly one or "
        "more well-formed IFIT options. On a PCEP session with IFIT, guess the type of the capability too.",
        &guess_types);
}
