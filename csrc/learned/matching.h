/* Searches for one frame's picture in another's: as a whole, and patch by patch. */
#ifndef MDC_MATCHING_H
#define MDC_MATCHING_H

#include "learned/signature.h"

#define MDC_SHIFT_FEATURES 3
#define MDC_PATCH_FEATURES 2

/* What is left after the best shift of the whole picture, and that shift's size across and down. */
void mdc_shift_features(const MdcSignature *a, const MdcSignature *b, float *features);

/* How well each patch of b is found anywhere in a. */
void mdc_patch_features(const MdcSignature *a, const MdcSignature *b, float *features);

#endif
