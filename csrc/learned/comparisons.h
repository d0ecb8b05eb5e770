/* The picture features of one frame: what it is like, and how frames on either side of it differ. */
#ifndef MDC_COMPARISONS_H
#define MDC_COMPARISONS_H

#include "learned/sketch.h"

#define MDC_SPANS 7
#define MDC_FRAMES_BEFORE 48
#define MDC_FRAMES_AFTER 16
#define MDC_PICTURE_FEATURES 192

/* The frames compared, as offsets from the frame in question. Those ahead cost delay, so the widest span leans back. */
typedef struct {
    int first, middle, last;
} MdcSpan;

extern const MdcSpan mdc_spans[MDC_SPANS];

typedef struct {
    MdcSketch *first, *middle, *last;
} MdcSpanSketches;

/* The first two features are the frame's mean level and its standard deviation. */
void mdc_picture_features(const MdcSpanSketches spans[MDC_SPANS], float *features);

#endif
