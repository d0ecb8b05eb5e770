/* The features that only the bitstream has: how the encoder chose to code a frame. */
#ifndef MDC_CODING_H
#define MDC_CODING_H

#include <stdint.h>

/* In this order, so that a model can be trained to do without the later groups. Unknown ones are zero. */
#define MDC_TYPE_FEATURES 3
#define MDC_MACROBLOCK_FEATURES 10
#define MDC_NATIVE_FEATURES 4
#define MDC_CODING_FEATURES (MDC_TYPE_FEATURES + MDC_MACROBLOCK_FEATURES + MDC_NATIVE_FEATURES)

typedef struct {
    uint32_t picture_type; /* its letter */
    int64_t bits;
    int columns, rows;
    const uint8_t *types;
    const uint8_t *quantisers; /* may be null */
    const float *motion;
} MdcCoding;

/* Asks for the memory that the features will need, which has left the cache since its batch was made. */
void mdc_prefetch_coding(const MdcCoding *coding);

void mdc_coding_features(const MdcCoding *coding, float *features);

#endif
