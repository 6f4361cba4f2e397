/* compat.h
 * Every difference between the Wireshark releases and the compilers that the plugin builds with.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_COMPAT_H
#define IFIT_COMPAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <ws_version.h>

#include <epan/epan.h>
#include <epan/packet.h>
#include <epan/range.h>
#include <epan/stat_tap_ui.h>
#include <epan/tfs.h>
#include <epan/unit_strings.h>
#include <wsutil/pint.h>
#include <wsutil/str_util.h>

#define WIRESHARK_SINCE(major, minor) (WIRESHARK_VERSION_MAJOR * 100 + WIRESHARK_VERSION_MINOR >= (major)*100 + (minor))

#if WIRESHARK_SINCE(4, 2)
#include <wsutil/version_info.h>
typedef bool uat_result_t;
typedef bool wmem_callback_result_t;
#else
#include <epan/plugin_if.h>
#define wmem_strbuf_new_sized(scope, size) wmem_strbuf_sized_new(scope, size, 0)
typedef gboolean uat_result_t;
typedef gboolean wmem_callback_result_t;
#endif

#if WIRESHARK_SINCE(4, 4)
#include <wsutil/plugins.h>
typedef bool heur_result_t;
typedef bool pref_bool_t;
#define COMPAT_PLUGIN_DESCRIPTION WS_PLUGIN_DESC_DISSECTOR
#else
typedef gboolean heur_result_t;
typedef gboolean pref_bool_t;
#define tvb_get_uint8             tvb_get_guint8
#define COMPAT_PLUGIN_DESCRIPTION 0
#endif

#if WIRESHARK_SINCE(4, 6)
#define pntoh16 pntohu16
#define pntoh24 pntohu24
#define pntoh32 pntohu32
#define pntoh48 pntohu48
#define pntoh64 pntohu64
#define phton16 phtonu16
#define phton32 phtonu32
#define phton64 phtonu64
#endif

/* From 4.2 on the Info column is also a field, whose value is taken before postdissectors have added theirs. */
static inline void
compat_update_info_field(packet_info *pinfo _U_, proto_tree *root _U_)
{
#if WIRESHARK_SINCE(4, 2)
    const char *text = col_get_text(pinfo->cinfo, COL_INFO);
    int hf = text && root ? proto_registrar_get_id_byname("_ws.col.info") : -1;

    if (hf <= 0 || !proto_field_is_referenced(root, hf))
        return;

    GPtrArray *found = proto_find_first_finfo(root, hf);

    if (found->len > 0)
        fvalue_set_string(((field_info *)found->pdata[0])->value, text);
    g_ptr_array_unref(found);
#endif
}

static inline uint32_t
compat_field_number(const field_info *item)
{
#if WIRESHARK_SINCE(4, 2)
    return fvalue_get_uinteger(item->value);
#else
    return fvalue_get_uinteger((fvalue_t *)&item->value);
#endif
}

/* NULL if it has none. Before 4.4, Wireshark looks up the interfaces of every section among those of the first. */
static inline const char *
compat_interface_name(const packet_info *pinfo, uint32_t interface, unsigned section)
{
#if WIRESHARK_SINCE(4, 4)
    const char *name = epan_get_interface_name(pinfo->epan, interface, section);
#else
    const char *name = section == 0 ? epan_get_interface_name(pinfo->epan, interface) : NULL;
#endif
    return name && *name && strcmp(name, "unknown") != 0 ? name : NULL;
}

static inline void
compat_depend_on_frame(packet_info *pinfo, uint32_t number)
{
#if WIRESHARK_SINCE(4, 2)
    mark_frame_as_depended_upon(pinfo->fd, number);
#else
    mark_frame_as_depended_upon(pinfo, number);
#endif
}

static inline bool
compat_is_gui(void)
{
#if WIRESHARK_SINCE(4, 2)
    const char *program = get_appname_and_version(); /* "Wireshark 4.4", or "TShark (Wireshark) 4.4" */

    return program && g_str_has_prefix(program, "Wireshark");
#else
    ws_info_t *info = NULL;

    plugin_if_get_ws_info(&info); /* only the GUI answers */
    return info && info->ws_info_supported;
#endif
}

/* From 4.4 on a new frame counts as having passed the display filter, and tshark's first pass leaves it so. It then
 * saves none for the sake of a frame that depends on it, not even an IP fragment. This undoes that for one frame. */
static inline void
compat_allow_depending_on(packet_info *pinfo _U_)
{
#if WIRESHARK_SINCE(4, 4)
    if (!compat_is_gui())
        pinfo->fd->passed_dfilter = 0;
#endif
}

/* Before 4.4 a range declares one part and allocates more, which trips compilers' bounds checks. */
static inline const range_admin_t *
range_at(const range_t *range, unsigned idx)
{
    return (const range_admin_t *)((const char *)range + offsetof(range_t, ranges)) + idx;
}

/* In some release after 4.4 the callback of a -z option began to report success. CMake looks it up. */
#ifdef HAVE_STAT_INIT_RESULT
typedef bool stat_init_result_t;
#define STAT_INIT_RETURN(succeeded) return (succeeded)
#else
typedef void stat_init_result_t;
#define STAT_INIT_RETURN(succeeded) ((succeeded) ? (void)0 : exit(1)) /* as tshark's own do */
#endif

#endif
