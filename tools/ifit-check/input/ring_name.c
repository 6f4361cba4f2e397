/* ring_name.c
 * The names that dumpcap and tcpdump give to the files of a ring.
 *
 *     dumpcap -b       a_00007_20260101120000.pcapng, or a_20260101120000_00007.pcapng
 *     tcpdump -C, -W   a.pcap, a.pcap1, a.pcap2; or a.pcap00, a.pcap01
 *     tcpdump -G       a-2026-01-01_12:00:00.pcap and the like; with -C, a number follows
 *
 * A number anywhere else, as in r1.pcap or eth0.pcap, more often tells routers or links apart.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/input/ring_name.h"

#include <string.h>

#define DECIMAL 10

/* Each pattern has the groups: before, the part that changes, after. */
#define COMPRESSED    "^(.+)(\\.(?:gz|zst|lz4))()$"
#define NUMBER_FIRST  "^(.*)_(\\d{5,9})_\\d{14}(\\..*|)$"
#define TIME_FIRST    "^(.*)_\\d{14}_(\\d{5,9})(\\..*|)$"
#define NUMBER_AT_END "^(.*\\.(?:pcap|pcapng|cap|dump|dmp)[-_.]?)(\\d{1,9})()$"
#define DATE          "(?:\\d\\d)?\\d\\d[-_.]?[01]\\d[-_.]?[0-3]\\d"
#define TIME_OF_DAY   "[0-2]\\d[-_.:]?[0-5]\\d(?:[-_.:]?[0-6]\\d)?"
#define CLOCK_TIME    "[0-2]\\d[-_:]?[0-5]\\d[-_:]?[0-6]\\d"
#define EPOCH_SECONDS "[12]\\d{9}"
#define TIME_IN_NAME  "^(|.*?\\D)(" DATE "[-_.T ]?" TIME_OF_DAY "|" EPOCH_SECONDS "|" CLOCK_TIME ")(\\D.*|)$"

/* If *NAME matches, puts INSTEAD in place of the part that changes, and reads that as NUMBER unless it is NULL. */
static bool
take_out(char **name, const char *pattern, const char *instead, int64_t *number)
{
    GRegex *regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    GMatchInfo *match = NULL;
    char **groups = g_regex_match(regex, *name, 0, &match) ? g_match_info_fetch_all(match) : NULL;
    bool matches = groups != NULL;

    g_match_info_free(match);
    g_regex_unref(regex);
    if (matches) {
        if (number)
            *number = g_ascii_strtoll(groups[2], NULL, DECIMAL);
        g_free(*name);
        *name = g_strconcat(groups[1], instead, groups[3], NULL);
    }
    g_strfreev(groups);
    return matches;
}

ring_name_t
ring_name_of(const char *path)
{
    char *base = g_path_get_basename(path);
    char *folder = g_strndup(path, g_str_has_suffix(path, base) ? strlen(path) - strlen(base) : 0);
    ring_name_t name = { .number = 0 }; /* tcpdump -C gives its first file none */

    take_out(&base, COMPRESSED, "", NULL);
    bool is_of_dumpcap =
        take_out(&base, NUMBER_FIRST, "", &name.number) || take_out(&base, TIME_FIRST, "", &name.number);
    bool has_number = is_of_dumpcap || take_out(&base, NUMBER_AT_END, "", &name.number);

    name.series = g_strconcat(folder, base, NULL);
    bool has_time = !is_of_dumpcap && take_out(&base, TIME_IN_NAME, "*", NULL);

    name.ring = g_strconcat(folder, base, NULL);
    name.is_plain = !has_number && !has_time;
    g_free(folder);
    g_free(base);
    return name;
}

void
ring_name_clear(ring_name_t *name)
{
    g_free(name->ring);
    g_free(name->series);
}
