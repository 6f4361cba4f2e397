/* check_lines.h
 * The lines that the plugin prints for ifit-check. Each begins with the tag and a kind, and has tabs between its parts.
 * This is a private matter between the two, and may change with any release.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_EXPORT_CHECK_LINES_H
#define IFIT_SHOW_EXPORT_CHECK_LINES_H

#define CHECK_TAG "ifit-check"

/* With -z ifit,check */
#define CHECK_OPTION     "ifit,check"
#define CHECK_NAMES      "names"      /* of all findings; the first line */
#define CHECK_FINDING    "finding"    /* frame, nanoseconds, severity, and the words below */
#define CHECK_PROGRESS   "progress"   /* frames, offset into the file */
#define CHECK_PROBLEM    "problem"    /* why the check is not complete */
#define CHECK_NOTICE     "notice"     /* about the label table; the check is still complete */
#define CHECK_INCOMPLETE "incomplete" /* a session lacks data, and no frame could be given the finding */
#define CHECK_SETTING    "setting"    /* name, value */
#define CHECK_FRAMES     "frames"     /* how many were read */

/* The words of a finding (plugin/findings/finding.h), in their order. Those that it lacks are empty. */
enum {
    WORDS_NAME,
    WORDS_DEVICE,
    WORDS_PATH,
    WORDS_HEADEND,
    WORDS_PEER,
    WORDS_TEXT,
    WORDS_SEEN,
    WORDS_EXPECTED,
    WORDS_EFFECT,
    WORDS_SOURCE,
    WORDS_CAUSE,
    FINDING_WORDS
};

/* With -z ifit,count,NUMBER,FILTER */
#define COUNT_OPTION "ifit,count"
#define CHECK_COUNT  "count" /* that number, frames matched */

/* With -z ifit,rows,TABLE */
#define ROWS_OPTION   "ifit,rows"
#define CHECK_COLUMNS "columns" /* the table, then a key, a title and a kind for each */
#define CHECK_ROW     "row"     /* of that table: its cells, empty for a dash, then annotations as KEY=VALUE */
#define COLUMN_TEXT   "text"
#define COLUMN_NUMBER "number"

/* With -z ifit,used */
#define USED_OPTION "ifit,used"
#define CHECK_USED  "used" /* the number of an interface that has signalling or a measured packet */

/* With -z ifit,ask,DESCRIPTOR the plugin asks two questions, and reads the answers from that descriptor. An answer is
 * lines with tabs between their parts, and then an empty line. */
#define ASK_OPTION      "ifit,ask"
#define CHECK_ASK_NAMES "names?" /* before the first frame */
#define CHECK_ASK_FACTS "facts?" /* after the last: how many were taken */

/* An interface gets this name, which has C's escapes. If it ends in ", ", its own follows. */
#define FACT_NAME "name"
enum {
    NAME_INTERFACE = 1,
    NAME_TEXT,
    NAME_PARTS
};

/* The point of a file that has no interfaces. */
#define UNNAMED_CAPTURE "capture"

#define FACT_WINDOW "window" /* the interface was capturing */
#define FACT_GAP    "gap"    /* it was not */
#define FACT_DROPS  "drops"  /* it dropped that many packets */
enum {
    FACT_SECTION = 1,
    FACT_INTERFACE,
    FACT_FIRST, /* nanoseconds */
    FACT_LAST,
    FACT_COUNT,
    FACT_PARTS
};

/* A cell with decimals is rounded. The annotation with this before the column's key has the figure in full. */
#define ANNOTATION_UNROUNDED "unrounded."

#define ANNOTATION_ID        "id"
#define ANNOTATION_DOUBTFUL  "doubtful"      /* unknown packets, without the next */
#define ANNOTATION_FORGIVEN  "forgiven"      /* those that only the start or the end of the capture cut off */
#define ANNOTATION_SENT      "sent"          /* the packets, with those that no first point saw */
#define ANNOTATION_PARTIAL   "partial_delay" /* the delay leaves out many packets, and proves no limit */
#define ANNOTATION_SOURCE    "source_id"     /* of the path that an event of the timeline is about */
#define ANNOTATION_COLOR     "color"
#define ANNOTATION_ENDPOINT  "endpoint"
#define ANNOTATION_NAME      "name"
#define ANNOTATION_PATH_NAME "path_name"
#define ANNOTATION_IN_EFFECT "in_effect" /* these four are sets of methods, with the bits of ifit.active */
#define ANNOTATION_AWAITED   "awaited"
#define ANNOTATION_CERTAIN   "certain"
#define ANNOTATION_CARRIED   "carried"

/* A row has each of these only where it holds. */
#define ANNOTATION_ACTIVE   "active"   /* IFIT is active on the policy's forwarding path */
#define ANNOTATION_PLAIN    "plain"    /* the policy has never asked for IFIT */
#define ANNOTATION_MPLS     "mpls"     /* the flow is known by its label, and has no source address */
#define ANNOTATION_UNPLACED "unplaced" /* the hop is of packets that none of several next points saw */

/* The kinds of row in the timeline. */
#define TIMELINE_ON       "on"  /* signalling leaves IFIT in effect */
#define TIMELINE_OFF      "off" /* or not */
#define TIMELINE_STANDBY  "standby"
#define TIMELINE_PACKETS  "packets"
#define TIMELINE_BARE     "bare" /* packets without telemetry */
#define TIMELINE_FINDING  "finding"
#define TIMELINE_LEFT_OUT "more"

#endif
