#include "learned/signature.h"

#include "kernels/twins.h"
#include "learned/arithmetic.h"

enum { COLUMNS = MDC_MINIATURE_COLUMNS, ROWS = MDC_MINIATURE_ROWS };

/* Two neighbouring bytes, read as one word, which needs no shuffling in vectors. */
MDC_INLINE uint16_t sum_of_two(const uint8_t *bytes)
{
    uint16_t both;
    memcpy(&both, bytes, sizeof both);
    return (uint16_t)((both & 255) + (both >> 8));
}

MDC_INLINE void halve(const uint8_t *restrict plane, int stride, uint8_t *restrict half)
{
    uint16_t sums[MDC_MINIATURE_SIZE];
    for (int row = 0; row < ROWS; row++) {
        const uint8_t *const upper = plane + 2 * row * stride, *const lower = upper + stride;
        MDC_KEEP_LOOP
        for (int i = 0; i < COLUMNS; i++)
            sums[row * COLUMNS + i] = (uint16_t)(sum_of_two(upper + 2 * i) + sum_of_two(lower + 2 * i) + 2);
    }
    for (int i = 0; i < MDC_MINIATURE_SIZE; i++)
        half[i] = (uint8_t)(sums[i] >> 2);
}

/* Five bins, of which the middle one is grey. */
MDC_INLINE uint8_t chroma_bin(uint8_t level)
{
    return (uint8_t)((level > 114) + (level > 124) + (level > 131) + (level > 141));
}

MDC_INLINE void count_colours(const uint8_t *y, const uint8_t *cb, const uint8_t *cr, uint8_t *colours)
{
    uint8_t bins[MDC_MINIATURE_SIZE];
    for (int i = 0; i < MDC_MINIATURE_SIZE; i++) {
        const uint8_t luma_bin = (uint8_t)((y[i] > 38) + (y[i] > 72) + (y[i] > 115) + (y[i] > 168));
        bins[i] = (uint8_t)(25 * luma_bin + 5 * chroma_bin(cb[i]) + chroma_bin(cr[i]));
    }
    /* Neighbours often share a bin, and in one histogram each would wait for the last. */
    uint8_t counts[4][MDC_COLOUR_BINS] = {{0}};
    for (int i = 0; i < MDC_MINIATURE_SIZE; i += 4)
        for (int part = 0; part < 4; part++)
            counts[part][bins[i + part]]++;
    for (int bin = 0; bin < MDC_COLOUR_BINS; bin++)
        colours[bin] = (uint8_t)(counts[0][bin] + counts[1][bin] + counts[2][bin] + counts[3][bin]);
}

/* The traits are weighted so that each counts about alike. */
MDC_INLINE void describe_patches(const uint8_t *restrict y, const uint8_t *restrict cb, const uint8_t *restrict cr,
                                 uint8_t (*restrict patches)[2 * MDC_PATCHES])
{
    uint8_t upper[3][2 * MDC_PATCHES], lower[3][2 * MDC_PATCHES];
    const uint8_t *const planes[3] = {y, cb, cr};
    for (int plane = 0; plane < 3; plane++) {
        for (int row = 0; row < ROWS / 2; row++) {
            memcpy(upper[plane] + row * COLUMNS, planes[plane] + 2 * row * COLUMNS, COLUMNS);
            memcpy(lower[plane] + row * COLUMNS, planes[plane] + (2 * row + 1) * COLUMNS, COLUMNS);
        }
    }
    for (int i = 0; i < MDC_PATCHES; i++) {
        const uint8_t a = upper[0][2 * i], b = upper[0][2 * i + 1], c = lower[0][2 * i], d = lower[0][2 * i + 1];
        patches[MDC_LEVEL][i] = (uint8_t)((a + b + c + d) >> 3);
        patches[MDC_TEXTURE_ACROSS][i] = (uint8_t)((mdc_distance(a, b) + mdc_distance(c, d)) >> 3);
        patches[MDC_TEXTURE_DOWN][i] = (uint8_t)((mdc_distance(a, c) + mdc_distance(b, d)) >> 3);
    }
    for (int plane = MDC_BLUENESS; plane <= MDC_REDNESS; plane++) {
        const uint8_t *const above = upper[plane], *const below = lower[plane];
        for (int i = 0; i < MDC_PATCHES; i++)
            patches[plane][i] = (uint8_t)((above[2 * i] + above[2 * i + 1] + below[2 * i] + below[2 * i + 1]) >> 2);
    }
    for (int trait = 0; trait < MDC_PATCH_TRAITS; trait++)
        memcpy(patches[trait] + MDC_PATCHES, patches[trait], MDC_PATCHES);
}

MDC_INLINE void weave_rows(const uint8_t *restrict upper, const uint8_t *restrict lower, uint8_t *restrict woven)
{
    uint8_t *const inside = woven + 2 * MDC_REACH_ACROSS;
    MDC_KEEP_LOOP
    for (int i = 0; i < COLUMNS; i++) {
        inside[2 * i] = upper[i];
        inside[2 * i + 1] = lower[i];
    }
    uint16_t first, last;
    memcpy(&first, inside, sizeof first);
    memcpy(&last, inside + MDC_WOVEN_COLUMNS - 2, sizeof last);
    for (int i = 0; i < MDC_REACH_ACROSS; i++) {
        memcpy(woven + 2 * i, &first, sizeof first);
        memcpy(inside + MDC_WOVEN_COLUMNS + 2 * i, &last, sizeof last);
    }
}

MDC_INLINE void weave(MdcSignature *signature)
{
    for (int row = -MDC_REACH_DOWN; row < MDC_WOVEN_ROWS + MDC_REACH_DOWN; row++) {
        const int upper = row > 0 ? row : 0, lower = row < MDC_WOVEN_ROWS ? row + MDC_WOVEN_ROWS : ROWS - 1;
        weave_rows(signature->miniature + upper * COLUMNS, signature->miniature + lower * COLUMNS,
                   signature->woven[row + MDC_REACH_DOWN]);
    }
}

MDC_INLINE void sign(const uint8_t *thumbnail, const uint8_t *normalised, MdcSignature *signature)
{
    uint8_t y[MDC_MINIATURE_SIZE], cb[MDC_MINIATURE_SIZE], cr[MDC_MINIATURE_SIZE];
    halve(normalised + MDC_PADDED_ORIGIN, MDC_PADDED_STRIDE, signature->miniature);
    weave(signature);
    halve(thumbnail, MDC_GRID_COLUMNS, y);
    for (int row = 0; row < ROWS; row++) {
        const uint8_t *const chroma = thumbnail + MDC_GRID_SIZE + row * MDC_GRID_COLUMNS;
        memcpy(cb + row * COLUMNS, chroma, COLUMNS);
        memcpy(cr + row * COLUMNS, chroma + COLUMNS, COLUMNS);
    }
    count_colours(y, cb, cr, signature->colours);
    describe_patches(y, cb, cr, signature->patches);
}

MDC_DEFINE_TWINS(mdc_sign, sign, (const uint8_t *thumbnail, const uint8_t *normalised, MdcSignature *signature),
                 (thumbnail, normalised, signature))
