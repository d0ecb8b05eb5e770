/* What the versions of mdc_predict share. The one in prediction.c takes a sample at a time and is the model. */
#ifndef MDC_PREDICTION_KERNELS_H
#define MDC_PREDICTION_KERNELS_H

#include "bitstream/prediction.h"
#include "cpu.h"

#define MDC_WHITE (255 << MDC_FRACTION_BITS)

/* Each takes this many cells together, and needs a picture at least as wide. */
#define MDC_PREDICTED_TOGETHER 4

void mdc_predict_in_words(const MdcCells *cells, const MdcPrediction *prediction);
void mdc_predict_avx2(const MdcCells *cells, const MdcPrediction *prediction);

/* Whether the second prediction of any cell may differ from its first. `types` and `fields` have a byte for each. */
MDC_INLINE int mdc_taps_differ(const MdcPrediction *prediction, uint32_t types, uint32_t fields)
{
    const uint32_t each = 0x01010101;
    if (!prediction->field_picture)
        return prediction->bidirectional || types & each * MDC_MB_FIELD_MOTION;
    /* Only dual prime refers to both parities in one direction. */
    return ((types & types >> 1 & each * MDC_MB_FORWARD) | ((fields ^ fields >> 1) & each * 5)) != 0;
}

#endif
