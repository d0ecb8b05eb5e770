#include "kernels/regions.h"

#include <string.h>

#include "kernels/twins.h"

MDC_INLINE int larger(int a, int b)
{
    return a > b ? a : b;
}

MDC_INLINE int smaller(int a, int b)
{
    return a < b ? a : b;
}

MDC_INLINE int primary(int luma, int chroma_term)
{
    return smaller(larger(298 * (luma - 16) + chroma_term + 128, 0) >> 8, 255);
}

MDC_INLINE void hsv(const uint8_t *y, const uint8_t *cb, const uint8_t *cr, size_t count, int value_floor,
                    uint8_t *restrict hue, uint8_t *restrict saturation, uint8_t *restrict value)
{
    for (size_t i = 0; i < count; i++) {
        const int u = cb[i] - 128, v = cr[i] - 128;
        const int red = primary(y[i], 409 * v), green = primary(y[i], -100 * u - 208 * v);
        const int blue = primary(y[i], 516 * u);
        const int top = larger(red, larger(green, blue)), range = top - smaller(red, smaller(green, blue));
        /* In sixths of a turn, times the range; red is a whole turn, so that the angle is never negative. */
        const int angle = top == red     ? 6 * range + green - blue
                          : top == green ? 2 * range + blue - red
                                         : 4 * range + red - green;
        hue[i] = (uint8_t)(int)((float)(256 * angle) / (float)(6 * larger(range, 1)));
        saturation[i] = (uint8_t)(int)((float)(255 * range) / (float)larger(top, value_floor));
        value[i] = (uint8_t)top;
    }
}

MDC_DEFINE_TWINS(mdc_hsv, hsv,
                 (const uint8_t *y, const uint8_t *cb, const uint8_t *cr, size_t count, int value_floor, uint8_t *hue,
                  uint8_t *saturation, uint8_t *value),
                 (y, cb, cr, count, value_floor, hue, saturation, value))

MDC_INLINE void add_scaled(uint32_t *restrict sums, const uint32_t *restrict values, uint32_t factor, int count)
{
    /* Unrolled, a group's eight bins are not put back together as one vector. */
#ifdef __GNUC__
#pragma GCC unroll 1
#endif
    for (int i = 0; i < count; i++)
        sums[i] += values[i] * factor;
}

MDC_INLINE void region_histograms(const uint8_t *first, const uint8_t *second, const uint8_t *third,
                                  const uint8_t *region_of, size_t count, MdcColourAxes axes, int regions,
                                  uint32_t *histograms)
{
    enum { GROUP = MDC_GROUP_BINS, SHARES = MDC_REGION_SHARES, ROW = MDC_REGION_AXIS_BINS + 1 };
    const size_t bins = (size_t)axes.group_count * GROUP;
    memset(histograms, 0, (size_t)regions * bins * sizeof *histograms);
    for (size_t i = 0; i < count; i++) {
        const uint32_t row = axes.second[second[i]], column = axes.third[third[i]];
        const uint32_t down = row % SHARES, up = SHARES - down, right = column % SHARES, left = SHARES - right;
        const uint8_t *groups = axes.groups + row / SHARES * ROW + column / SHARES;
        const uint32_t *first_shares = axes.first_shares + first[i] * GROUP;
        uint32_t *histogram = histograms + region_of[i] * bins;
        add_scaled(histogram + groups[0] * GROUP, first_shares, up * left, GROUP);
        add_scaled(histogram + groups[1] * GROUP, first_shares, up * right, GROUP);
        add_scaled(histogram + groups[ROW] * GROUP, first_shares, down * left, GROUP);
        add_scaled(histogram + groups[ROW + 1] * GROUP, first_shares, down * right, GROUP);
    }
}

MDC_DEFINE_TWINS(mdc_region_histograms, region_histograms,
                 (const uint8_t *first, const uint8_t *second, const uint8_t *third, const uint8_t *region_of,
                  size_t count, MdcColourAxes axes, int regions, uint32_t *histograms),
                 (first, second, third, region_of, count, axes, regions, histograms))

MDC_INLINE void merge_histograms(const uint32_t *fine, int fine_regions, const uint32_t *weights, int regions, int bins,
                                 uint32_t *coarse)
{
    for (int region = 0; region < regions; region++, coarse += bins, weights += fine_regions) {
        memset(coarse, 0, (size_t)bins * sizeof *coarse);
        for (int part = 0; part < fine_regions; part++)
            if (weights[part])
                add_scaled(coarse, fine + part * bins, weights[part], bins);
    }
}

MDC_DEFINE_TWINS(mdc_merge_histograms, merge_histograms,
                 (const uint32_t *fine, int fine_regions, const uint32_t *weights, int regions, int bins,
                  uint32_t *coarse),
                 (fine, fine_regions, weights, regions, bins, coarse))

MDC_INLINE void intersect_histograms(const uint32_t *earlier, const uint32_t *later, int regions, int bins,
                                     uint32_t *common)
{
    for (int region = 0; region < regions; region++, earlier += bins, later += bins) {
        uint32_t sum = 0;
        for (int bin = 0; bin < bins; bin++)
            sum += earlier[bin] < later[bin] ? earlier[bin] : later[bin];
        common[region] = sum;
    }
}

MDC_DEFINE_TWINS(mdc_intersect_histograms, intersect_histograms,
                 (const uint32_t *earlier, const uint32_t *later, int regions, int bins, uint32_t *common),
                 (earlier, later, regions, bins, common))
