/* questions.c
 * Asks ifit-check for what the capture's files say, and no dissector sees.
 *
 * Statistics come at the end of a file, so they cannot be on the command line. The plugin prints a question, and waits
 * for the answer on a pipe that tshark has inherited. So the answer may have any length, adds no frame, and is complete
 * before the first table is drawn or the second pass begins.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/show/export/questions.h"

#include <epan/tap.h>

#include "plugin/base/text.h"
#include "plugin/measure/match/points.h"
#include "plugin/show/export/check_lines.h"

static GIOChannel *answers; /* NULL without ifit-check, and after the last question */

static int64_t
number_in(const char *text)
{
    return g_ascii_strtoll(text, NULL, DECIMAL);
}

static void
take_name(char **parts)
{
    char *name = g_strcompress(parts[NAME_TEXT]);

    interface_give_name((uint32_t)number_in(parts[NAME_INTERFACE]), name);
    g_free(name);
}

static void
take_fact(char **parts)
{
    capture_interface_t *interface = interface_get(
        (interface_key_t){ (uint32_t)number_in(parts[FACT_SECTION]), (uint32_t)number_in(parts[FACT_INTERFACE]) });
    interval_t times = { number_in(parts[FACT_FIRST]), number_in(parts[FACT_LAST]) };

    if (strcmp(parts[0], FACT_WINDOW) == 0)
        interface_declare_times(interface, times);
    else if (strcmp(parts[0], FACT_GAP) == 0)
        interface_declare_gap(interface, times);
    else
        interface_declare_drops(interface, (capture_drops_t){ times, (uint64_t)number_in(parts[FACT_COUNT]) });
}

static void
read_answer(unsigned part_count, void (*take)(char **parts))
{
    GString *line = g_string_new(NULL);
    gsize length = 0;

    fflush(stdout);
    while (g_io_channel_read_line_string(answers, line, &length, NULL) == G_IO_STATUS_NORMAL && length > 0) {
        char **parts = g_strsplit(g_string_truncate(line, length)->str, "\t", -1);

        if (g_strv_length(parts) == part_count)
            take(parts);
        g_strfreev(parts);
    }
    g_string_free(line, TRUE);
}

void
questions_ask_for_facts(void)
{
    if (!answers)
        return;
    printf(CHECK_TAG "\t" CHECK_ASK_FACTS "\t%u\n", capture_frames());
    read_answer(FACT_PARTS, take_fact);
    g_clear_pointer(&answers, g_io_channel_unref);
}

static void
ask_before_tables(void *data _U_)
{
    questions_ask_for_facts();
}

static stat_init_result_t
start_asking(const char *argument, void *data _U_)
{
    const char *descriptor = strchr(argument + strlen(ASK_OPTION), ',');

    if (!descriptor || answers)
        STAT_INIT_RETURN(false);
    answers = g_io_channel_unix_new((int)number_in(descriptor + 1));
    g_io_channel_set_encoding(answers, NULL, NULL);
    g_io_channel_set_line_term(answers, "\n", 1);
    puts(CHECK_TAG "\t" CHECK_ASK_NAMES);
    read_answer(NAME_PARTS, take_name);
    STAT_INIT_RETURN(!register_tap_listener("frame", (void *)&answers, NULL, TL_REQUIRES_NOTHING, NULL, NULL,
                                            ask_before_tables, NULL));
}

void
questions_register(void)
{
    static stat_tap_ui ask = { REGISTER_STAT_GROUP_GENERIC, NULL, ASK_OPTION, start_asking, 0, NULL };

    register_stat_tap_ui(&ask, NULL);
    register_postseq_cleanup_routine(questions_ask_for_facts);
}
