/* facts.h
 * What the files say in blocks that no dissector sees, as the lines that the plugin is answered with.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CHECK_INPUT_FACTS_H
#define IFIT_CHECK_INPUT_FACTS_H

#include "tools/ifit-check/input/source.h"

/* IS_STREAMED: tshark reads a stream of ours, which numbers the interfaces anew. IS_WHOLE: it has taken all frames. */
void facts_append(GString *lines, const capture_source_t *source, bool is_streamed, bool is_whole);

#endif
