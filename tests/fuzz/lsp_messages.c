/* lsp_messages.c
 * Writes stateful PCEP messages by chance (RFC 8231, RFC 8281, RFC 8664, RFC 8697, RFC 9603, RFC 9862).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tests/fuzz/lsp_messages.h"

#include "plugin/decode/pcep_objects.h"

#define WORD           4
#define FIRST_PLSP_ID  7 /* as in seeds.py */
#define FIRST_PSID     17001
#define FIRST_NODE_SID 16008
#define FIRST_FLOW     4660
#define SID_BLOCK      0xFC000000U
#define PCC_ADDRESS    0xC0000203U
#define ENDPOINT       0xC0000209U

enum {
    PCERR = 6,
    PCRPT = 10,
    PCUPD = 11,
    PCINITIATE = 12
};

enum {
    TLV_NAME = 17,
    TLV_IDENTIFIERS = 18,
    TLV_ERROR_CODE = 20,
    TLV_POLICY_ID = 31,
    TLV_PREFERENCE = 59,
    TLV_IFIT = 65521,
    TLV_PATH_SEGMENT = 65522
};

typedef struct {
    GByteArray *out;
    GRand *chance;
} writer_t;

/* Adds to the body of an object or TLV. */
typedef void (*content_t)(const writer_t *writer);

static uint32_t
below(const writer_t *writer, int limit)
{
    return (uint32_t)g_rand_int_range(writer->chance, 0, limit);
}

static bool
one_in(const writer_t *writer, int count)
{
    return below(writer, count) == 0;
}

static void
put(const writer_t *writer, uint32_t word)
{
    word = GUINT32_TO_BE(word);
    g_byte_array_append(writer->out, (const uint8_t *)&word, WORD);
}

/* A message, an object and a TLV all begin with 16 bits of type and 16 of length. Returns the offset for end(). */
static unsigned
begin(const writer_t *writer, uint32_t type)
{
    put(writer, type << 16);
    return writer->out->len - WORD;
}

static void
end(const writer_t *writer, unsigned start, bool counts_header)
{
    uint16_t length = GUINT16_TO_BE(writer->out->len - start - (counts_header ? 0 : WORD));

    memcpy(&writer->out->data[start + sizeof length], &length, sizeof length);
}

static void
put_tlv(const writer_t *writer, uint32_t type, content_t content)
{
    unsigned start = begin(writer, type);

    if (!one_in(writer, 4))
        content(writer);
    end(writer, start, false);
}

static void
maybe_tlv(const writer_t *writer, int odds, uint32_t type, content_t content)
{
    if (one_in(writer, odds))
        put_tlv(writer, type, content);
}

static void
put_object(const writer_t *writer, pcep_class_t class, content_t content)
{
    unsigned start = begin(writer, (uint32_t) class << 8 | 0x10);

    content(writer);
    end(writer, start, true);
}

static void
maybe_object(const writer_t *writer, int odds, pcep_class_t class, content_t content)
{
    if (one_in(writer, odds))
        put_object(writer, class, content);
}

static void
put_zeros(const writer_t *writer, int words)
{
    while (words-- > 0)
        put(writer, 0);
}

static void
put_srv6_sid(const writer_t *writer)
{
    put(writer, SID_BLOCK);
    put(writer, below(writer, 3) << 16);
    put_zeros(writer, 2);
}

static void
small_number(const writer_t *writer)
{
    put(writer, below(writer, 3));
}

static void
name(const writer_t *writer)
{
    put(writer, 0x6C737030U + below(writer, 2)); /* "lsp0" or "lsp1" */
}

static void
identifiers(const writer_t *writer)
{
    put(writer, PCC_ADDRESS);
    put(writer, below(writer, 3) << 16); /* the LSP-ID */
    put(writer, PCC_ADDRESS);
    put(writer, ENDPOINT);
}

static void
path_segment(const writer_t *writer)
{
    bool is_srv6 = one_in(writer, 2);

    put(writer, (uint32_t)is_srv6 << 24);
    if (is_srv6)
        put_srv6_sid(writer);
    else
        put(writer, one_in(writer, 4) ? 0 : (FIRST_PSID + below(writer, 2)) << 12);
}

static void
options(const writer_t *writer)
{
    for (uint32_t option = OPTION_FIRST; option <= OPTION_LAST; option++) {
        int length = option_layouts[CARRIER_PCEP].lengths[option - 1];

        if (!one_in(writer, 3))
            continue;
        put(writer, option << 16 | (uint32_t)length);
        put(writer, (FIRST_FLOW + below(writer, 2)) << EAM_FLOWMON_SHIFT | 1U << EAM_PERIOD_SHIFT);
        put_zeros(writer, length / WORD - 1);
    }
}

static void
policy_id(const writer_t *writer)
{
    small_number(writer); /* the color */
    put(writer, ENDPOINT);
}

static void
srp(const writer_t *writer)
{
    put(writer, one_in(writer, 6)); /* the R flag */
    small_number(writer);
}

static void
lsp(const writer_t *writer)
{
    uint32_t plsp_id = one_in(writer, 6) ? 0 : FIRST_PLSP_ID + one_in(writer, 4);
    uint32_t flags = (uint32_t)(one_in(writer, 5) << 2 | one_in(writer, 6) << 1 | !one_in(writer, 6)); /* R, S and D */

    put(writer, plsp_id << 12 | below(writer, OPERATION_UNREPORTED) << 4 | flags);
    maybe_tlv(writer, 2, TLV_NAME, name);
    maybe_tlv(writer, 3, TLV_IDENTIFIERS, identifiers);
    maybe_tlv(writer, 8, TLV_ERROR_CODE, small_number);
    maybe_tlv(writer, 2, TLV_PATH_SEGMENT, path_segment);
}

static void
association(const writer_t *writer)
{
    uint32_t type = one_in(writer, 2) ? 6 : 8; /* an SR Policy, or bidirectional */

    put(writer, one_in(writer, 4)); /* the R flag */
    put(writer, type << 16 | below(writer, 2));
    put(writer, PCC_ADDRESS + one_in(writer, 4));
    maybe_tlv(writer, 1, TLV_POLICY_ID, policy_id);
    maybe_tlv(writer, 2, TLV_PREFERENCE, small_number);
}

static void
path_attrib(const writer_t *writer)
{
    put(writer, 0);
    small_number(writer); /* the path id */
    maybe_tlv(writer, 2, TLV_IFIT, options);
}

static void
ero(const writer_t *writer)
{
    bool is_srv6 = one_in(writer, 2);

    for (uint32_t count = below(writer, 3); count > 0; count--) {
        put(writer, is_srv6 ? 0x28180002U : 0x24080009U); /* the subobject's type, length and flags */
        put(writer, is_srv6 ? 0 : (FIRST_NODE_SID + below(writer, 2)) << 12);
        if (is_srv6)
            put_srv6_sid(writer);
    }
}

static void
lspa(const writer_t *writer)
{
    put_zeros(writer, 4);
    if (!one_in(writer, 4))
        put_tlv(writer, TLV_IFIT, options);
}

static void
invalid_operation(const writer_t *writer)
{
    put(writer, 19 << 8 | 1);
}

bool
lsp_message_write(GByteArray *out, GRand *chance)
{
    static const uint32_t types[] = { PCRPT, PCRPT, PCRPT, PCUPD, PCUPD, PCINITIATE, PCERR };
    const writer_t *writer = &(writer_t){ out, chance };
    uint32_t type = types[below(writer, G_N_ELEMENTS(types))];
    unsigned start = begin(writer, 0x2000 | type); /* version 1 */

    maybe_object(writer, type == PCRPT ? 2 : 1, OBJECT_SRP, srp);
    maybe_object(writer, type == PCERR ? 2 : 1, OBJECT_LSP, lsp);
    for (uint32_t count = below(writer, 3); count > 0; count--)
        put_object(writer, OBJECT_ASSOCIATION, association);
    for (uint32_t count = below(writer, 3); count > 0; count--) {
        maybe_object(writer, 2, OBJECT_PATH_ATTRIB, path_attrib);
        if (!one_in(writer, 6))
            put_object(writer, OBJECT_ERO, ero);
    }
    maybe_object(writer, 2, OBJECT_LSPA, lspa);
    if (type == PCERR)
        put_object(writer, OBJECT_ERROR, invalid_operation);
    end(writer, start, true);
    return type == PCRPT || type == PCERR;
}
