#include "learned/links.h"

#include "kernels/twins.h"
#include "learned/arithmetic.h"

MDC_INLINE void link_back(const MdcSignature *const *restrict frames, MdcLinks *restrict links)
{
    const MdcSignature *const now = frames[0];
    for (int lag = 1; lag <= MDC_LINK_LAGS; lag++) {
        const MdcSignature *const then = frames[lag];
        links->distances[0][lag - 1] = (uint16_t)mdc_byte_distance(now->miniature, then->miniature, MDC_MINIATURE_SIZE);
        links->distances[1][lag - 1] = (uint16_t)mdc_byte_distance(now->colours, then->colours, MDC_COLOUR_BINS);
    }
}

MDC_DEFINE_TWINS(mdc_link, link_back, (const MdcSignature *const *frames, MdcLinks *links), (frames, links))

/* The least distance between `count` frames on each side of a step, leaving out the `gap` nearest on each side. */
MDC_INLINE int closest_across(const MdcLinks *const *links, int measure, int gap, int count)
{
    uint16_t least[MDC_LINK_REACH];
    memset(least, 0xFF, sizeof least);
    for (int after = gap; after < gap + count; after++) {
        const uint16_t *const distances = links[after]->distances[measure] + after; /* from the step backwards */
        MDC_KEEP_LOOP
        for (int before = 0; before < MDC_LINK_REACH; before++)
            least[before] = distances[before] < least[before] ? distances[before] : least[before];
    }
    int closest = UINT16_MAX;
    for (int before = gap; before < gap + count; before++)
        closest = least[before] < closest ? least[before] : closest;
    return closest;
}

MDC_INLINE void link_features(const MdcLinks *const *links, float *features)
{
    static const int lags[] = {1, 2, 3, 4, 8, 16, 32};
    static const float floors[2] = {MDC_MINIATURE_SIZE / 2, 8};
    float *next = features;
    for (int measure = 0; measure < 2; measure++) {
        *next++ = (float)closest_across(links, measure, 0, 3) + floors[measure];
        *next++ = (float)closest_across(links, measure, 0, MDC_LINK_REACH) + floors[measure];
        *next++ = (float)closest_across(links, measure, 2, 6) + floors[measure];
        *next++ = (float)closest_across(links, measure, 5, MDC_LINK_REACH - 5) + floors[measure];
        for (size_t i = 0; i < sizeof lags / sizeof *lags; i++)
            *next++ = (float)links[lags[i] / 2]->distances[measure][lags[i] - 1] + floors[measure];
    }
    for (int i = 0; i < MDC_LINK_FEATURES; i++)
        features[i] = mdc_log2(features[i]);
}

MDC_DEFINE_TWINS(mdc_link_features, link_features, (const MdcLinks *const *links, float *features), (links, features))
