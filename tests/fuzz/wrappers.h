/* wrappers.h
 * What the fuzzer learns by having the linker wrap some of the plugin's calls.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_TESTS_FUZZ_WRAPPERS_H
#define IFIT_TESTS_FUZZ_WRAPPERS_H

#include <stdbool.h>

/* Whether an exception has left the plugin. Wireshark would catch it, and call the frame malformed. */
bool plugin_has_thrown(void);

/* Does to the plugin what closing a file and opening another does. */
void plugin_begin_new_capture(void);

#endif
