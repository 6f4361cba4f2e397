/* packets.c
 * Fuzzes the locator, walkers, decoders, state and tables with sequences of messages and packets.
 * Besides a crash, it is a fault if the plugin throws, or if a revisit raises other findings.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include <stdlib.h>
#include <epan/epan.h>
#include <epan/epan_dissect.h>
#include <epan/frame_data.h>
#include <epan/prefs.h>
#include <wiretap/wtap.h>
#include <wsutil/filesystem.h>
#include <wsutil/pint.h>
#include <wsutil/privileges.h>
#include <wsutil/report_message.h>
#include <wsutil/wslog.h>

#include "plugin/base/clock.h"
#include "plugin/base/hash.h"
#include "plugin/show/trees/expert.h"
#include "tests/fuzz/stand_in.h"
#include "tests/fuzz/wrappers.h"

#define MAX_FRAMES       64
#define STEPS_PER_SECOND 10
#define TCP_PLAIN_FLAGS  0x5010 /* five words, and ACK */

typedef struct {
    uint8_t *bytes;
    wtap_rec record;
    frame_data state;
    uint64_t findings;
} fuzz_frame_t;

void plugin_register(void);

static const char *const table_names[] = { "ifit,policies", "ifit,paths",   "ifit,flows", "psid,paths",
                                           "ifit,hops",     "ifit,batches", "ifit,ioam" };
static stat_data_t dialogs[G_N_ELEMENTS(table_names)];
static epan_t *session;
static hasher_t findings_hasher;

static tap_packet_status
digest_finding(void *data _U_, packet_info *pinfo _U_, epan_dissect_t *edt _U_, const void *tapped,
               tap_flags_t flags _U_)
{
    for (const finding_event_t *finding = tapped; finding; finding = finding->next) {
        if (!g_utf8_validate(finding->text, -1, NULL))
            abort();
        hasher_add(&findings_hasher, finding->text, strlen(finding->text));
    }
    return TAP_PACKET_DONT_REDRAW;
}

static void
set_preferences(void)
{
    static const char *const settings[] = {
        "uat:psid_labels:\"15001\",\"gold\",\"16009\",\"15101\",\"pair\",\"primary\"",
        "uat:psid_labels:\"15002-15101\",\"\",\"\",\"15001\",\"pair\",\"\"",
        "uat:psid_labels:\"15500\",\"east\",\"16007\",\"\",\"\",\"\"",
        "uat:psid_labels:\"15500\",\"west\",\"16008\",\"\",\"\",\"\"",
        "psid.msd:6",
        "ifit.max_packets:48",
    };
    char *error = NULL;

    epan_load_settings();
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++) {
        if (prefs_set_pref(wmem_strdup(wmem_epan_scope(), settings[i]), &error) != PREFS_SET_OK)
            abort();
    }
    prefs_apply_all();
}

static void
listen_to(const char *tap, void *data, tap_packet_cb packet)
{
    if (register_tap_listener(tap, data, NULL, 0, NULL, packet, NULL, NULL))
        abort();
}

static void
listen_to_taps(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(table_names); i++) {
        stat_tap_table_ui *ui = stat_tap_by_name(table_names[i]);

        dialogs[i].stat_tap_data = ui;
        listen_to(ui->tap_name, &dialogs[i], ui->packet_func);
    }
    listen_to(TAP_FINDINGS, &findings_hasher, digest_finding);
}

static const nstime_t *
any_time(struct packet_provider_data *provider _U_, uint32_t frame _U_)
{
    static const nstime_t zero;

    return &zero;
}

int
LLVMFuzzerInitialize(int *argc _U_, char ***argv)
{
    static const struct report_message_routines no_reports;
    static const struct packet_provider_funcs provider = { .get_frame_ts = any_time };

    ws_log_init("fuzz", NULL);
    init_process_policies();
    init_report_message("fuzz", &no_reports);
    g_free(configuration_init((*argv)[0], NULL));
    wtap_init(false);
    plugin_register();
    if (!epan_init(NULL, NULL, false))
        abort();
    set_preferences();
    stand_in_register();
    listen_to_taps();
    session = epan_new(NULL, &provider);
    return 0;
}

/* NEXT has the sequence numbers of the two ends of both connections. Returns the frame's new length. */
static uint32_t
copy_frame(fuzz_frame_t *frame, const uint8_t *bytes, uint32_t length, uint32_t lacking, uint32_t next[2][2])
{
    unsigned flags = bytes[0];
    uint32_t header = stand_in_has_tcp(flags) ? TCP_HEADER_SIZE : 0;
    uint32_t *ends = next[(flags & FLAG_SECOND) != 0];
    uint32_t *own = &ends[(flags & FLAG_REPLY) != 0];
    uint32_t sent = length - 1 + lacking;

    frame->bytes = g_malloc0(length + header);
    frame->bytes[0] = bytes[0];
    memcpy(&frame->bytes[1 + header], &bytes[1], length - 1);
    if (!header)
        return length;
    *own += flags & FLAG_AFTER_GAP ? sent : 0;
    phton32(&frame->bytes[1 + TCP_SEQUENCE_AT], *own - (flags & FLAG_RETRANSMIT ? 2 * sent : 0));
    phton32(&frame->bytes[1 + TCP_ACKNOWLEDGED_AT], ends[!(flags & FLAG_REPLY)]);
    phton16(&frame->bytes[1 + TCP_FLAGS_AT], TCP_PLAIN_FLAGS | (stand_in_kind(flags) == KIND_FIN));
    *own += flags & FLAG_RETRANSMIT ? 0 : sent;
    return length + header;
}

static unsigned
read_frames(const uint8_t *data, size_t size, fuzz_frame_t *frames)
{
    uint32_t next[2][2] = { { 0 } };
    unsigned count = 0;

    for (uint16_t steps = 0; size > RECORD_HEADER_SIZE && count < MAX_FRAMES; count++) {
        fuzz_frame_t *frame = &frames[count];
        uint32_t length = CLAMP(record_length(data), 1, (uint32_t)size - RECORD_HEADER_SIZE);

        steps = (uint16_t)(steps + (int8_t)data[0]);
        uint32_t captured = copy_frame(frame, &data[RECORD_HEADER_SIZE], length, data[1], next);
        frame->record = (wtap_rec){
            .rec_type = REC_TYPE_PACKET,
            .presence_flags = WTAP_HAS_TS | WTAP_HAS_CAP_LEN | WTAP_HAS_INTERFACE_ID,
            .ts = { steps / STEPS_PER_SECOND, (int)(steps % STEPS_PER_SECOND * (NS_PER_SECOND / STEPS_PER_SECOND)) },
            .rec_header.packet_header = { .caplen = captured,
                                          .len = captured + data[1],
                                          .pkt_encap = stand_in_encapsulation(frame->bytes[0]),
                                          .interface_id = (frame->bytes[0] & FLAG_SECOND) != 0 },
        };
        frame_data_init(&frame->state, count + 1, &frame->record, 0, 0);
        data += RECORD_HEADER_SIZE + length;
        size -= RECORD_HEADER_SIZE + length;
    }
    return count;
}

/* The first pass has a tree that nobody sees, and a revisit a visible one. Returns a digest of the findings. */
static uint64_t
dissect(fuzz_frame_t *frame)
{
    epan_dissect_t *edt = epan_dissect_new(session, true, frame->state.visited != 0);
    tvbuff_t *tvb = tvb_new_real_data(frame->bytes, frame->state.cap_len, (int)frame->state.pkt_len);

    if (!frame->state.visited)
        prime_epan_dissect_with_postdissector_wanted_hfids(edt);
    findings_hasher = hasher_new();
    epan_dissect_run_with_taps(edt, WTAP_FILE_TYPE_SUBTYPE_UNKNOWN, &frame->record, tvb, &frame->state, NULL);
    epan_dissect_free(edt);
    if (plugin_has_thrown())
        abort();
    return hasher_digest(&findings_hasher);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static fuzz_frame_t frames[MAX_FRAMES];
    unsigned count = read_frames(data, size, frames);

    plugin_begin_new_capture();
    for (size_t i = 0; i < G_N_ELEMENTS(table_names); i++)
        stat_tap_by_name(table_names[i])->stat_tap_init_cb(stat_tap_by_name(table_names[i]));
    for (unsigned i = 0; i < count; i++)
        frames[i].findings = dissect(&frames[i]);
    draw_tap_listeners(true);
    while (count-- > 0) {
        if (dissect(&frames[count]) != frames[count].findings)
            abort();
        frame_data_destroy(&frames[count].state);
        g_free(frames[count].bytes);
    }
    return 0;
}
