/* Finds black bars of equal width on opposite sides, from single pictures. */
#ifndef MDC_BARS_H
#define MDC_BARS_H

#include <stdint.h>

/* Lines to leave out on both sides. */
typedef struct {
    int columns, rows;
} MdcBars;

/* Starts as all zero. */
typedef struct {
    MdcBars bars;
    MdcBars narrowest; /* in the current period */
    int has_picture, is_settled;
} MdcBarFinder;

/* Bars narrow at once. */
void mdc_look_for_bars(MdcBarFinder *finder, const uint8_t *luma, int columns, int rows);
/* They widen only to what a whole period has shown. */
void mdc_end_period_of_bars(MdcBarFinder *finder);

#endif
