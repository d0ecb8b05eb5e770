/* From the first bits of coded blocks to residual samples. The slice parser only lists the blocks; working through
 * the list afterwards takes one flat loop, off the parser's chain of dependent look-ups. */
#ifndef MDC_RESIDUALS_H
#define MDC_RESIDUALS_H

#include "bitstream/picture.h"

#define MDC_BLOCK_LIST_SIZE 256

/* The first vertical frequency raises the upper half's mean by mean(cos((2y + 1) pi / 16), y < 4) / (4 sqrt 2) =
 * 0.1133 of its coefficient, and lowers the lower half's as much. Here in quarters of a sample's unit. */
#define MDC_TILT_IN_QUARTER_SAMPLES 29

/* A block's place is quantiser_scale << 24 | MDC_PLACE_INTRA | cell << 3 | block number. */
#define MDC_PLACE_INTRA (1u << 23)

typedef struct {
    /* A block's first bits, after any intra DC term. One of field lines may need three escapes, more than this
     * holds, so it has their position in the picture instead. */
    uint64_t heads[MDC_BLOCK_LIST_SIZE + 16];
    uint32_t places[MDC_BLOCK_LIST_SIZE + 16];
    size_t count;
} MdcBlockList;

/* A block of one field's lines covers two samples, one above the other. */
typedef struct {
    int upper[8], lower[8]; /* by block number: offsets from the first sample of the macroblock's cell */
    int shift;              /* 1 where the other field's block adds the other half */
} MdcFieldLayout;

typedef struct {
    MdcBlockList frame_blocks, field_blocks;
    MdcFieldLayout field_layout;
    const MdcPicture *picture;
    int16_t *samples;
} MdcResiduals;

void mdc_residuals_start(MdcResiduals *residuals, const MdcPicture *picture, MdcCells *cells);

/* Adds the listed blocks to the cells, and empties the lists. */
void mdc_residuals_flush(MdcResiduals *residuals);

#endif
