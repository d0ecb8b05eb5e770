/* DC images of predicted pictures: each sample is the bilinear blend of the reference samples that its block
 * overlaps (Yeo and Liu's first-order approximation), plus its residual. */
#ifndef MDC_PREDICTION_H
#define MDC_PREDICTION_H

#include "bitstream/picture.h"

/* An image is its luma rows, then its chroma rows with Cb and Cr interleaved; all rows have 2 * columns samples. */
static inline size_t mdc_image_size(int columns, int rows)
{
    /* Room for 4:2:2, and for the neighbours that an edge sample reads and gives no weight. */
    return (size_t)(2 * columns) * (size_t)(4 * rows + 2) + 8;
}

typedef struct {
    int16_t *images; /* the offsets below are into this */
    int32_t target;
    int32_t references[2][2]; /* forward and backward; top and bottom field, alike in a frame picture */
    int chroma_422, field_picture, bidirectional;
} MdcPrediction;

void mdc_predict(const MdcCells *cells, const MdcPrediction *prediction);

#endif
