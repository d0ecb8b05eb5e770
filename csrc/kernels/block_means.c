#include "block_means.h"

#include <string.h>

#include "words.h"

enum { STRIP_BLOCKS = 64 };

MDC_INLINE int smaller(int a, int b)
{
    return a < b ? a : b;
}

MDC_INLINE void sum_columns(const MdcDecodedPlane *plane, int left, int top, int width, int height,
                            uint32_t *restrict sums)
{
    memset(sums, 0, (size_t)width * sizeof *sums);
    for (int y = top; y < top + height; y++) {
        const uint8_t *restrict row = plane->samples + y * plane->stride + (left << plane->wide);
        if (plane->wide) {
            for (int x = 0; x < width; x++) {
                uint16_t sample;
                memcpy(&sample, row + 2 * x, sizeof sample);
                sums[x] += sample;
            }
        } else {
            for (int x = 0; x < width; x++)
                sums[x] += row[x];
        }
    }
}

MDC_INLINE uint8_t level_of(uint32_t sum, int samples, float gain, float offset)
{
    const int level = (int)((float)(int32_t)sum / (float)samples * gain + offset + 0.5f);
    return (uint8_t)(level < 0 ? 0 : level > 255 ? 255 : level);
}

MDC_INLINE uint8_t mean_level(const uint32_t *sums, int width, int height, float gain, float offset)
{
    uint32_t sum = 0;
    for (int x = 0; x < width; x++)
        sum += sums[x];
    return level_of(sum, width * height, gain, offset);
}

#if MDC_HAS_WORDS
/* The usual case, two blocks at a time: whole blocks of 8x8 bytes. */
MDC_INLINE void means_of_pairs(const uint8_t *samples, ptrdiff_t stride, int pairs, float gain, float offset,
                               uint8_t *restrict means)
{
    uint64_t sums[STRIP_BLOCKS];
    for (int pair = 0; pair < pairs; pair++) {
        if (16 * pair % MDC_CACHE_LINE == 0) /* a large picture has left the cache, so ask for the blocks below */
            for (int y = 8; y < 16; y++)
                __builtin_prefetch((const void *)((uintptr_t)samples + (uintptr_t)(y * stride + 16 * pair)));
        MdcWords rows = {0};
        MDC_UNROLL
        for (int y = 0; y < 8; y++)
            rows = mdc_add_distances(rows, mdc_load_bytes(samples + y * stride + 16 * pair), (MdcBytes){0});
        mdc_store_words(sums + 2 * pair, (MdcWords)mdc_distance_totals(rows));
    }
    for (int i = 0; i < 2 * pairs; i++)
        means[i] = level_of((uint32_t)sums[i], 64, gain, offset);
}
#endif

MDC_INLINE void block_means(const MdcDecodedPlane *plane, int block_width, int block_height, float gain, float offset,
                            uint8_t *means)
{
    uint32_t sums[STRIP_BLOCKS * MDC_MAX_BLOCK_SIDE];
    for (int top = 0; top < plane->height; top += block_height) {
        const int height = smaller(block_height, plane->height - top);
        int left = 0;
#if MDC_HAS_WORDS
        while (block_width == 8 && !plane->wide && height == 8 && left + 16 <= plane->width) {
            const int pairs = smaller(STRIP_BLOCKS / 2, (plane->width - left) / 16);
            means_of_pairs(plane->samples + top * plane->stride + left, plane->stride, pairs, gain, offset, means);
            means += 2 * pairs;
            left += 16 * pairs;
        }
#endif
        for (; left < plane->width; left += STRIP_BLOCKS * block_width) {
            const int width = smaller(STRIP_BLOCKS * block_width, plane->width - left);
            sum_columns(plane, left, top, width, height, sums);
            int x = 0;
            if (block_width == 8) /* The usual width, as a constant that the compiler can unroll. */
                for (; x + 8 <= width; x += 8)
                    *means++ = mean_level(sums + x, 8, height, gain, offset);
            for (; x < width; x += block_width)
                *means++ = mean_level(sums + x, smaller(block_width, width - x), height, gain, offset);
        }
    }
}

#if MDC_X86
MDC_AVX2 static void block_means_avx2(const MdcDecodedPlane *plane, int block_width, int block_height, float gain,
                                      float offset, uint8_t *means)
{
    block_means(plane, block_width, block_height, gain, offset, means);
}
#endif

void mdc_block_means(const MdcDecodedPlane *plane, int block_width, int block_height, float gain, float offset,
                     uint8_t *means)
{
    if (block_width == 1 && block_height == 1 && !plane->wide && gain == 1 && offset == 0) {
        for (int y = 0; y < plane->height; y++)
            memcpy(means + (size_t)y * (size_t)plane->width, plane->samples + y * plane->stride, (size_t)plane->width);
        return;
    }
#if MDC_X86
    if (mdc_cpu_level() >= MDC_CPU_AVX2) {
        block_means_avx2(plane, block_width, block_height, gain, offset, means);
        return;
    }
#endif
    block_means(plane, block_width, block_height, gain, offset, means);
}
