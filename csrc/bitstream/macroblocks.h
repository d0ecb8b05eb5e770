/* The slice and macroblock layers. */
#ifndef MDC_MACROBLOCKS_H
#define MDC_MACROBLOCKS_H

#include "bitstream/residuals.h"
#include "bitstream/vectors.h"

typedef struct {
    const MdcPicture *picture;
    MdcCells cells; /* a copy of the pointers, to save the parser a load */
    int macroblocks;
    int next_address; /* the first that no slice has covered */
    MdcDirection directions[2];
    int dc_predictors[3];
    MdcResiduals residuals;
} MdcSliceContext;

typedef struct {
    int first, end; /* the macroblocks that were read; `first` is -1 if the slice's start is invalid */
    int valid;
    size_t bits; /* read, from slice_vertical_position on */
} MdcSliceResult;

typedef struct {
    int first, row; /* `first` is -1 if the start is invalid */
    unsigned quantiser;
    size_t bits; /* from slice_vertical_position to the first macroblock_type */
} MdcSliceStart;

static inline int mdc_macroblock_count(const MdcPicture *picture)
{
    return (int)mdc_cell_count(&picture->sequence) / (picture->header.structure == MDC_FRAME ? 1 : 2);
}

MdcSliceStart mdc_read_slice_start(const MdcPicture *picture, size_t index, int macroblocks);

static inline int mdc_slice_row(const MdcPicture *picture, size_t index)
{
    const uint8_t *const start = picture->bytes + picture->slices[index].start;
    return start[0] + (picture->sequence.mpeg2 && picture->sequence.height > 2800 ? start[1] >> 5 << 7 : 0);
}

/* Reads the slice whose slice_vertical_position is at `start`, unless it begins before `next_address`. */
typedef MdcSliceResult MdcSliceParser(MdcSliceContext *context, const uint8_t *start);

/* The fastest parser for a picture. It does not count a block's coefficients, so it may notice damage late. */
MdcSliceParser *mdc_slice_parser(const MdcPicture *picture);

/* Reads every coefficient, and so finds damage nearer to where it is. */
MdcSliceParser mdc_parse_slice_carefully;

#endif
