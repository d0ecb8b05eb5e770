/* Small sums that the compiler vectorises. Floats never go through a reduction, so every CPU level rounds alike. */
#ifndef MDC_ARITHMETIC_H
#define MDC_ARITHMETIC_H

#include <stdlib.h>
#include <string.h>

#include "learned/tiles.h"
#include "words.h"

MDC_INLINE uint8_t mdc_lesser_byte(uint8_t a, uint8_t b)
{
    return a < b ? a : b;
}

MDC_INLINE uint8_t mdc_distance(uint8_t a, uint8_t b)
{
    return (uint8_t)((a > b ? a : b) - mdc_lesser_byte(a, b));
}

/* The mean product of two planes on the grid. */
MDC_INLINE float mdc_mean_product(const int16_t *a, const int16_t *b)
{
    int32_t sum = 0;
    MDC_UNROLL
    for (int i = 0; i < MDC_GRID_SIZE; i++)
        sum += a[i] * b[i];
    return (float)sum * (1.0f / MDC_GRID_SIZE);
}

MDC_INLINE int mdc_byte_distance(const uint8_t *a, const uint8_t *b, int count)
{
    int sum = 0;
    MDC_WIDEN
    for (int i = 0; i < count; i++)
        sum += abs(a[i] - b[i]);
    return sum;
}

/* Compilers make poor vector code of so short a sum. */
MDC_INLINE int mdc_distance_of_16(const uint8_t *a, const uint8_t *b)
{
#if MDC_HAS_WORDS
    const MdcFours halves = mdc_distance_totals(mdc_add_distances((MdcWords){0}, mdc_load_bytes(a), mdc_load_bytes(b)));
    return (int)(halves[0] + halves[1]);
#else
    return mdc_byte_distance(a, b, 16);
#endif
}

MDC_INLINE int mdc_word_distance(const uint16_t *a, const uint16_t *b, int count)
{
    int sum = 0;
    MDC_KEEP_LOOP
    for (int i = 0; i < count; i++) {
        const uint16_t greater = a[i] > b[i] ? a[i] : b[i], lesser = a[i] < b[i] ? a[i] : b[i];
        sum += (uint16_t)(greater - lesser);
    }
    return sum;
}

MDC_INLINE int mdc_word_sum(const uint16_t *words, int count)
{
    int sum = 0;
    MDC_KEEP_LOOP
    for (int i = 0; i < count; i++)
        sum += words[i];
    return sum;
}

MDC_INLINE int mdc_word_max(const uint16_t *words, int count)
{
    uint16_t most = 0;
    MDC_KEEP_LOOP
    for (int i = 0; i < count; i++)
        most = words[i] > most ? words[i] : most;
    return most;
}

/* The greatest of some line sums over their mean. */
MDC_INLINE float mdc_peak(const uint16_t *sums, int lines)
{
    const float floor = 16;
    return ((float)mdc_word_max(sums, MDC_GRID_COLUMNS) + floor) /
           ((float)mdc_word_sum(sums, MDC_GRID_COLUMNS) / (float)lines + floor);
}

/* 256 log2(x) for x > 0, to within 1%, from the float's own bits. */
MDC_INLINE int32_t mdc_fixed_log2(float x)
{
    int32_t bits;
    memcpy(&bits, &x, sizeof bits);
    const int32_t fraction = bits >> 15 & 255;
    return (bits >> 15) - (127 << 8) + (fraction * (256 - fraction) * 89 >> 16);
}

MDC_INLINE float mdc_log2(float x)
{
    return (float)mdc_fixed_log2(x) * (1.0f / 256);
}

#endif
