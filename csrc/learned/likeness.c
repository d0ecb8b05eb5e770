#include "learned/likeness.h"

#include "kernels/twins.h"
#include "learned/arithmetic.h"

enum { COLUMNS = MDC_MINIATURE_COLUMNS, ROWS = MDC_MINIATURE_ROWS };
enum { LEVEL, BLUENESS, REDNESS, TEXTURE_ACROSS, TEXTURE_DOWN };

MDC_INLINE uint8_t distance(uint8_t a, uint8_t b)
{
    return (uint8_t)((a > b ? a : b) - (a < b ? a : b));
}

MDC_INLINE void halve(const uint8_t *restrict plane, int stride, uint8_t *restrict half)
{
    for (int row = 0; row < ROWS; row++) {
        const uint8_t *const upper = plane + 2 * row * stride, *const lower = upper + stride;
        MDC_KEEP_LOOP
        for (int i = 0; i < COLUMNS; i++)
            half[row * COLUMNS + i] =
                (uint8_t)((upper[2 * i] + upper[2 * i + 1] + lower[2 * i] + lower[2 * i + 1] + 2) >> 2);
    }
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
    memset(colours, 0, MDC_COLOUR_BINS);
    for (int i = 0; i < MDC_MINIATURE_SIZE; i++)
        colours[bins[i]]++;
}

/* The traits are weighted so that each counts about alike. */
MDC_INLINE void describe_patches(const uint8_t *restrict y, const uint8_t *restrict cb, const uint8_t *restrict cr,
                                 uint8_t (*restrict patches)[MDC_PATCHES])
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
        patches[LEVEL][i] = (uint8_t)((a + b + c + d) >> 3);
        patches[TEXTURE_ACROSS][i] = (uint8_t)((distance(a, b) + distance(c, d)) >> 3);
        patches[TEXTURE_DOWN][i] = (uint8_t)((distance(a, c) + distance(b, d)) >> 3);
    }
    for (int plane = BLUENESS; plane <= REDNESS; plane++) {
        const uint8_t *const above = upper[plane], *const below = lower[plane];
        for (int i = 0; i < MDC_PATCHES; i++)
            patches[plane][i] = (uint8_t)((above[2 * i] + above[2 * i + 1] + below[2 * i] + below[2 * i + 1]) >> 2);
    }
}

MDC_INLINE void sign(const uint8_t *thumbnail, const uint8_t *normalised, MdcSignature *signature)
{
    uint8_t y[MDC_MINIATURE_SIZE], cb[MDC_MINIATURE_SIZE], cr[MDC_MINIATURE_SIZE];
    halve(normalised + MDC_PADDED_ORIGIN, MDC_PADDED_STRIDE, signature->miniature);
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

MDC_INLINE void link_back(const MdcSignature *const *frames, MdcLinks *links)
{
    for (int lag = 1; lag <= MDC_LINK_LAGS; lag++) {
        const MdcSignature *const now = frames[0], *const then = frames[lag];
        links->distances[0][lag - 1] = (uint16_t)mdc_byte_distance(now->miniature, then->miniature, MDC_MINIATURE_SIZE);
        links->distances[1][lag - 1] = (uint16_t)mdc_byte_distance(now->colours, then->colours, MDC_COLOUR_BINS);
    }
}

MDC_DEFINE_TWINS(mdc_link, link_back, (const MdcSignature *const *frames, MdcLinks *links), (frames, links))

/* The least distance between `count` frames on each side of a step, leaving out the `gap` nearest on each side. */
MDC_INLINE int closest_across(const MdcLinks *const *links, int measure, int gap, int count)
{
    uint16_t least[MDC_LINK_REACH];
    memset(least, 0xFF, sizeof least);
    for (int after = gap; after < gap + count; after++) {
        const uint16_t *const distances = links[after]->distances[measure] + after; /* from the step backwards */
        MDC_KEEP_LOOP
        for (int before = 0; before < MDC_LINK_REACH; before++)
            least[before] = distances[before] < least[before] ? distances[before] : least[before];
    }
    int closest = UINT16_MAX;
    for (int before = gap; before < gap + count; before++)
        closest = least[before] < closest ? least[before] : closest;
    return closest;
}

MDC_INLINE void link_features(const MdcLinks *const *links, float *features)
{
    static const int lags[] = {1, 2, 3, 4, 8, 16, 32};
    static const float floors[2] = {MDC_MINIATURE_SIZE / 2, 8};
    float *next = features;
    for (int measure = 0; measure < 2; measure++) {
        *next++ = (float)closest_across(links, measure, 0, 3) + floors[measure];
        *next++ = (float)closest_across(links, measure, 0, MDC_LINK_REACH) + floors[measure];
        *next++ = (float)closest_across(links, measure, 2, 6) + floors[measure];
        *next++ = (float)closest_across(links, measure, 5, MDC_LINK_REACH - 5) + floors[measure];
        for (size_t i = 0; i < sizeof lags / sizeof *lags; i++)
            *next++ = (float)links[lags[i] / 2]->distances[measure][lags[i] - 1] + floors[measure];
    }
    for (int i = 0; i < MDC_LINK_FEATURES; i++)
        features[i] = mdc_log2(features[i]);
}

MDC_DEFINE_TWINS(mdc_link_features, link_features, (const MdcLinks *const *links, float *features), (links, features))

MDC_INLINE void shift_features(const MdcSignature *a, const MdcSignature *b, float *features)
{
    enum { ACROSS = 4, DOWN = 3, PADDED_ROWS = ROWS + 2 * DOWN };
    uint8_t padded[PADDED_ROWS][COLUMNS + 2 * ACROSS];
    for (int row = 0; row < PADDED_ROWS; row++) {
        const int nearest = row < DOWN ? 0 : row < ROWS + DOWN ? row - DOWN : ROWS - 1;
        const uint8_t *const line = a->miniature + nearest * COLUMNS;
        memset(padded[row], line[0], ACROSS);
        memcpy(padded[row] + ACROSS, line, COLUMNS);
        memset(padded[row] + ACROSS + COLUMNS, line[COLUMNS - 1], ACROSS);
    }
    /* With the rows of each shift side by side, a comparison is one run of bytes. */
    uint8_t shifted[2 * ACROSS + 1][PADDED_ROWS * COLUMNS];
    for (int across = 0; across <= 2 * ACROSS; across++)
        for (int row = 0; row < PADDED_ROWS; row++)
            memcpy(shifted[across] + row * COLUMNS, padded[row] + across, COLUMNS);
    int best = INT32_MAX; /* the distance, above the sizes of the shift, so that of equals the least shift wins */
    for (int across = -ACROSS; across <= ACROSS; across++) {
        for (int down = -DOWN; down <= DOWN; down++) {
            const uint8_t *const picture = shifted[across + ACROSS] + (down + DOWN) * COLUMNS;
            const int left_over = mdc_byte_distance(picture, b->miniature, MDC_MINIATURE_SIZE);
            const int candidate = left_over << 8 | abs(across) << 4 | abs(down);
            best = candidate < best ? candidate : best;
        }
    }
    features[0] = mdc_log2((float)((best >> 8) + MDC_MINIATURE_SIZE / 2));
    features[1] = (float)(best >> 4 & 15);
    features[2] = (float)(best & 15);
}

MDC_DEFINE_TWINS(mdc_shift_features, shift_features, (const MdcSignature *a, const MdcSignature *b, float *features),
                 (a, b, features))

MDC_INLINE void patch_features(const MdcSignature *restrict a, const MdcSignature *restrict b, float *features)
{
    enum { FARTHEST = UINT8_MAX / MDC_PATCH_TRAITS };
    uint8_t nearest[MDC_PATCHES];
    memset(nearest, UINT8_MAX, sizeof nearest);
    for (int known = 0; known < MDC_PATCHES; known++) {
        for (int i = 0; i < MDC_PATCHES; i++) {
            uint8_t sum = 0;
            for (int trait = 0; trait < MDC_PATCH_TRAITS; trait++) {
                const uint8_t apart = distance(a->patches[trait][known], b->patches[trait][i]);
                sum = (uint8_t)(sum + (apart < FARTHEST ? apart : FARTHEST));
            }
            nearest[i] = sum < nearest[i] ? sum : nearest[i];
        }
    }
    int sum = 0, squares = 0;
    for (int i = 0; i < MDC_PATCHES; i++) {
        sum += nearest[i];
        squares += nearest[i] * nearest[i];
    }
    features[0] = mdc_log2((float)(sum + MDC_PATCHES / 4));
    features[1] = mdc_log2((float)(squares + MDC_PATCHES));
}

MDC_DEFINE_TWINS(mdc_patch_features, patch_features, (const MdcSignature *a, const MdcSignature *b, float *features),
                 (a, b, features))
