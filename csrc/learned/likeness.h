/* Features that ask whether the picture after a frame is the picture before it, however it has moved or been lit. */
#ifndef MDC_LIKENESS_H
#define MDC_LIKENESS_H

#include "learned/tiles.h"

#define MDC_MINIATURE_COLUMNS (MDC_GRID_COLUMNS / 2)
#define MDC_MINIATURE_ROWS (MDC_GRID_ROWS / 2)
#define MDC_MINIATURE_SIZE (MDC_MINIATURE_COLUMNS * MDC_MINIATURE_ROWS)
#define MDC_COLOUR_BINS 128
#define MDC_PATCHES (MDC_MINIATURE_SIZE / 4)
#define MDC_PATCH_TRAITS 5

/* Frames up to MDC_LINK_REACH before a frame are linked with as many from it on. */
#define MDC_LINK_REACH 16
#define MDC_LINK_LAGS (2 * MDC_LINK_REACH)

#define MDC_SHIFT_FEATURES 3
#define MDC_PATCH_FEATURES 2
#define MDC_LINK_FEATURES 22

/* What a frame is known again by. */
typedef struct {
    _Alignas(32) uint8_t miniature[MDC_MINIATURE_SIZE]; /* luma at half size, at a fixed mean and contrast */
    uint8_t colours[MDC_COLOUR_BINS];                   /* a joint histogram of Y, Cb and Cr */
    uint8_t patches[MDC_PATCH_TRAITS][MDC_PATCHES];     /* level, colour and texture of each 4x4 square */
} MdcSignature;

/* A frame's distances from those 1 to MDC_LINK_LAGS before it, by miniature and by colours. */
typedef struct {
    uint16_t distances[2][MDC_LINK_LAGS];
} MdcLinks;

/* `normalised` is a padded plane. */
void mdc_sign(const uint8_t *thumbnail, const uint8_t *normalised, MdcSignature *signature);

/* `frames` has the frame itself, then the MDC_LINK_LAGS before it, going back. */
void mdc_link(const MdcSignature *const *frames, MdcLinks *links);

/* `links` has those of the frame in question, then of the frames after it, MDC_LINK_REACH + 1 in all. */
void mdc_link_features(const MdcLinks *const *links, float *features);

/* What is left after the best shift of the whole picture, and that shift's size across and down. */
void mdc_shift_features(const MdcSignature *a, const MdcSignature *b, float *features);

/* How well each patch of b is found anywhere in a. */
void mdc_patch_features(const MdcSignature *a, const MdcSignature *b, float *features);

#endif
