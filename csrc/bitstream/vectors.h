/* Motion vectors: their codes, and their prediction from the macroblock before (ISO/IEC 13818-2, 7.6.3). */
#ifndef MDC_VECTORS_H
#define MDC_VECTORS_H

#include "bitstream/bits.h"
#include "bitstream/picture.h"
#include "bitstream/tables.h"

/* The values of frame_motion_type and field_motion_type. */
enum { MDC_FIELD_BASED = 1, MDC_FRAME_BASED = 2, MDC_16X8 = 2, MDC_DUAL_PRIME = 3 };

typedef struct {
    const int16_t *deltas;
    unsigned r_size, wrap;
} MdcComponentRange;

/* One direction's state. Predictors are whole words, which the processor forwards from store to load. */
typedef struct {
    int x, y;
} MdcPredictor;

typedef struct {
    MdcComponentRange ranges[2];
    int scale; /* 2 for full-pel vectors */
    MdcPredictor predictors[2];
} MdcDirection;

MDC_INLINE int mdc_take_long_delta(MdcBits *bits, unsigned r_size, int *invalid)
{
    const MdcVlc code = mdc_tables.motion_code[mdc_peek(bits, 10)];
    mdc_skip(bits, code.length);
    *invalid |= code.length - 1;
    const int negative = (int)mdc_take(bits, 1);
    const int magnitude = (code.value - 1) * (1 << r_size) + (int)mdc_take(bits, r_size) + 1;
    return negative ? -magnitude : magnitude;
}

/* Takes at most 19 bits. At an invalid code, `invalid` becomes negative. */
MDC_INLINE int mdc_take_component(MdcBits *bits, int predictor, const MdcComponentRange *range, int *invalid)
{
    const int entry = range->deltas[mdc_peek(bits, 10)];
    int delta = entry >> 8;
    mdc_skip(bits, entry & 63);
    if (MDC_UNLIKELY(!entry))
        delta = mdc_take_long_delta(bits, range->r_size, invalid);
    return (int32_t)((unsigned)(predictor + delta) << range->wrap) >> range->wrap;
}

MDC_INLINE MdcPredictor mdc_read_vector(MdcBits *bits, MdcPredictor predictor, const MdcDirection *direction,
                                        int *invalid)
{
    mdc_refill(bits);
    const int x = mdc_take_component(bits, predictor.x, &direction->ranges[0], invalid);
    return (MdcPredictor){x, mdc_take_component(bits, predictor.y, &direction->ranges[1], invalid)};
}

MDC_INLINE int mdc_take_dmvector(MdcBits *bits)
{
    return mdc_take(bits, 1) ? 1 - 2 * (int)mdc_take(bits, 1) : 0;
}

MDC_INLINE MdcPredictor mdc_read_dual_prime(MdcBits *bits, MdcPredictor predictor, const MdcDirection *direction,
                                            MdcPredictor *differential, int *invalid)
{
    MdcPredictor vector;
    mdc_refill(bits);
    vector.x = mdc_take_component(bits, predictor.x, &direction->ranges[0], invalid);
    differential->x = mdc_take_dmvector(bits);
    vector.y = mdc_take_component(bits, predictor.y, &direction->ranges[1], invalid);
    differential->y = mdc_take_dmvector(bits);
    return vector;
}

/* In a field picture with dual prime: the vector into the field of the other parity. */
MDC_INLINE MdcPredictor mdc_opposite_vector(MdcPredictor same, MdcPredictor differential, int bottom_field)
{
    return (MdcPredictor){differential.x + ((same.x + (same.x > 0)) >> 1),
                          differential.y + ((same.y + (same.y > 0)) >> 1) + (bottom_field ? 1 : -1)};
}

MDC_INLINE MdcPredictor mdc_in_field_lines(MdcPredictor vector)
{
    return (MdcPredictor){vector.x, vector.y >> 1};
}

MDC_INLINE MdcPredictor mdc_in_frame_lines(MdcPredictor vector)
{
    return (MdcPredictor){vector.x, vector.y * 2};
}

/* As one word: compilers put a struct together on the stack, and loading it from there stalls. */
MDC_INLINE void mdc_put_vectors(MdcVector *vectors, int count, MdcPredictor vector, int scale)
{
    const union {
        uint32_t word;
        uint16_t halves[2];
    } probe = {1};
    const int x_shift = probe.halves[0] ? 0 : 16;
    const uint32_t x = (uint16_t)(vector.x * scale), y = (uint16_t)(vector.y * scale);
    const uint64_t twice = (x << x_shift | y << (16 - x_shift)) * (uint64_t)0x100000001;
    memcpy(vectors, &twice, (size_t)count * sizeof *vectors);
}

/* Reads one direction's vectors in a frame picture. A frame's DC image is the mean of its fields, so the choice of
 * reference field is dropped; and the four vectors of dual prime average to the one that is sent. */
MDC_INLINE void mdc_read_frame_motion(MdcBits *bits, int motion_type, MdcDirection *direction, int mpeg1,
                                      MdcVector vectors[2], int *invalid)
{
    MdcPredictor *const predictors = direction->predictors, vector, differential;
    if (motion_type == MDC_FIELD_BASED) {
        for (int field = 0; field < 2; field++) {
            mdc_skip(bits, 1); /* motion_vertical_field_select */
            vector = mdc_read_vector(bits, mdc_in_field_lines(predictors[field]), direction, invalid);
            mdc_put_vectors(&vectors[field], 1, predictors[field] = mdc_in_frame_lines(vector), 1);
        }
        return;
    }
    if (MDC_UNLIKELY(motion_type == MDC_DUAL_PRIME)) {
        vector = mdc_read_dual_prime(bits, mdc_in_field_lines(predictors[0]), direction, &differential, invalid);
        vector = mdc_in_frame_lines(vector);
    } else {
        vector = mdc_read_vector(bits, predictors[0], direction, invalid);
    }
    predictors[0] = vector;
    if (!mpeg1)
        predictors[1] = vector;
    mdc_put_vectors(vectors, 2, vector, mpeg1 ? direction->scale : 1);
}

/* The upper and the lower cell of a field picture's macroblock. */
typedef struct {
    MdcCellMotion motion[2];
    uint8_t reference_fields[2];
} MdcFieldMotion;

MDC_INLINE void mdc_set_field_vector(MdcFieldMotion *cells, int half, int backward, MdcPredictor vector, int bottom)
{
    MdcVector *const vectors = cells->motion[half].vectors[backward];
    mdc_put_vectors(vectors, 2, mdc_in_frame_lines(vector), 1);
    cells->reference_fields[half] |= (uint8_t)(3 * bottom << 2 * backward);
}

MDC_INLINE void mdc_read_field_motion(MdcBits *bits, int motion_type, MdcDirection *direction, int backward,
                                      int bottom_field, MdcFieldMotion *cells, int *invalid)
{
    MdcPredictor *const predictors = direction->predictors;
    if (motion_type == MDC_DUAL_PRIME) {
        MdcPredictor differential;
        const MdcPredictor same = mdc_read_dual_prime(bits, predictors[0], direction, &differential, invalid);
        const MdcPredictor opposite = mdc_opposite_vector(same, differential, bottom_field);
        predictors[0] = predictors[1] = same;
        for (int half = 0; half < 2; half++) {
            mdc_set_field_vector(cells, half, backward, same, bottom_field);
            mdc_put_vectors(&cells->motion[half].vectors[backward][1], 1, mdc_in_frame_lines(opposite), 1);
            cells->reference_fields[half] ^= (uint8_t)(2 << 2 * backward);
        }
        return;
    }
    int bottom = (int)mdc_take(bits, 1);
    predictors[0] = mdc_read_vector(bits, predictors[0], direction, invalid);
    mdc_set_field_vector(cells, 0, backward, predictors[0], bottom);
    if (motion_type == MDC_16X8) {
        bottom = (int)mdc_take(bits, 1);
        predictors[1] = mdc_read_vector(bits, predictors[1], direction, invalid);
    } else {
        predictors[1] = predictors[0];
    }
    mdc_set_field_vector(cells, 1, backward, predictors[1], bottom);
}

#endif
