/* device.h
 * The routers and controllers that signal. A device is not an address: it may have several sessions, a BMP feed from
 * its management address, and a BGP Identifier that is none of those.
 *
 * Every address begins as a device of its own. A message that shows two addresses to be one router ties them, and the
 * smaller device is merged into the larger. A tie is never undone, so none is made that the capture contradicts: the
 * two ends of a session stay apart, and so do two BGP Identifiers. A tie may come long after the paths that it bears
 * on, so the devices that have changed are queued for policy.h.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_SESSIONS_DEVICE_H
#define IFIT_SIGNALLING_SESSIONS_DEVICE_H

#include "plugin/base/address.h"
#include "plugin/decode/message.h"
#include "plugin/signalling/sessions/session.h"

/* Bits. A headend is a device that has policies. */
typedef enum {
    ROLE_BGP_SPEAKER = 0x01,
    ROLE_ROUTE_SENDER = 0x02,   /* of SR Policy routes: a controller or a reflector */
    ROLE_ROUTE_RECEIVER = 0x04, /* of those: a headend or a reflector */
    ROLE_MONITORED = 0x08,      /* it has a BMP feed */
    ROLE_PCC = 0x10,
    ROLE_PCE = 0x20
} device_role_t;

/* It stays where it is for as long as the network does. */
typedef struct device_address {
    ip_address_t address;
    struct device *device;
    const ip_address_t *alias;   /* see device_alias(); or NULL */
    struct device_address *next; /* of the device */
    bool is_identifier;          /* some router's BGP Identifier */
    uint8_t source_families;     /* of the association sources that it has been tied to as a PCC */
} device_address_t;

typedef struct device {
    const ip_address_t *name; /* the address by which its first policy named it; until then, its first */
    device_address_t *addresses;
    bgp_speaker_t speaker;           /* zeroed if it is not known */
    const session_open_t *pcep_open; /* its latest, with its capabilities and code points; or NULL */
    struct bgp_peer *peers;
    struct policy *policies; /* kept by policy.h */
    struct device *merged_into;
    int64_t heard_at; /* the time of its latest message */
    unsigned roles;
    unsigned weight; /* its addresses and policies */
} device_t;

/* Made if need be. An address of length 0 stands for a device that nothing names. First pass only. */
device_address_t *device_address_get(const ip_address_t *ip);

/* NULL if the address is not known. */
device_t *device_find(const ip_address_t *ip);

/* One of its device's addresses, which stays the same for IP whatever is tied later. */
const ip_address_t *device_alias(const ip_address_t *ip);

/* Takes in what a message shows of who is who. Call it after the session has followed the message. */
void devices_learn(session_t *session, const message_t *message);

/* Whether the capture has an OPEN of a BGP session between the two. */
bool device_has_peer(const device_t *device, const device_t *peer);

/* The next device whose policies may be affected by a merge, a new identifier or a new peer; or NULL. */
device_t *devices_next_changed(void);

/* In the order in which they were first seen. */
void devices_for_each(void (*visit)(const device_t *device, void *data), void *data);

#endif
