#include "learned/sketch.h"

#include <math.h>

#include "kernels/twins.h"
#include "learned/arithmetic.h"

#define CHROMA_ROWS (MDC_GRID_ROWS / 2)
#define NORMALISED_DEVIATION 40

/* Bins are narrow where pictures are dark or nearly grey, as most are. */
static const uint8_t luma_ceilings[MDC_LUMA_BINS] = {20,  26,  34,  44,  56,  70,  84,  98,
                                                     112, 128, 144, 162, 180, 200, 220, 255};
static const uint8_t chroma_ceilings[MDC_CHROMA_BINS] = {108, 118, 124, 128, 132, 138, 148, 255};

MDC_INLINE void pad(const uint8_t *restrict luma, uint8_t *restrict padded)
{
    for (int row = -MDC_MARGIN; row < MDC_GRID_ROWS + MDC_MARGIN; row++, padded += MDC_PADDED_STRIDE) {
        const uint8_t *const line = luma + (row < 0               ? 0
                                            : row < MDC_GRID_ROWS ? row
                                                                  : MDC_GRID_ROWS - 1) *
                                               MDC_GRID_COLUMNS;
        memset(padded, line[0], MDC_MARGIN);
        memset(padded + MDC_GRID_COLUMNS, line[MDC_GRID_COLUMNS - 1], MDC_PADDED_STRIDE - MDC_GRID_COLUMNS);
        memcpy(padded + MDC_MARGIN, line, MDC_GRID_COLUMNS);
    }
}

MDC_INLINE void measure_levels(MdcSketch *sketch, const MdcTileKernels *kernels)
{
    MdcTiles luma[MDC_LUMA_BINS + 1], chroma[MDC_CHROMA_BINS + 1];
    luma[0] = chroma[0] = (MdcTiles){{0}};
    kernels->capped(sketch->thumbnail, MDC_GRID_ROWS, luma_ceilings, MDC_LUMA_BINS, luma + 1);
    kernels->capped(sketch->thumbnail + MDC_GRID_SIZE, CHROMA_ROWS, chroma_ceilings, MDC_CHROMA_BINS, chroma + 1);
    for (int quarter = 0; quarter < 4; quarter++) {
        const int tile = quarter / 2 * 8 + quarter % 2 * 2;
        for (int bin = 0, below = 0; bin < MDC_LUMA_BINS; bin++) {
            const uint16_t *const sums = luma[bin + 1].sums + tile;
            const int capped = sums[0] + sums[1] + sums[4] + sums[5];
            sketch->luma_levels[quarter][bin] = (uint16_t)(capped - below);
            below = capped;
        }
    }
    for (int part = 0; part < 8; part++) {
        for (int bin = 0, below = 0; bin < MDC_CHROMA_BINS; bin++) {
            const int capped = chroma[bin + 1].sums[2 * part] + chroma[bin + 1].sums[2 * part + 1];
            sketch->chroma_levels[part][bin] = (uint16_t)(capped - below);
            below = capped;
        }
    }
    sketch->mean = (float)mdc_word_sum(luma[MDC_LUMA_BINS].sums, MDC_TILES) / MDC_GRID_SIZE;
}

MDC_INLINE void measure_contrast(MdcSketch *restrict sketch, const uint8_t *restrict padded)
{
    const int16_t mean = (int16_t)(sketch->mean + 0.5f);
    for (int row = 0; row < MDC_GRID_ROWS; row++) {
        const uint8_t *const line = padded + MDC_PADDED_ORIGIN + row * MDC_PADDED_STRIDE;
        MDC_KEEP_LOOP
        for (int i = 0; i < MDC_GRID_COLUMNS; i++) {
            const int around = line[i - 1] + line[i + 1] + line[i - MDC_PADDED_STRIDE] + line[i + MDC_PADDED_STRIDE];
            sketch->centred[row * MDC_GRID_COLUMNS + i] = (int16_t)(line[i] - mean);
            sketch->detail[row * MDC_GRID_COLUMNS + i] = (int16_t)(4 * line[i] - around);
        }
    }
    sketch->centred_mean = sketch->mean - mean;
    const float variance =
        mdc_mean_product(sketch->centred, sketch->centred) - sketch->centred_mean * sketch->centred_mean;
    sketch->variance = variance > 0 ? variance : 0;
    sketch->detail_energy = mdc_mean_product(sketch->detail, sketch->detail);
    uint16_t flat = 0;
    for (int i = 0; i < MDC_GRID_SIZE; i++)
        flat = (uint16_t)(flat + ((uint16_t)(sketch->detail[i] + 1) <= 2));
    sketch->flat_share = (float)flat / MDC_GRID_SIZE;

    /* The offset keeps noise in a flat picture from being blown up, and the products within 16 bits. */
    const int16_t gain = (int16_t)(16 * NORMALISED_DEVIATION / (sqrtf(sketch->variance) + 5));
    for (int i = 0; i < MDC_PADDED_SIZE; i++) {
        const int16_t level = (int16_t)(((int16_t)((padded[i] - mean) * gain) >> 4) + 128);
        const int16_t raised = level > 0 ? level : 0;
        sketch->normalised[i] = (uint8_t)(raised < 255 ? raised : 255);
    }
}

MDC_INLINE void measure_lines(MdcSketch *sketch, const MdcTileKernels *kernels, const uint8_t *padded)
{
    static const uint8_t zeros[MDC_PADDED_SIZE];
    MdcLineSums lines;
    kernels->lines(sketch->normalised + MDC_PADDED_ORIGIN, zeros, MDC_PADDED_STRIDE, &lines);
    for (int i = 0; i < MDC_GRID_COLUMNS; i++) {
        sketch->profiles[0][i] = (uint8_t)(lines.columns[i] / MDC_GRID_ROWS);
        sketch->profiles[1][i] = (uint8_t)(lines.rows[i] / MDC_GRID_COLUMNS);
    }
    const uint8_t *const origin = padded + MDC_PADDED_ORIGIN;
    kernels->lines(origin - 1, origin + 1, MDC_PADDED_STRIDE, &lines);
    sketch->seams[0] = mdc_peak(lines.columns, MDC_GRID_COLUMNS);
    sketch->slopes[0] = (float)mdc_word_sum(lines.rows, MDC_GRID_COLUMNS) / MDC_GRID_SIZE;
    kernels->lines(origin - MDC_PADDED_STRIDE, origin + MDC_PADDED_STRIDE, MDC_PADDED_STRIDE, &lines);
    sketch->seams[1] = mdc_peak(lines.rows, MDC_GRID_ROWS);
    sketch->slopes[1] = (float)mdc_word_sum(lines.rows, MDC_GRID_COLUMNS) / MDC_GRID_SIZE;
}

MDC_INLINE void complete(MdcSketch *sketch)
{
    const MdcTileKernels *const kernels = mdc_tile_kernels();
    const uint8_t *const chroma = sketch->thumbnail + MDC_GRID_SIZE;
    uint8_t padded[MDC_PADDED_SIZE], grey[MDC_GRID_SIZE / 2], diagonal[MDC_GRID_SIZE];
    for (int lag = 0; lag < MDC_LAGS; lag++)
        sketch->pairs[lag].earlier = NULL;
    pad(sketch->thumbnail, padded);
    measure_levels(sketch, kernels);
    measure_contrast(sketch, padded);
    measure_lines(sketch, kernels, padded);
    mdc_sign(sketch->thumbnail, sketch->normalised, &sketch->signature);
    for (int row = 0; row < MDC_GRID_ROWS; row++)
        memcpy(diagonal + row * MDC_GRID_COLUMNS, padded + MDC_PADDED_ORIGIN + (row + 1) * MDC_PADDED_STRIDE + 1,
               MDC_GRID_COLUMNS);
    sketch->texture = kernels->difference(sketch->thumbnail, diagonal, MDC_GRID_ROWS);
    memset(grey, 128, sizeof grey);
    sketch->saturation = (float)mdc_byte_distance(chroma, grey, sizeof grey) / sizeof grey;
    const int below = 2 * MDC_GRID_COLUMNS, compared = (int)sizeof grey - below;
    sketch->chroma_contrast = (float)mdc_byte_distance(chroma, chroma + below, compared) / (float)compared;
}

MDC_DEFINE_TWINS(mdc_complete_sketch, complete, (MdcSketch * sketch), (sketch))
