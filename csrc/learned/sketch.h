/* What is worked out once for each frame, on a grid of fixed size, to compare it with others cheaply. */
#ifndef MDC_SKETCH_H
#define MDC_SKETCH_H

#include <stddef.h>

#include "learned/signature.h"
#include "learned/tiles.h"

#define MDC_LUMA_BINS 16
#define MDC_CHROMA_BINS 8

/* Luma, then half as many rows that each hold a row of Cb and a row of Cr. */
#define MDC_THUMBNAIL_SIZE (MDC_GRID_SIZE * 3 / 2)

#define MDC_LAGS 7 /* of 1, 2, 4 ... 64 frames */

typedef struct {
    float luma, detail;
} MdcProducts;

/* How a frame compares with an earlier one. Three spans need each pair, so it is kept. */
typedef struct {
    const struct MdcSketch *earlier; /* null until the rest is known */
    MdcTiles difference;
    MdcProducts products;
} MdcPair;

typedef struct MdcSketch {
    _Alignas(32) uint8_t thumbnail[MDC_THUMBNAIL_SIZE];
    uint8_t normalised[MDC_PADDED_SIZE]; /* luma at a fixed mean and contrast */
    int16_t centred[MDC_GRID_SIZE];      /* luma less its rounded mean */
    int16_t detail[MDC_GRID_SIZE];       /* its Laplacian */
    /* Cumulative histograms by quarter of the picture, in which the sum of differences is a distance in levels. */
    uint16_t luma_levels[4][MDC_LUMA_BINS], chroma_levels[8][MDC_CHROMA_BINS];
    uint8_t profiles[2][MDC_GRID_COLUMNS]; /* the normalised means of columns and of rows */
    MdcSignature signature;
    MdcTiles texture;
    float mean, centred_mean, variance, detail_energy;
    float seams[2];  /* how far the strongest edge between columns, and between rows, stands out */
    float slopes[2]; /* the mean difference across, and down: a blur of motion lowers one */
    float flat_share, saturation, chroma_contrast;
    MdcPair pairs[MDC_LAGS];
} MdcSketch;

/* Fills in the rest from `thumbnail`. */
void mdc_complete_sketch(MdcSketch *sketch);

#endif
