/* A coded picture, and what parsing its slices gives. */
#ifndef MDC_PICTURE_H
#define MDC_PICTURE_H

#include "bitstream/headers.h"
#include "bitstream/macroblock_types.h"

#define MDC_NO_TIMESTAMP INT64_MIN

/* DC samples and residuals are pixel levels with this many bits after the point. */
#define MDC_FRACTION_BITS 6

/* Damage shows as an intra DC level out of range; some encoders overshoot by a little. */
#define MDC_LOWEST_DC (-8)
#define MDC_HIGHEST_DC 264

typedef struct {
    uint32_t start, end; /* offsets into the picture's bytes; `start` is that of slice_vertical_position */
} MdcSlice;

/* Offsets in the elementary stream: of a picture's start code, and of the end of its last slice. */
typedef struct {
    int64_t start, end;
} MdcExtent;

typedef struct {
    MdcSequence sequence;
    MdcGroup group;
    MdcPictureHeader header;
    int64_t group_number; /* changes at every group header */
    int64_t timestamp;    /* in ticks */
    int64_t coded_bytes;  /* with the headers before it */
    MdcExtent extent;
    int follows_damage;   /* a header was invalid since the last picture */
    int follows_loss;     /* the container had a break, which a clean join also makes */
    int follows_orphans;  /* slices without a picture header came since the last picture */
    const uint8_t *bytes; /* padded for the bit reader */
    const MdcSlice *slices;
    size_t slice_count;
} MdcPicture;

/* In half pixels of the frame. */
typedef struct {
    int16_t x, y;
} MdcVector;

/* Two vectors in each direction: those of the two fields, or one vector twice. Zero in an unused direction. */
typedef struct {
    MdcVector vectors[2][2];
} MdcCellMotion;

/* One sample for each of a frame macroblock's blocks, in their order: four luma, Cb, Cr and, in 4:2:2, Cb, Cr. */
typedef struct {
    int16_t samples[8];
} MdcCellResidual;

/* A cell is 16x16 pixels of the frame. A frame picture has a macroblock in each. A field picture's macroblock spans
 * two cells, one above the other, so one kind of prediction serves both. */
typedef struct {
    int columns, rows;
    MdcCellMotion *motion;
    MdcCellResidual *residual; /* for an intra cell, its samples */
    uint8_t *type, *quantiser;
    uint8_t *reference_fields; /* only in field pictures, bit 2 * direction + vector: it points into a bottom field */
    int concealed;             /* cells */
    int faulty;                /* some slice was invalid, even if no cell had to be concealed */
    int followed_by_orphans;   /* its slices run on into those of a picture whose header is lost */
    void *memory;
    size_t capacity;
} MdcCells;

#endif
