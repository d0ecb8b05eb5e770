/* Prediction of two cells at a time, in SSE2 or NEON. A tap is one of the two predictions whose mean a cell is. */
#include "bitstream/prediction_kernels.h"
#include "words.h"

#if MDC_HAS_WORDS
#define GROUP 2

/* Both have a pair of words for each tap of each cell. */
typedef struct {
    MdcPairs offsets;
    MdcWords weights; /* x and y */
} Windows;

MDC_INLINE MdcWords blend(MdcWords a, MdcWords b, MdcWords weights)
{
    return a + mdc_times_fraction(b - a, weights);
}

/* As `eased` in prediction.c, whose inner product comes to `parabola` for a weight in 32nds. */
MDC_INLINE MdcWords eased(MdcWords in_32nds)
{
    const MdcWords weights = in_32nds * 1024, parabola = in_32nds * (32 - in_32nds) * 32 + (in_32nds > 16);
    return weights - (mdc_times_fraction(parabola, 0x7FFF - weights - weights) >> 1);
}

MDC_INLINE uint32_t bytes_of_group(const uint8_t *bytes)
{
    uint16_t both;
    memcpy(&both, bytes, sizeof both);
    return both;
}

/* The bits to test, for each tap, in a word that holds a byte for each cell. */
MDC_INLINE MdcWords tap_bits(int first, int second)
{
    return MDC_PICK_PAIRS(mdc_each_word(first), mdc_each_word(second), 0, 4, 1, 5) *
           (MdcWords){1, 1, 1, 1, 256, 256, 256, 256};
}

MDC_INLINE MdcWords bits_are(const uint8_t *bytes, MdcWords bits, MdcWords expected)
{
    return (mdc_each_word((int)bytes_of_group(bytes)) & bits) == expected;
}

MDC_INLINE MdcWords references(const MdcPrediction *prediction, MdcWords is_backward, int bottom)
{
    return mdc_select(is_backward, (MdcWords)((MdcPairs){0} + prediction->references[1][bottom]),
                      (MdcWords)((MdcPairs){0} + prediction->references[0][bottom]));
}

MDC_INLINE MdcWords clamped(MdcWords words, MdcWords highest)
{
    return mdc_lesser(mdc_greater(words, mdc_each_word(0)), highest);
}

MDC_INLINE void find_windows(const MdcCells *cells, const MdcPrediction *prediction, int row, int column, int tall,
                             Windows *luma, Windows *chroma)
{
    const int cell = row * cells->columns + column, stride = 2 * cells->columns;
    const MdcWords is_backward =
        bits_are(cells->type + cell, tap_bits(MDC_MB_FORWARD, MDC_MB_BACKWARD), tap_bits(0, MDC_MB_BACKWARD));
    const MdcWords left = mdc_load_words(cells->motion + cell), right = mdc_load_words(cells->motion + cell + 1);
    const MdcWords vectors =
        mdc_select(is_backward, MDC_PICK_PAIRS(left, right, 2, 3, 6, 7), MDC_PICK_PAIRS(left, right, 0, 1, 4, 5));
    MdcWords images = references(prediction, is_backward, 0);
    if (prediction->field_picture) {
        const MdcWords bits = mdc_select(is_backward, tap_bits(4, 8), tap_bits(1, 2));
        images = mdc_select(bits_are(cells->reference_fields + cell, bits, bits),
                            references(prediction, is_backward, 1), images);
    }
    const MdcWords here = mdc_each_pair(32 * column, 32 * row) + (MdcWords){0, 0, 0, 0, 32, 0, 32, 0};
    const MdcWords highest = mdc_each_pair(32 * (cells->columns - 1), 32 * (cells->rows - 1));

    MdcWords position = clamped(mdc_saturated_sum(here, vectors), highest);
    luma->offsets = (MdcPairs)images + mdc_dot_pairs(position >> 4, mdc_each_pair(1, stride));
    luma->weights = (position & 15) * 2048;

    /* Chroma vectors are halved towards zero, but for the vertical ones of 4:2:2, whose rows are half as high. */
    const MdcWords halved = mdc_each_pair(1, !tall), doubled = mdc_each_pair(0, -tall);
    position = clamped(mdc_saturated_sum(here, (vectors + (vectors >> 15 & halved)) & ~halved), highest);
    position = mdc_wrapping_sum(position, position & doubled);
    chroma->offsets = (MdcPairs)images + mdc_dot_pairs(mdc_unsigned_shift_right(position, 5), mdc_each_pair(2, stride));
    chroma->weights = eased(position & 31);
}

/* Four samples of each cell's window. */
MDC_INLINE MdcWords window_row(const int16_t *row, const Windows *windows, int tap)
{
    uint64_t left, right;
    memcpy(&left, row + windows->offsets[tap], sizeof left);
    memcpy(&right, row + windows->offsets[2 + tap], sizeof right);
    return (MdcWords)(MdcFours){left, right};
}

MDC_INLINE MdcWords vertical_weights(const Windows *windows, int tap)
{
    const MdcWords weights = windows->weights;
    return tap ? MDC_PICK_WORDS(weights, weights, 3, 3, 3, 3, 7, 7, 7, 7)
               : MDC_PICK_WORDS(weights, weights, 1, 1, 1, 1, 5, 5, 5, 5);
}

/* Twice in a pair, for each tap of each cell. */
MDC_INLINE MdcWords horizontal_weights(const Windows *windows)
{
    return MDC_PICK_WORDS(windows->weights, windows->weights, 0, 0, 2, 2, 4, 4, 6, 6);
}

/* The four samples of two cells in `upper`, then in `lower`; each is blended with the one `step` further on. */
MDC_INLINE MdcWords blend_across(MdcWords upper, MdcWords lower, int step, MdcWords weights)
{
    const MdcWords further = step == 1 ? MDC_PICK_PAIRS((MdcFours)upper >> 16, (MdcFours)lower >> 16, 0, 2, 4, 6)
                                       : MDC_PICK_PAIRS(upper, lower, 1, 3, 5, 7);
    return blend(MDC_PICK_PAIRS(upper, lower, 0, 2, 4, 6), further, weights);
}

MDC_INLINE MdcWords two_row_tap(const int16_t *plane, int stride, const Windows *windows, int step, int tap)
{
    const MdcWords down = vertical_weights(windows, tap), across = horizontal_weights(windows);
    const MdcWords middle = window_row(plane + stride, windows, tap);
    return blend_across(blend(window_row(plane, windows, tap), middle, down),
                        blend(middle, window_row(plane + 2 * stride, windows, tap), down), step,
                        tap ? MDC_PICK_PAIRS(across, across, 1, 3, 1, 3) : MDC_PICK_PAIRS(across, across, 0, 2, 0, 2));
}

MDC_INLINE MdcWords two_rows(const int16_t *plane, int stride, const Windows *windows, int step, int taps_differ)
{
    const MdcWords first = two_row_tap(plane, stride, windows, step, 0);
    return taps_differ ? mdc_mean(first, two_row_tap(plane, stride, windows, step, 1)) : first;
}

MDC_INLINE MdcWords blend_down(const int16_t *plane, int stride, const Windows *windows, int tap)
{
    return blend(window_row(plane, windows, tap), window_row(plane + stride, windows, tap),
                 vertical_weights(windows, tap));
}

/* 4:2:0 chroma has one row, so the second tap takes the lower one's place. */
MDC_INLINE MdcWords one_chroma_row(const int16_t *plane, int stride, const Windows *windows, int taps_differ)
{
    const MdcWords first = blend_down(plane, stride, windows, 0), across = horizontal_weights(windows);
    const MdcWords second = taps_differ ? blend_down(plane, stride, windows, 1) : first;
    const MdcWords both = blend_across(first, second, 2, MDC_PICK_PAIRS(across, across, 0, 2, 1, 3));
    return mdc_mean(both, MDC_PICK_PAIRS(both, both, 2, 3, 2, 3));
}

MDC_INLINE void store_rows(int16_t *target, int stride, MdcWords samples, int rows)
{
    const MdcFours limited = (MdcFours)clamped(samples, mdc_each_word(MDC_WHITE));
    for (int row = 0; row < rows; row++) {
        const uint64_t four = limited[row];
        memcpy(target + row * stride, &four, sizeof four);
    }
}

MDC_INLINE void predict_group(const MdcCells *cells, const MdcPrediction *prediction, int row, int column, int tall,
                              const Windows *luma, const Windows *chroma)
{
    const int cell = row * cells->columns + column, stride = 2 * cells->columns;
    int16_t *const luma_plane = prediction->images, *const chroma_plane = luma_plane + stride * 2 * cells->rows;
    const uint32_t types = bytes_of_group(cells->type + cell);
    const MdcWords left = mdc_load_words(cells->residual + cell), right = mdc_load_words(cells->residual + cell + 1);
    MdcWords grey = MDC_PICK_PAIRS(left, right, 0, 4, 1, 5), colour = MDC_PICK_PAIRS(left, right, 2, 6, 3, 7);
    const int taps_differ = mdc_taps_differ(prediction, types, bytes_of_group(cells->reference_fields + cell));
    const MdcWords intra_bits = (MdcWords){1, 1, 256, 256, 1, 1, 256, 256} * MDC_MB_INTRA;
    const MdcWords used = bits_are(cells->type + cell, intra_bits, mdc_each_word(0));
    grey = mdc_saturated_sum(grey, used & two_rows(luma_plane, stride, luma, 1, taps_differ));
    colour = mdc_saturated_sum(colour, used & (tall ? two_rows(chroma_plane, stride, chroma, 2, taps_differ)
                                                    : one_chroma_row(chroma_plane, stride, chroma, taps_differ)));
    store_rows(luma_plane + prediction->target + 2 * row * stride + 2 * column, stride, grey, 2);
    store_rows(chroma_plane + prediction->target + (row << tall) * stride + 2 * column, stride, colour, 1 + tall);
}

#include "bitstream/prediction_rows.h"

void mdc_predict_in_words(const MdcCells *cells, const MdcPrediction *prediction)
{
    predict_picture(cells, prediction);
}
#endif
