/* Finds the active area as the video goes by: the picture without black bars and without a still surround. Either is
 * believed only on good evidence, and dropped as soon as the picture shows in it. */
#ifndef MDC_AREA_H
#define MDC_AREA_H

#include <stdint.h>

#define MDC_LONGEST_AREA_SIDE 4096

/* In samples of the luma DC image. */
typedef struct {
    int left, top, columns, rows;
} MdcArea;

typedef struct MdcAreaFinder MdcAreaFinder;

/* Null if memory runs out. */
MdcAreaFinder *mdc_area_finder_create(int columns, int rows);
void mdc_area_finder_destroy(MdcAreaFinder *finder);

/* Takes every frame in order. Returns whether the area changed. */
int mdc_area_finder_watch(MdcAreaFinder *finder, const uint8_t *luma);
MdcArea mdc_active_area(const MdcAreaFinder *finder);

#endif
