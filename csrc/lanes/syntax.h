/* The options of a picture that decide how its macroblocks are read, and the record that is made of each. */
#ifndef MDC_SYNTAX_H
#define MDC_SYNTAX_H

#include "bitstream/picture.h"

/* Only bytes, so that two can be compared whole. */
typedef struct {
    uint8_t coding_type, mpeg2, field_modes, chroma_422, intra_vlc_format, q_scale_type;
    uint8_t field_picture, concealment_vectors; /* a field picture also has field_modes */
    uint8_t vertical_position;                  /* where the first vertical frequency comes in the scan */
    uint8_t r_sizes[2][2], full_pel[2];
} MdcSyntax;

int mdc_suits_lanes(const MdcPicture *picture);
MdcSyntax mdc_syntax_of(const MdcPicture *picture);

/* A record is an array of int16_t with these slots. What a macroblock does not send stays zero. */
enum {
    MDC_SLOT_LEVELS = 0, /* each coded block's first code, or its DC differential; the last block comes first */
    MDC_SLOT_TYPE = 8,
    MDC_SLOT_QUANTISER, /* its scale */
    MDC_SLOT_PATTERN,   /* times MDC_PATTERN_UNIT */
    MDC_SLOT_UNWANTED,
    MDC_SLOT_DELTAS,                           /* by vector, direction and axis */
    MDC_SLOT_DUAL_PRIME = MDC_SLOT_DELTAS + 2, /* dmvector, where a P picture has no backward deltas */
    MDC_FRAME_SLOTS = 16,
    MDC_SLOT_FIELDS = 20,       /* in a field picture, by vector and direction: 3 if it points into a bottom field */
    MDC_SLOT_LATER_LEVELS = 24, /* in blocks of field lines, the codes that start at positions 1 and 2 */
    MDC_FIELD_SLOTS = 40,
};

/* A record's type is a macroblock's, but for these. */
enum {
    MDC_TWO_VECTORS = MDC_MB_FIELD_MOTION, /* in each direction: for two fields, or a field picture's 16x8 halves */
    MDC_DUAL_PRIME_VECTOR = MDC_MB_CONCEALED,
};

#define MDC_PATTERN_UNIT 16 /* the size of the order of words that a pattern chooses */

static inline size_t mdc_record_slots(const MdcSyntax *syntax)
{
    return syntax->field_modes ? MDC_FIELD_SLOTS : MDC_FRAME_SLOTS;
}

#endif
