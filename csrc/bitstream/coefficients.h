/* The block layer: stepping over coefficient codes, and reading the few that a DC image needs. */
#ifndef MDC_COEFFICIENTS_H
#define MDC_COEFFICIENTS_H

#include "bitstream/bits.h"
#include "bitstream/tables.h"

typedef struct {
    int run; /* MDC_RUN_END_OF_BLOCK at the end, and above that for an invalid code */
    int level;
} MdcCoefficient;

/* Takes at most 28 bits. */
MDC_INLINE MdcCoefficient mdc_take_coefficient(MdcBits *bits, int table_one, int first, int mpeg1)
{
    MdcCoefficientVlc code = mdc_tables.coefficient[table_one][mdc_coefficient_index(bits->window, 0)];
    if (first && mdc_peek(bits, 1))
        code = (MdcCoefficientVlc){1, 0, 1};
    mdc_skip(bits, code.length);
    if (MDC_UNLIKELY(!code.length))
        return (MdcCoefficient){MDC_RUN_ESCAPE, 0};
    if (code.run == MDC_RUN_END_OF_BLOCK)
        return (MdcCoefficient){MDC_RUN_END_OF_BLOCK, 0};
    if (code.run != MDC_RUN_ESCAPE)
        return (MdcCoefficient){code.run, mdc_take(bits, 1) ? -code.level : code.level};
    const int run = (int)mdc_take(bits, 6);
    if (!mpeg1)
        return (MdcCoefficient){run, (int)(mdc_take(bits, 12) ^ 2048) - 2048};
    const int level = (int)(mdc_take(bits, 8) ^ 128) - 128;
    return (MdcCoefficient){run, level & 127 ? level : 2 * level + (int)mdc_take(bits, 8)};
}

typedef struct {
    int mean, vertical;
} MdcFieldLevels;

/* The levels of an MPEG-2 block's DC term and first vertical frequency. `kind` is 0 for a non-intra block, and else
 * 1 + intra_vlc_format; an intra block's DC term has been read. Bits without a source are not refilled. */
MDC_INLINE MdcFieldLevels mdc_take_field_levels(MdcBits *bits, int kind, int alternate_scan)
{
    const int vertical = alternate_scan ? 1 : 2;
    int levels[3] = {0};
    for (int position = kind > 0; position <= vertical; position++) {
        if (bits->next)
            mdc_refill(bits);
        const MdcCoefficient next = mdc_take_coefficient(bits, kind == 2, !position, 0);
        if ((position += next.run) <= vertical)
            levels[position] = next.level;
    }
    return (MdcFieldLevels){levels[0], levels[vertical]};
}

/* Reads a block code by code, which also finds a block that is too long. Returns whether it is valid. */
MDC_INLINE int mdc_check_block(MdcBits *bits, int intra, int table_one, int mpeg1)
{
    for (int position = intra; position <= 64;) {
        mdc_refill(bits);
        const MdcCoefficient coefficient = mdc_take_coefficient(bits, table_one, position == 0, mpeg1);
        if (coefficient.run >= MDC_RUN_END_OF_BLOCK)
            return coefficient.run == MDC_RUN_END_OF_BLOCK;
        position += coefficient.run + 1;
    }
    return 0;
}

/* An MPEG-1 escape has a second level byte if its first is 0 or 128. */
MDC_INLINE void mdc_skip_step(MdcBits *bits, ptrdiff_t step, int mpeg1)
{
    if (MDC_UNLIKELY(step & MDC_STEP_IS_ESCAPE)) {
        mdc_refill(bits);
        mdc_skip(bits, !mpeg1 ? 24 : mdc_peek(bits, 20) & 127 ? 20 : 28);
        mdc_refill(bits);
    } else {
        bits->window <<= step & MDC_STEP_LENGTH; /* the processor masks a shift's count by itself */
        bits->available -= (size_t)step & MDC_STEP_LENGTH / 2;
    }
}

/* The loops below take two steps to a refill, and refill after a look-up so that the two overlap. They need
 * MDC_STEP_BITS available, leave 20, and return whether the codes were valid. */

MDC_INLINE int mdc_skip_intra_block(MdcBits *bits, const int8_t *steps, int mpeg1)
{
    ptrdiff_t step;
    do {
        step = steps[mdc_peek(bits, MDC_STEP_BITS)];
        mdc_refill(bits);
        mdc_skip_step(bits, step, mpeg1);
        if (step < 0)
            break;
        step = steps[mdc_peek(bits, MDC_STEP_BITS)];
        mdc_skip_step(bits, step, mpeg1);
    } while (step >= 0);
    return step != MDC_STEP_ENDS_BLOCK;
}

/* A step's sign fills its upper bits, so one of those chooses the table. */
MDC_INLINE ptrdiff_t mdc_step_after(ptrdiff_t step, const MdcBits *bits)
{
    const int8_t *const steps = mdc_tables.table_zero_steps + (step & MDC_STEPS);
    return steps[mdc_peek(bits, MDC_STEP_BITS)];
}

/* At least the next 38 bits; or, for a block that needs more, where they are in the bytes at `origin`. */
MDC_INLINE uint64_t mdc_head(const MdcBits *bits, const uint8_t *origin)
{
    return origin ? mdc_bits_since(bits, origin) : bits->window;
}

/* Steps over one or more non-intra blocks, and leaves the head of each in `heads`, which has a spare element. One loop
 * serves them all, as a loop for each would end in a mispredicted branch for each. */
MDC_INLINE int mdc_skip_blocks(MdcBits *bits, size_t count, uint64_t *heads, const uint8_t *origin, int mpeg1)
{
    const uint64_t *const end = heads + count;
    uint64_t *next = heads + 1;
    ptrdiff_t step = MDC_STEP_ENDS_BLOCK;
    do {
        step = mdc_step_after(step, bits);
        mdc_refill(bits);
        *heads = mdc_head(bits, origin); /* in mid-block, this goes to the next block's place, and is overwritten */
        heads = next + (step < 0);
        mdc_skip_step(bits, step, mpeg1);
        if (heads > end)
            break;
        step = mdc_step_after(step, bits);
        *next = mdc_head(bits, origin);
        next = heads + (step < 0);
        mdc_skip_step(bits, step, mpeg1);
    } while (next <= end);
    return step != MDC_STEP_ENDS_BLOCK;
}

#endif
