/* Joint colour histograms of the regions of a picture, and their intersections.
 *
 * A sample is shared between the two nearest bins of each axis, so that a flat area that drifts by a level moves
 * a little of its weight and not all of it. The first axis has MDC_GROUP_BINS bins, which fill one vector: a group.
 * The other two axes choose the groups. */
#ifndef MDC_REGIONS_H
#define MDC_REGIONS_H

#include <stddef.h>
#include <stdint.h>

#define MDC_GROUP_BINS 8
#define MDC_REGION_AXIS_BINS 16 /* the most on the second and third axis */
#define MDC_REGION_SHARES 16    /* the parts into which the second and third axis split a sample */

typedef struct {
    const uint32_t *first_shares; /* [256][MDC_GROUP_BINS]: a level's weight in each bin of the first axis */
    const uint8_t *second;        /* [256]: a level's place, as lower bin * MDC_REGION_SHARES + the upper bin's share */
    const uint8_t *third;
    const uint8_t *groups; /* [MDC_REGION_AXIS_BINS + 1][MDC_REGION_AXIS_BINS + 1]: the group of each pair of bins */
    int group_count;
} MdcColourAxes;

/* Hue, saturation and value, each from 0 to 255, of BT.601 samples. Saturation is relative to a value of at least
 * `value_floor` (1 to 255), so that the noise in black is not taken for a vivid colour. */
void mdc_hsv(const uint8_t *y, const uint8_t *cb, const uint8_t *cr, size_t count, int value_floor, uint8_t *hue,
             uint8_t *saturation, uint8_t *value);

/* Fills group_count groups for each of the regions. `region_of` gives each sample's region. */
void mdc_region_histograms(const uint8_t *first, const uint8_t *second, const uint8_t *third, const uint8_t *region_of,
                           size_t count, MdcColourAxes axes, int regions, uint32_t *histograms);

/* Each coarse histogram is the sum of the fine ones, times its row of `weights`. */
void mdc_merge_histograms(const uint32_t *fine, int fine_regions, const uint32_t *weights, int regions, int bins,
                          uint32_t *coarse);

/* For each region, the weight that two histograms have in common. */
void mdc_intersect_histograms(const uint32_t *earlier, const uint32_t *later, int regions, int bins, uint32_t *common);

#endif
