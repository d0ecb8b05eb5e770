/* Runs a temporal convolutional network on a stream of rows. It is in fixed point, so the result is the same on every
 * processor and however the rows are batched. */
#ifndef MDC_NETWORK_H
#define MDC_NETWORK_H

#include <stddef.h>
#include <stdint.h>

#define MDC_ACTIVATION_BITS 8
#define MDC_WEIGHT_BITS 11
#define MDC_OUTPUT_GROUP 32
#define MDC_MOST_LAYERS 32

typedef struct {
    int inputs;   /* even */
    int outputs;  /* a multiple of MDC_OUTPUT_GROUP */
    int dilation; /* of three taps; 0 for one tap */
    int rectify;  /* a rectified layer and a plain one after it are a block; if the first has taps, it is residual */
    const int16_t *weights; /* [outputs / MDC_OUTPUT_GROUP][taps * inputs / 2][MDC_OUTPUT_GROUP][2] */
    const int32_t *biases;
} MdcLayer;

typedef struct MdcNetwork MdcNetwork;

/* The biases, offsets and scales must outlive the network.
 * A row enters as (row - offsets) * scales. Null if memory runs out. */
MdcNetwork *mdc_network_create(const MdcLayer *layers, int count, const float *offsets, const float *scales);
void mdc_network_destroy(MdcNetwork *network);

/* Writes the last layer's first `width` outputs for each row. They lag by the sum of the dilations. */
void mdc_network_run(MdcNetwork *network, const float *rows, size_t count, float *outputs, int width);

#endif
