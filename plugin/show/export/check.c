/* check.c
 * The taps that ifit-check runs tshark with. They give it findings as they happen and the counts of its
 * filters in a single pass, so that it can read a pipe.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/show/export/check.h"

#include <epan/prefs-int.h>
#include <epan/tap.h>

#include "plugin/base/clock.h"
#include "plugin/base/text.h"
#include "plugin/labels/table.h"
#include "plugin/signalling/rules/gaps.h"
#include "plugin/show/export/blame.h"
#include "plugin/show/export/check_lines.h"
#include "plugin/show/export/questions.h"
#include "plugin/show/tables/taps.h"
#include "plugin/show/trees/expert.h"
#include "plugin/measure/match/log.h"
#include "plugin/measure/match/points.h"

#define FRAMES_PER_PROGRESS 10000

typedef struct {
    unsigned number;
    uint64_t frames;
} counter_t;

static void
print_lines(const char *kind, const char *text)
{
    char **lines = g_strsplit(text, "\n", -1);

    for (char **line = lines; *line; line++) {
        if (**line)
            printf(CHECK_TAG "\t%s\t%s\n", kind, *line);
    }
    g_strfreev(lines);
    fflush(stdout);
}

static void
check_heuristic(const char *list _U_, struct heur_dtbl_entry *entry, void *data _U_)
{
    if (!entry->enabled)
        printf(CHECK_TAG "\t" CHECK_PROBLEM
                         "\tthe heuristic %s is disabled; enable it, or add: -- --enable-heuristic %s\n",
               entry->short_name, entry->short_name);
}

static void
check_heuristic_list(const char *name, struct heur_dissector_list *list _U_, void *data _U_)
{
    if (g_str_has_prefix(name, "ifit."))
        heur_dissector_table_foreach(name, check_heuristic, NULL);
}

static void
check_setup(void)
{
    static const char *const needed[] = { "ifit", "psid" };

    for (size_t i = 0; i < G_N_ELEMENTS(needed); i++) {
        if (!proto_is_protocol_enabled(find_protocol_by_id(proto_get_id_by_filter_name(needed[i]))))
            printf(CHECK_TAG "\t" CHECK_PROBLEM
                             "\tthe protocol %s is disabled; enable it, or add: -- --enable-protocol %s\n",
                   needed[i], needed[i]);
    }
    dissector_all_heur_tables_foreach_table(check_heuristic_list, NULL, NULL);
    if (label_table_problems())
        print_lines(CHECK_PROBLEM, label_table_problems());
    if (label_table_notices())
        print_lines(CHECK_NOTICE, label_table_notices());
}

static void
print_finding(packet_info *pinfo, const finding_event_t *event)
{
    const finding_t *finding = &event->finding;
    const char *words[FINDING_WORDS] = {
        [WORDS_NAME] = finding_name(finding->id),
        [WORDS_DEVICE] = finding_device(pinfo->pool, event),
        [WORDS_PATH] = finding_path(pinfo->pool, event),
        [WORDS_HEADEND] = finding_headend(pinfo->pool, event),
        [WORDS_PEER] = finding_peer(pinfo->pool, event),
        [WORDS_TEXT] = event->text,
        [WORDS_SEEN] = finding->seen,
        [WORDS_EXPECTED] = finding->expected,
        [WORDS_EFFECT] = finding->effect,
        [WORDS_SOURCE] = finding->source,
        [WORDS_CAUSE] = finding->cause,
    };

    printf(CHECK_TAG "\t" CHECK_FINDING "\t%u\t%" PRId64 "\t%d", pinfo->num, frame_time(pinfo) - capture_start(),
           finding_severity(finding->id));
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        printf("\t%s", words[i] ? words[i] : "");
    putchar('\n');
}

static tap_packet_status
print_findings(void *data _U_, packet_info *pinfo, epan_dissect_t *edt _U_, const void *tapped, tap_flags_t flags _U_)
{
    for (const finding_event_t *event = tapped; event; event = event->next)
        print_finding(pinfo, event);
    fflush(stdout);
    return TAP_PACKET_DONT_REDRAW;
}

static tap_packet_status
count_frame(void *data, packet_info *pinfo _U_, epan_dissect_t *edt _U_, const void *tapped _U_, tap_flags_t flags _U_)
{
    ((counter_t *)data)->frames++;
    return TAP_PACKET_DONT_REDRAW;
}

static tap_packet_status
print_progress(void *data, packet_info *pinfo, epan_dissect_t *edt _U_, const void *tapped _U_, tap_flags_t flags _U_)
{
    counter_t *counter = data;

    if (++counter->frames % FRAMES_PER_PROGRESS == 0) {
        printf(CHECK_TAG "\t" CHECK_PROGRESS "\t%" PRIu64 "\t%" PRId64 "\n", counter->frames,
               (int64_t)pinfo->fd->file_off);
        fflush(stdout);
    }
    return TAP_PACKET_DONT_REDRAW;
}

static unsigned
print_preference(pref_t *preference, void *protocol)
{
    char *value = prefs_pref_to_str(preference, pref_current);

    if (prefs_get_type(preference) != PREF_UAT)
        printf(CHECK_TAG "\t" CHECK_SETTING "\t%s.%s\t%s\n", (const char *)protocol, prefs_get_name(preference),
               g_strdelimit(value, "\t\r\n", ' '));
    g_free(value);
    return 0;
}

static void
print_frames(void *data)
{
    questions_ask_for_facts();
    check_setup();
    if (gaps_are_unreported())
        puts(CHECK_TAG "\t" CHECK_INCOMPLETE);
    printf(CHECK_TAG "\t" CHECK_SETTING "\tWireshark\t%s\n", epan_get_version());
    prefs_pref_foreach(protocol_preferences(PROTOCOL_IFIT), print_preference, "ifit");
    prefs_pref_foreach(protocol_preferences(PROTOCOL_PSID), print_preference, "psid");
    printf(CHECK_TAG "\t" CHECK_FRAMES "\t%" PRIu64 "\n", ((const counter_t *)data)->frames);
}

static void
print_count(void *data)
{
    const counter_t *counter = data;

    printf(CHECK_TAG "\t" CHECK_COUNT "\t%u\t%" PRIu64 "\n", counter->number, counter->frames);
}

static void
listen_to(const char *tap, counter_t *counter, const char *filter, tap_packet_cb packet, tap_draw_cb draw)
{
    GString *error = register_tap_listener(tap, counter, filter, TL_REQUIRES_NOTHING, NULL, packet, draw, g_free);

    if (!error)
        return;
    print_lines(CHECK_PROBLEM, error->str);
    g_string_free(error, TRUE);
    g_free(counter);
}

static stat_init_result_t
start_check(const char *argument _U_, void *data _U_)
{
    fputs(CHECK_TAG "\t" CHECK_NAMES, stdout);
    for (finding_id_t finding = 0; finding < FINDING_COUNT; finding++)
        printf("\t%s", finding_name(finding));
    putchar('\n');
    fflush(stdout);
    listen_to("frame", g_new0(counter_t, 1), NULL, print_progress, print_frames);
    listen_to(TAP_FINDINGS, g_new0(counter_t, 1), NULL, print_findings, NULL);
    STAT_INIT_RETURN(true);
}

static stat_init_result_t
start_count(const char *argument, void *data _U_)
{
    char **parts = g_strsplit(argument + strlen(COUNT_OPTION), ",", 3);

    if (g_strv_length(parts) == 3) {
        counter_t *counter = g_new0(counter_t, 1);

        counter->number = (unsigned)g_ascii_strtoull(parts[1], NULL, DECIMAL);
        listen_to("frame", counter, parts[2], count_frame, print_count);
    } else {
        print_lines(CHECK_PROBLEM, "expected -z " COUNT_OPTION ",NUMBER,FILTER");
    }
    g_strfreev(parts);
    STAT_INIT_RETURN(true);
}

static bool
shows_use(const tap_event_t *event)
{
    if (event->kind == EVENT_SIGNALLING || event->kind == EVENT_PLAIN_PATHS)
        return true;
    return event->kind != EVENT_ON_PATH && event->flow && event->flow->kind != FLOW_UNMEASURED;
}

static tap_packet_status
print_use(void *used, packet_info *pinfo, epan_dissect_t *edt _U_, const void *tapped, tap_flags_t flags _U_)
{
    uint32_t interface = interface_key_of(pinfo).id;

    for (const tap_event_t *event = tapped; event; event = event->next) {
        if (shows_use(event) && g_hash_table_add(used, GUINT_TO_POINTER(interface)))
            printf(CHECK_TAG "\t" CHECK_USED "\t%u\n", interface);
    }
    return TAP_PACKET_DONT_REDRAW;
}

static stat_init_result_t
start_used(const char *argument _U_, void *data _U_)
{
    STAT_INIT_RETURN(!register_tap_listener(TAP_IFIT, g_hash_table_new(NULL, NULL), NULL, TL_REQUIRES_NOTHING, NULL,
                                            print_use, NULL, (tap_finish_cb)g_hash_table_unref));
}

void
check_register(void)
{
    static stat_tap_ui used = { REGISTER_STAT_GROUP_GENERIC, NULL, USED_OPTION, start_used, 0, NULL };
    static stat_tap_ui check = { REGISTER_STAT_GROUP_GENERIC, NULL, CHECK_OPTION, start_check, 0, NULL };
    static stat_tap_ui count = { REGISTER_STAT_GROUP_GENERIC, NULL, COUNT_OPTION, start_count, 0, NULL };

    register_stat_tap_ui(&check, NULL);
    register_stat_tap_ui(&count, NULL);
    register_stat_tap_ui(&used, NULL);
    questions_register();
}
