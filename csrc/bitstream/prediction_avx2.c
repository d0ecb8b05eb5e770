#include "bitstream/prediction_kernels.h"

#if MDC_X86
#define MDC_WORDS_WITH_AVX2
#include "words.h"

/* Four cells are predicted together. Most vectors below have 32 bits for each tap of each, or 64 for each cell. */
#define GROUP 4

typedef struct {
    int32_t offsets[GROUP][2];
    __m256i weights; /* x and y */
} Windows;

typedef struct {
    __m256i upper, lower;
} Rows;

MDC_AVX2 MDC_INLINE __m256i blend_avx2(__m256i a, __m256i b, __m256i weight)
{
    return _mm256_add_epi16(a, _mm256_mulhrs_epi16(_mm256_sub_epi16(b, a), weight));
}

MDC_AVX2 MDC_INLINE __m256i eased_avx2(__m256i weights)
{
    const __m256i rest = _mm256_sub_epi16(_mm256_set1_epi16(0x7FFF), weights);
    const __m256i bend = _mm256_mulhrs_epi16(_mm256_mulhrs_epi16(weights, rest), _mm256_sub_epi16(rest, weights));
    return _mm256_sub_epi16(weights, _mm256_srai_epi16(bend, 1));
}

MDC_AVX2 MDC_INLINE __m256i each_pair(int x, int y)
{
    return _mm256_set1_epi32((int)((unsigned)y << 16 | (unsigned)x));
}

/* The bits to test, for each tap, in a word that holds a byte for each cell. */
MDC_AVX2 MDC_INLINE __m256i tap_bits(int first, int second)
{
    return _mm256_setr_epi32(first, second, first << 8, second << 8, first << 16, second << 16, first << 24,
                             second << 24);
}

MDC_INLINE uint32_t bytes_of_group(const uint8_t *bytes)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

MDC_AVX2 MDC_INLINE __m256i bits_are(const uint8_t *bytes, __m256i bits, __m256i expected)
{
    return _mm256_cmpeq_epi32(_mm256_and_si256(_mm256_set1_epi32((int)bytes_of_group(bytes)), bits), expected);
}

/* Of four cells of 16 bytes: the first halves of all, and the second halves. */
MDC_AVX2 MDC_INLINE Rows halves_of_group(const void *cells)
{
    const __m128i *const each = cells;
    const __m256i even = _mm256_loadu2_m128i(each + 2, each), odd = _mm256_loadu2_m128i(each + 3, each + 1);
    return (Rows){_mm256_unpacklo_epi64(even, odd), _mm256_unpackhi_epi64(even, odd)};
}

MDC_AVX2 MDC_INLINE __m256i references_avx2(const MdcPrediction *prediction, __m256i is_backward, int bottom)
{
    return _mm256_blendv_epi8(_mm256_set1_epi32(prediction->references[0][bottom]),
                              _mm256_set1_epi32(prediction->references[1][bottom]), is_backward);
}

MDC_AVX2 MDC_INLINE __m256i moved(__m256i here, __m256i vectors, __m256i highest)
{
    return _mm256_min_epi16(_mm256_max_epi16(_mm256_adds_epi16(here, vectors), _mm256_setzero_si256()), highest);
}

MDC_AVX2 MDC_INLINE void find_windows(const MdcCells *cells, const MdcPrediction *prediction, int row, int column,
                                      int tall, Windows *luma, Windows *chroma)
{
    const int cell = row * cells->columns + column, stride = 2 * cells->columns;
    const __m256i is_backward =
        bits_are(cells->type + cell, tap_bits(MDC_MB_FORWARD, MDC_MB_BACKWARD), tap_bits(0, MDC_MB_BACKWARD));
    const Rows directions = halves_of_group(cells->motion + cell);
    const __m256i vectors = _mm256_blendv_epi8(directions.upper, directions.lower, is_backward);
    __m256i images = references_avx2(prediction, is_backward, 0);
    if (prediction->field_picture) {
        const __m256i bits = _mm256_blendv_epi8(tap_bits(1, 2), tap_bits(4, 8), is_backward);
        images = _mm256_blendv_epi8(images, references_avx2(prediction, is_backward, 1),
                                    bits_are(cells->reference_fields + cell, bits, bits));
    }
    const __m256i here =
        _mm256_add_epi32(each_pair(32 * column, 32 * row), _mm256_setr_epi32(0, 0, 32, 32, 64, 64, 96, 96));
    const __m256i highest = each_pair(32 * (cells->columns - 1), 32 * (cells->rows - 1));
    const __m256i fraction = _mm256_set1_epi16(0x7FFF);

    __m256i position = moved(here, vectors, highest);
    __m256i offsets = _mm256_madd_epi16(_mm256_srli_epi16(position, 4), each_pair(1, stride));
    _mm256_storeu_si256((void *)luma->offsets, _mm256_add_epi32(images, offsets));
    luma->weights = _mm256_and_si256(_mm256_slli_epi16(position, 11), fraction);

    const __m256i odd = _mm256_sign_epi16(_mm256_and_si256(vectors, each_pair(1, !tall)), vectors);
    position = moved(here, _mm256_sub_epi16(vectors, odd), highest);
    offsets =
        _mm256_madd_epi16(_mm256_mulhi_epu16(position, each_pair(1 << 11, 1 << (11 + tall))), each_pair(2, stride));
    _mm256_storeu_si256((void *)chroma->offsets, _mm256_add_epi32(images, offsets));
    chroma->weights =
        eased_avx2(_mm256_and_si256(_mm256_mullo_epi16(position, each_pair(1 << 10, 1 << (10 + tall))), fraction));
}

MDC_AVX2 MDC_INLINE __m256i spread(const int16_t *samples)
{
    long long four;
    memcpy(&four, samples, sizeof four);
    return _mm256_set1_epi64x(four);
}

/* Broadcasts and blends leave the one shuffle port free. */
MDC_AVX2 MDC_INLINE __m256i window_row(const int16_t *row, const Windows *windows, int tap)
{
    const int32_t(*const at)[2] = windows->offsets;
    return _mm256_blend_epi32(_mm256_blend_epi32(spread(row + at[0][tap]), spread(row + at[1][tap]), 0x0C),
                              _mm256_blend_epi32(spread(row + at[2][tap]), spread(row + at[3][tap]), 0xC0), 0xF0);
}

/* Fills the two halves of each cell's 64 bits with a weight of these taps. */
MDC_AVX2 MDC_INLINE __m256i weights_of(const Windows *windows, int axis, int first_tap, int second_tap)
{
    const int first = 0x01000100 + 0x02020202 * (2 * first_tap + axis), next_cell = 0x08080808;
    const int second = 0x01000100 + 0x02020202 * (2 * second_tap + axis);
    return _mm256_shuffle_epi8(windows->weights,
                               _mm256_setr_epi32(first, second, first + next_cell, second + next_cell, first, second,
                                                 first + next_cell, second + next_cell));
}

/* Two samples from each of two rows, each blended with the one `step` further on. */
MDC_AVX2 MDC_INLINE __m256i blend_across(Rows rows, int step, __m256i weights)
{
    const __m256i left = _mm256_blend_epi32(rows.upper, _mm256_slli_epi64(rows.lower, 32), 0xAA);
    const __m256i right = _mm256_blend_epi32(_mm256_srli_epi64(rows.upper, 16 * step),
                                             _mm256_slli_epi64(rows.lower, 32 - 16 * step), 0xAA);
    return blend_avx2(left, right, weights);
}

MDC_AVX2 MDC_INLINE __m256i two_row_tap(const int16_t *plane, int stride, const Windows *windows, int step, int tap)
{
    const __m256i down = weights_of(windows, 1, tap, tap), middle = window_row(plane + stride, windows, tap);
    const Rows rows = {blend_avx2(window_row(plane, windows, tap), middle, down),
                       blend_avx2(middle, window_row(plane + 2 * stride, windows, tap), down)};
    return blend_across(rows, step, weights_of(windows, 0, tap, tap));
}

MDC_AVX2 MDC_INLINE __m256i two_rows(const int16_t *plane, int stride, const Windows *windows, int step,
                                     int taps_differ)
{
    const __m256i first = two_row_tap(plane, stride, windows, step, 0);
    return taps_differ ? _mm256_avg_epu16(first, two_row_tap(plane, stride, windows, step, 1)) : first;
}

MDC_AVX2 MDC_INLINE __m256i blend_down(const int16_t *plane, int stride, const Windows *windows, int tap)
{
    return blend_avx2(window_row(plane, windows, tap), window_row(plane + stride, windows, tap),
                      weights_of(windows, 1, tap, tap));
}

/* 4:2:0 chroma has one row, so the second tap takes the lower one's place. */
MDC_AVX2 MDC_INLINE __m256i one_chroma_row(const int16_t *plane, int stride, const Windows *windows, int taps_differ)
{
    const __m256i first = blend_down(plane, stride, windows, 0);
    const Rows taps = {first, taps_differ ? blend_down(plane, stride, windows, 1) : first};
    const __m256i both = blend_across(taps, 2, weights_of(windows, 0, 0, 1));
    return _mm256_avg_epu16(both, _mm256_srli_epi64(both, 32));
}

MDC_AVX2 MDC_INLINE void store_rows(int16_t *target, int stride, __m256i samples, int rows)
{
    samples = _mm256_min_epi16(_mm256_max_epi16(samples, _mm256_setzero_si256()), _mm256_set1_epi16(MDC_WHITE));
    samples = _mm256_permutevar8x32_epi32(samples, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
    _mm_storeu_si128((void *)target, _mm256_castsi256_si128(samples));
    if (rows == 2)
        _mm_storeu_si128((void *)(target + stride), _mm256_extracti128_si256(samples, 1));
}

MDC_AVX2 MDC_INLINE void predict_group(const MdcCells *cells, const MdcPrediction *prediction, int row, int column,
                                       int tall, const Windows *luma, const Windows *chroma)
{
    const int cell = row * cells->columns + column, stride = 2 * cells->columns;
    int16_t *const luma_plane = prediction->images, *const chroma_plane = luma_plane + stride * 2 * cells->rows;
    const uint32_t types = bytes_of_group(cells->type + cell);
    const int taps_differ = mdc_taps_differ(prediction, types, bytes_of_group(cells->reference_fields + cell));
    const __m256i used = bits_are(cells->type + cell, tap_bits(MDC_MB_INTRA, MDC_MB_INTRA), _mm256_setzero_si256());
    const __m256i grey = two_rows(luma_plane, stride, luma, 1, taps_differ);
    const __m256i colour = tall ? two_rows(chroma_plane, stride, chroma, 2, taps_differ)
                                : one_chroma_row(chroma_plane, stride, chroma, taps_differ);
    const Rows residuals = halves_of_group(cells->residual + cell);
    const Rows samples = {_mm256_adds_epi16(residuals.upper, _mm256_and_si256(grey, used)),
                          _mm256_adds_epi16(residuals.lower, _mm256_and_si256(colour, used))};
    store_rows(luma_plane + prediction->target + 2 * row * stride + 2 * column, stride, samples.upper, 2);
    store_rows(chroma_plane + prediction->target + (row << tall) * stride + 2 * column, stride, samples.lower,
               1 + tall);
}

#include "bitstream/prediction_rows.h"

MDC_AVX2 void mdc_predict_avx2(const MdcCells *cells, const MdcPrediction *prediction)
{
    predict_picture(cells, prediction);
}
#endif
