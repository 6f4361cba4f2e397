/* lsp_names.c
 * Finds the LSP that a PCEP message is about. A PLSP-ID holds for one session, and a symbolic name for all sessions
 * of a PCC (RFC 8231 sections 7.3 and 7.3.2).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/rules/lsp_names.h"

#include "plugin/base/address.h"
#include "plugin/base/clock.h"
#include "plugin/base/intern.h"
#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/decode/config.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/paths/lifecycle.h"
#include "plugin/signalling/paths/lsp.h"
#include "plugin/signalling/paths/path.h"
#include "plugin/signalling/paths/policy.h"
#include "plugin/signalling/sessions/negotiation.h"
#include "plugin/signalling/sessions/session.h"
#include "plugin/signalling/sessions/stream.h"

/* It has either a name or a PLSP-ID. */
typedef struct {
    ip_address_t pcc;
    uint32_t name, plsp_id;
} alias_key_t;

/* The path that last had a name or a PLSP-ID at a PCC. */
typedef struct {
    alias_key_t key;
    path_t *path;
} alias_t;

DEFINE_MAP_KEY(alias_key_type, alias_key_t);

typedef struct {
    intern_table_t *names;
    map_t *aliases;
    uint32_t lsp_count;
} lsp_directory_t;

static void
init_directory(lsp_directory_t *directory, wmem_allocator_t *scope)
{
    directory->names = intern_table_new(scope);
    directory->aliases = map_new(scope, &alias_key_type);
}

DEFINE_STATE(lsp_directory, lsp_directory_t, OWNER_NETWORK, init_directory)

/* By its octets, since two names may be printed alike. 0 if it has none. */
static uint32_t
name_number(const message_t *message, const path_update_t *update)
{
    span_t span = update->attrs->names[NAME_SYMBOLIC];
    const uint8_t *bytes = span.length ? tvb_get_ptr(message->pdu->tvb, span.offset, span.length) : NULL;
    size_t length = (size_t)span.length;

    while (length > 0 && bytes[length - 1] == '\0')
        length--;
    return length ? intern(lsp_directory()->names, bytes, length) : 0;
}

static alias_t *
alias_of(const session_t *session, const message_t *message, uint32_t name, uint32_t plsp_id)
{
    alias_key_t key = { *device_alias(&session->key.addresses[!message_pce_side(message)]), name, plsp_id };

    return map_get(lsp_directory()->aliases, &key, sizeof(alias_t));
}

static bool
names_conflict(const path_t *path, uint32_t name)
{
    return name && path->lsp->name && path->lsp->name != name;
}

/* The same LSP as an earlier or another session knows it, or NULL. */
static path_t *
find_elsewhere(const session_t *session, const message_t *message, const path_t *own, uint32_t name, uint32_t plsp_id)
{
    path_t *path = name ? alias_of(session, message, name, 0)->path : NULL;

    if (path && path != own && (path->session != session || path->stale || path->gone))
        return path;
    path = plsp_id ? alias_of(session, message, 0, plsp_id)->path : NULL;
    return path && path != own && !path->gone && path->session != session && !names_conflict(path, name) ? path : NULL;
}

/* A PCE that takes an LSP over builds on what the PCC has already. */
static void
inherit(path_t *path, const path_t *other)
{
    lsp_t *lsp = path->lsp;
    const lsp_t *known = other->lsp;
    const session_t *session = path->session;

    if (other->gone ||
        ip_address_equal(&session->key.addresses[path->side], &other->session->key.addresses[other->side]))
        return;
    path->identity = other->identity;
    path->preference = lsp->current.preference = lsp->settled.preference = other->preference;
    lsp->headend = known->headend;
    lsp->instance_count = known->instance_count;
    memcpy(lsp->instances, known->instances, sizeof lsp->instances);
    if (!usable_methods(session->opens, known->current.guessed))
        return;
    lsp->current = lsp->settled = known->current;
    path->state = other->state;
}

static path_t *
new_path(const message_t *message, session_t *session, const path_update_t *update, const path_t *other)
{
    path_t *path = path_new(session, message_pce_side(message));
    lsp_t *lsp = path->lsp = wmem_new0(network_scope(), lsp_t);
    bool whole_session = session_is_opened(session) && !session_skips_synchronisation(session) &&
                         stream_is_whole_since(&session->streams[0], 0) &&
                         stream_is_whole_since(&session->streams[1], 0);

    lsp_reset(lsp, whole_session || !update->stated.plsp_id ? METHODS_ALL : 0);
    lsp->number = ++lsp_directory()->lsp_count;
    path_note_position(path, message, update->attrs);
    path->cut = false;
    if (other)
        inherit(path, other);
    return path;
}

/* After a restart the PCC reports each LSP whole, perhaps under another number. */
static path_t *
renew(const message_t *message, const path_update_t *update, path_t *path)
{
    lsp_t *lsp = path->lsp;

    lsp_settle(lsp, true);
    lsp->instance_count = 0;
    if (!update->attrs->signal.empty)
        lsp_reset(lsp,
                  open_was_captured(&message->opens[0]) && open_was_captured(&message->opens[1]) ? METHODS_ALL : 0);
    return path;
}

/* The LSP of this name that a PCInitiate has asked for, if the capture has shown no report of it. */
static path_t *
find_initiated(const session_t *session, const message_t *message, uint32_t name)
{
    path_t *path = name ? alias_of(session, message, name, 0)->path : NULL;

    return path && path->session == session && !path_was_published(path) && !path->gone && !path->stale ? path : NULL;
}

static path_t *
find_or_add(const message_t *message, session_t *session, const path_update_t *update, const path_key_t *key,
            uint32_t name)
{
    uint32_t plsp_id = update->stated.plsp_id;
    path_t *path = plsp_id ? path_find(key) : NULL;
    bool is_report = message->kind == MESSAGE_REPORT;

    if (path && !path->stale)
        return path;
    if (path && is_report && !names_conflict(path, name))
        return renew(message, update, path);

    path_t *initiated = find_initiated(session, message, name);
    path_t *other = find_elsewhere(session, message, NULL, name, plsp_id);

    if (initiated)
        return initiated;
    if (other && other->stale && other->session == session && is_report)
        return renew(message, update, other);
    if (!path || is_report)
        return new_path(message, session, update, plsp_id ? other : NULL);

    /* A request on a session that has not been synchronised starts afresh. */
    path_t *fresh = new_path(message, session, update, NULL);

    path_end_unnamed(message->pdu, path, STATUS_RESTARTED, true);
    fresh->identity = path->identity;
    fresh->lsp->number = path->lsp->number;
    return fresh;
}

/* Files the path under what this message adds to its names, and takes the number of the same LSP elsewhere. */
static void
learn_names(const message_t *message, const session_t *session, path_t *path, uint32_t name, uint32_t plsp_id)
{
    lsp_t *lsp = path->lsp;
    const path_t *other = find_elsewhere(session, message, path, name, plsp_id);

    if (other)
        lsp->number = other->lsp->number;
    if (name || (other && !lsp->name))
        lsp->name = name ? name : other->lsp->name;
    if (lsp->name)
        alias_of(session, message, lsp->name, 0)->path = path;
    if (plsp_id)
        alias_of(session, message, 0, plsp_id)->path = path;
}

static void
place_lsp(const message_t *message, path_t *path, const path_attrs_t *attrs)
{
    lsp_t *lsp = path->lsp;

    if (attrs->headend_count)
        lsp->headend = attrs->headends[0];
    policies_place(path, lsp->headend.length ? &lsp->headend : path_receiver(path), 1,
                   frame_time(message->pdu->frame->pinfo));
}

path_t *
lsp_path_for(const message_t *message, session_t *session, path_update_t *update, path_t *initiated)
{
    uint32_t plsp_id = update->stated.plsp_id;
    path_key_t key = path_key_of(session, message, &update->stated);
    uint32_t name = name_number(message, update);

    if (!plsp_id && (message->kind != MESSAGE_INITIATE || update->withdrawn))
        return NULL;

    /* A PCE-initiated LSP has no PLSP-ID until its PCC reports it (RFC 8281 section 5.3). */
    path_t *path =
        initiated && !path_was_published(initiated) ? initiated : find_or_add(message, session, update, &key, name);
    bool is_news = !path->sources || (plsp_id && !path_has_key(path, &key)) || (name && name != path->lsp->name);
    path_t *replaced = plsp_id && !path_has_key(path, &key) ? path_find(&key) : NULL;

    if (replaced && !replaced->stale && !replaced->gone)
        path_end_unnamed(message->pdu, replaced, STATUS_RESTARTED, true);
    if (plsp_id && path_find(&key) != path)
        path_publish(path, &key);
    if (is_news)
        learn_names(message, session, path, name, plsp_id);
    path_adopt(path, session, message, update);
    place_lsp(message, path, update->attrs);
    update->identity = path->identity;
    return path;
}
