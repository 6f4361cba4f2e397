/* validity.c
 * Finds a path with IFIT or a Path Segment that its headend cannot use.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/signalling/rules/validity.h"

#include "plugin/findings/finding.h"
#include "plugin/signalling/paths/candidate.h"

static void
report_lists(const message_t *message, path_update_t *update)
{
    const segment_list_t *list = update->attrs->lists;

    while (!segment_list_counts(message, list))
        list = list->next;
    finding_keep(&update->findings,
                 &(finding_t){
                     .id = FINDING_INVALID_PATH,
                     .seen = phrase(message_pinfo(message), "The path has no valid segment list: its first %s",
                                    segment_list_flaw(list)),
                     .effect = "the headend cannot use the path",
                     .source = "RFC 9256 section 5.1",
                 });
}

static void
report_route_target(const message_t *message, path_update_t *update)
{
    wmem_allocator_t *scope = message_pinfo(message)->pool;
    const path_t *path = update->path;
    const device_address_t *target = path->sources->target;
    const device_t *receiver = path->has_no_advertise ? device_find(path_receiver(path)) : NULL;
    const device_t *router = receiver && receiver->speaker.identifier.length ? receiver : target->device;

    finding_keep(&update->findings, &(finding_t){
                                        .id = FINDING_INVALID_PATH,
                                        .seen = phrase(message_pinfo(message), "The Route Target is %s",
                                                       ip_address_text(scope, &target->address)),
                                        .expected = phrase(message_pinfo(message), "the router's BGP Identifier, %s",
                                                           ip_address_text(scope, &router->speaker.identifier)),
                                        .effect = "no router that gets the route can use it",
                                        .source = "RFC 9830 section 4.2.2",
                                    });
}

static bool
is_misaddressed(const path_t *path)
{
    for (const source_t *source = path->sources; source; source = source->next_of_path) {
        if (!source_is_misaddressed(source))
            return false;
    }
    return true;
}

void
validity_check(const message_t *message)
{
    for (path_update_t *update = message->updates; update; update = update->next) {
        const path_attrs_t *attrs = update->attrs;

        if (!update->path || update->path->gone || update->withdrawn || (!attrs->ifit && !attrs->has_path_segment))
            continue;
        if (attrs->validity == LISTS_INVALID)
            report_lists(message, update);
        else if (is_misaddressed(update->path))
            report_route_target(message, update);
    }
}
