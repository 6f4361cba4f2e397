/* compat.h
 * Every difference between the releases of libwiretap, and between the systems, that ifit-check builds with.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CHECK_INPUT_COMPAT_H
#define IFIT_CHECK_INPUT_COMPAT_H

#include <fcntl.h>
#include <gio/gio.h>
#include <wiretap/wtap.h>
#include <wsutil/buffer.h>
#ifdef G_OS_WIN32
#include <io.h>
#else
#include <signal.h>
#include <unistd.h>
#endif

#include "plugin/compat.h"

#define USUAL_FRAME_SIZE 1514

/* A record with its octets. */
typedef struct {
    wtap_rec rec;
#if !WIRESHARK_SINCE(4, 6)
    Buffer data;
#endif
} capture_record_t;

static inline void
compat_record_init(capture_record_t *record)
{
#if WIRESHARK_SINCE(4, 6)
    wtap_rec_init(&record->rec, USUAL_FRAME_SIZE);
#else
    wtap_rec_init(&record->rec);
    ws_buffer_init(&record->data, USUAL_FRAME_SIZE);
#endif
}

static inline void
compat_record_clear(capture_record_t *record)
{
    wtap_rec_cleanup(&record->rec);
#if !WIRESHARK_SINCE(4, 6)
    ws_buffer_free(&record->data);
#endif
}

static inline bool
compat_read(wtap *file, capture_record_t *record, int *error, char **detail)
{
    int64_t offset;

    wtap_rec_reset(&record->rec);
#if WIRESHARK_SINCE(4, 6)
    ws_buffer_clean(&record->rec.data);
    return wtap_read(file, &record->rec, error, detail, &offset);
#else
    return wtap_read(file, &record->rec, &record->data, error, detail, &offset);
#endif
}

static inline bool
compat_dump(wtap_dumper *dumper, capture_record_t *record, int *error, char **detail)
{
#if WIRESHARK_SINCE(4, 6)
    return wtap_dump(dumper, &record->rec, error, detail);
#else
    return wtap_dump(dumper, &record->rec, ws_buffer_start_ptr(&record->data), error, detail);
#endif
}

/* How many interfaces the file describes before SECTION. Older releases do not tell, and it is then taken as GUESS. */
static inline unsigned
compat_interfaces_before(wtap *file G_GNUC_UNUSED, unsigned section G_GNUC_UNUSED, unsigned guess G_GNUC_UNUSED)
{
#if WIRESHARK_SINCE(4, 4)
    return wtap_file_get_shb_global_interface_id(file, section, 0);
#else
    return guess;
#endif
}

static inline bool
compat_pipe(int ends[2])
{
#ifdef G_OS_WIN32
    return _pipe(ends, BUFSIZ, _O_BINARY | _O_NOINHERIT) == 0;
#else
    return pipe(ends) == 0;
#endif
}

/* Starts a child that has DESCRIPTOR under the same number, and closes it here. */
static inline GSubprocess *
compat_spawn(char **command, GSubprocessFlags flags, int descriptor, GError **error)
{
#ifdef G_OS_WIN32
    int copy = dup(descriptor);

    dup2(copy, descriptor); /* which makes it inheritable */
    close(copy);
    GSubprocess *child = g_subprocess_newv((const char *const *)command, flags | G_SUBPROCESS_FLAGS_INHERIT_FDS, error);

    close(descriptor);
#else
    GSubprocessLauncher *launcher = g_subprocess_launcher_new(flags);

    g_subprocess_launcher_take_fd(launcher, descriptor, descriptor);
    GSubprocess *child = g_subprocess_launcher_spawnv(launcher, (const char *const *)command, error);

    g_object_unref(launcher);
#endif
    return child;
}

/* Turns the pipe to a child's standard input into a descriptor, which is then its only open end; or -1. */
static inline int
compat_take_descriptor(GOutputStream *stream)
{
    int descriptor = -1;

#ifdef G_OS_WIN32
    void *handle = NULL;

    g_object_get(stream, "handle", &handle, NULL);
    descriptor = dup(_open_osfhandle((intptr_t)handle, _O_BINARY));
#else
    g_object_get(stream, "fd", &descriptor, NULL);
    descriptor = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
#endif
    g_output_stream_close(stream, NULL, NULL);
    return descriptor;
}

/* In this thread, writing to a pipe that nobody reads is then an error, and does not end the program. */
static inline void
compat_survive_broken_pipe(void)
{
#ifndef G_OS_WIN32
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
#endif
}

#endif
