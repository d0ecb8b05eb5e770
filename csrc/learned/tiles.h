/* Sums over the 4x4 tiles of a plane that is 32 samples wide. Results go by column of tiles, then by row. */
#ifndef MDC_TILES_H
#define MDC_TILES_H

#include <stdint.h>

#define MDC_GRID_COLUMNS 32
#define MDC_GRID_ROWS 24
#define MDC_GRID_SIZE (MDC_GRID_COLUMNS * MDC_GRID_ROWS)
#define MDC_TILES 16

/* A padded plane repeats its edge samples this far, which is also the reach of the motion search. */
#define MDC_MARGIN 2
#define MDC_PADDED_STRIDE 40
#define MDC_PADDED_SIZE (MDC_PADDED_STRIDE * (MDC_GRID_ROWS + 2 * MDC_MARGIN))
#define MDC_PADDED_ORIGIN (MDC_MARGIN * MDC_PADDED_STRIDE + MDC_MARGIN)

typedef struct {
    uint16_t sums[MDC_TILES];
} MdcTiles;

typedef struct {
    uint16_t columns[MDC_GRID_COLUMNS], rows[MDC_GRID_COLUMNS]; /* the spare rows are zero */
} MdcLineSums;

typedef struct {
    /* |a - b|, on planes of MDC_GRID_ROWS rows or of half as many. */
    MdcTiles (*difference)(const uint8_t *a, const uint8_t *b, int rows);
    /* min(plane, ceiling) for each ceiling; differences of these are a histogram with soft bins. */
    void (*capped)(const uint8_t *plane, int rows, const uint8_t *ceilings, int count, MdcTiles *out);
    /* The least |a - b| over all shifts, on padded planes. */
    MdcTiles (*best_match)(const uint8_t *a, const uint8_t *b);
    /* The lesser of |m - a| and |b - m|: zero in a wipe. */
    MdcTiles (*nearer)(const uint8_t *a, const uint8_t *m, const uint8_t *b);
    /* |a - b| along each column and each row, instead of in tiles. */
    void (*lines)(const uint8_t *a, const uint8_t *b, int stride, MdcLineSums *sums);
} MdcTileKernels;

const MdcTileKernels *mdc_tile_kernels(void);

#endif
