/* What a frame is known again by, however it has moved or been lit. */
#ifndef MDC_SIGNATURE_H
#define MDC_SIGNATURE_H

#include "learned/tiles.h"

#define MDC_MINIATURE_COLUMNS (MDC_GRID_COLUMNS / 2)
#define MDC_MINIATURE_ROWS (MDC_GRID_ROWS / 2)
#define MDC_MINIATURE_SIZE (MDC_MINIATURE_COLUMNS * MDC_MINIATURE_ROWS)
#define MDC_COLOUR_BINS 128
#define MDC_PATCHES (MDC_MINIATURE_SIZE / 4)

/* The farthest that a miniature is shifted. Its edges are repeated as far. */
#define MDC_REACH_ACROSS 4
#define MDC_REACH_DOWN 3

/* Each row of the miniature's upper half is woven, byte by byte, with the row that lies half the height below it. That
 * fills a vector of 32 bytes, and any shift of the picture is still only another address. */
#define MDC_WOVEN_ROWS (MDC_MINIATURE_ROWS / 2)
#define MDC_WOVEN_COLUMNS (2 * MDC_MINIATURE_COLUMNS)

/* The traits of a patch. All but its colour fit in seven bits. */
enum { MDC_LEVEL, MDC_BLUENESS, MDC_REDNESS, MDC_TEXTURE_ACROSS, MDC_TEXTURE_DOWN, MDC_PATCH_TRAITS };

typedef struct {
    _Alignas(32) uint8_t miniature[MDC_MINIATURE_SIZE]; /* luma at half size, at a fixed mean and contrast */
    uint8_t colours[MDC_COLOUR_BINS];                   /* a joint histogram of Y, Cb and Cr */
    uint8_t patches[MDC_PATCH_TRAITS][2 * MDC_PATCHES]; /* of each 4x4 square, and then of each again */
    uint8_t woven[MDC_WOVEN_ROWS + 2 * MDC_REACH_DOWN][MDC_WOVEN_COLUMNS + 4 * MDC_REACH_ACROSS];
} MdcSignature;

/* `normalised` is a padded plane. */
void mdc_sign(const uint8_t *thumbnail, const uint8_t *normalised, MdcSignature *signature);

#endif
