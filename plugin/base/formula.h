/* formula.h
 * Keeps text from being run by a spreadsheet. ifit-check shares it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_BASE_FORMULA_H
#define IFIT_BASE_FORMULA_H

#include <stdbool.h>
#include <string.h>

/* Such a cell must be written with an apostrophe before it. */
static inline bool
text_looks_like_formula(const char *text)
{
    text += strspn(text, " \t\r\n");
    return *text && strchr("=+-@", *text);
}

#endif
