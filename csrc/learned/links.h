/* Features that ask whether any picture shortly after a frame is one from shortly before it. */
#ifndef MDC_LINKS_H
#define MDC_LINKS_H

#include "learned/signature.h"

/* Frames up to MDC_LINK_REACH before a frame are linked with as many from it on. */
#define MDC_LINK_REACH 16
#define MDC_LINK_LAGS (2 * MDC_LINK_REACH)
#define MDC_LINK_FEATURES 22

/* A frame's distances from those 1 to MDC_LINK_LAGS before it, by miniature and by colours. */
typedef struct {
    uint16_t distances[2][MDC_LINK_LAGS];
} MdcLinks;

/* `frames` has the frame itself, then the MDC_LINK_LAGS before it, going back. */
void mdc_link(const MdcSignature *const *frames, MdcLinks *links);

/* `links` has those of the frame in question, then of the frames after it, MDC_LINK_REACH + 1 in all. */
void mdc_link_features(const MdcLinks *const *links, float *features);

#endif
