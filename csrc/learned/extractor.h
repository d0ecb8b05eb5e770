/* The default detector's features, a row for each frame, from frames given one at a time. */
#ifndef MDC_EXTRACTOR_H
#define MDC_EXTRACTOR_H

#include "learned/coding.h"
#include "learned/comparisons.h"
#include "learned/links.h"

/* The picture's features, the links', the logarithm of the time since the frame before, and the coding's features. */
#define MDC_FEATURES (MDC_PICTURE_FEATURES + MDC_LINK_FEATURES + 1 + MDC_CODING_FEATURES)

typedef struct MdcExtractor MdcExtractor;

/* Null if memory runs out or a size is out of range. */
MdcExtractor *mdc_extractor_create(int columns, int rows, int chroma_columns, int chroma_rows);
void mdc_extractor_destroy(MdcExtractor *extractor);

/* The frame shows for `seconds`. `coding` may be null. Returns 0 if memory runs out. */
int mdc_extractor_add(MdcExtractor *extractor, const uint8_t *y, const uint8_t *cb, const uint8_t *cr, float seconds,
                      const MdcCoding *coding);

/* The row and the thumbnail of a frame that is at most MDC_FRAMES_AFTER older than the newest. The video is taken to
 * stand still before its first frame and after its newest, so `frame` may lie outside it. Frames are asked for
 * one after the other. */
void mdc_extractor_describe(MdcExtractor *extractor, int64_t frame, float *features, uint8_t *thumbnail);

#endif
