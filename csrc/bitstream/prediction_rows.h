/* Goes through a picture four cells at a time, for the vector code of either width. The file that includes this has
 * defined `Windows`, and `find_windows` and `predict_group` for GROUP cells. */
#ifndef MDC_PREDICTION_ROWS_H
#define MDC_PREDICTION_ROWS_H

#include "bitstream/prediction_kernels.h"
#include "words.h"

#define FOUR MDC_PREDICTED_TOGETHER

/* Masks with a pair of words for each of four cells, which say where one of its taps is taken from. */
typedef struct {
    MdcWords is_backward, is_bottom;
} Sources;

MDC_WORDS_INLINE MdcWords lacks_bit(const uint8_t *bytes, uint32_t bit)
{
    uint32_t four;
    memcpy(&four, bytes, sizeof four);
    return (MdcWords)((four & (MdcUnsignedPairs){bit, bit << 8, bit << 16, bit << 24}) == 0);
}

MDC_WORDS_INLINE Sources sources_of(const MdcCells *cells, int cell, int tap, int field_picture)
{
    const uint8_t *const types = cells->type + cell, *const fields = cells->reference_fields + cell;
    const MdcWords is_backward = tap ? ~lacks_bit(types, MDC_MB_BACKWARD) : lacks_bit(types, MDC_MB_FORWARD);
    if (!field_picture)
        return (Sources){is_backward, {0}};
    return (Sources){is_backward, ~mdc_select(is_backward, lacks_bit(fields, 4u << tap), lacks_bit(fields, 1u << tap))};
}

MDC_WORDS_INLINE MdcWords unmoved_tap(const MdcPrediction *prediction, int offset, Sources sources)
{
    MdcWords directions[2];
    for (int backward = 0; backward < 2; backward++) {
        const int32_t *const fields = prediction->references[backward];
        directions[backward] = mdc_load_words(prediction->images + fields[0] + offset);
        if (prediction->field_picture)
            directions[backward] = mdc_select(
                sources.is_bottom, mdc_load_words(prediction->images + fields[1] + offset), directions[backward]);
    }
    return mdc_select(sources.is_backward, directions[1], directions[0]);
}

MDC_WORDS_INLINE int have_vectors(const MdcCells *cells, int cell)
{
    const MdcCellMotion *const motion = cells->motion + cell;
    return mdc_any_is_set(mdc_load_words(motion) | mdc_load_words(motion + 1) | mdc_load_words(motion + 2) |
                          mdc_load_words(motion + 3));
}

/* Cells without vectors, as in a still scene, need no blending, and their samples lie side by side. */
MDC_WORDS_INLINE void predict_unmoved(const MdcCells *cells, const MdcPrediction *prediction, int row, int column,
                                      int tall)
{
    const int cell = row * cells->columns + column, stride = 2 * cells->columns;
    const int luma = 2 * row * stride + 2 * column, chroma = (2 * cells->rows + (row << tall)) * stride + 2 * column;
    const int offsets[4] = {luma, luma + stride, chroma, chroma + stride};
    MdcWords grey[2], colour[2];
    for (int half = 0; half < 2; half++) {
        const MdcCellResidual *const two = cells->residual + cell + 2 * half;
        grey[half] = MDC_PICK_PAIRS(mdc_load_words(two), mdc_load_words(two + 1), 0, 4, 1, 5);
        colour[half] = MDC_PICK_PAIRS(mdc_load_words(two), mdc_load_words(two + 1), 2, 6, 3, 7);
    }
    const MdcWords residuals[4] = {
        MDC_PICK_PAIRS(grey[0], grey[1], 0, 1, 4, 5), MDC_PICK_PAIRS(grey[0], grey[1], 2, 3, 6, 7),
        MDC_PICK_PAIRS(colour[0], colour[1], 0, 1, 4, 5), MDC_PICK_PAIRS(colour[0], colour[1], 2, 3, 6, 7)};
    const MdcWords is_predicted = lacks_bit(cells->type + cell, MDC_MB_INTRA);
    const Sources first = sources_of(cells, cell, 0, prediction->field_picture);
    const Sources second = sources_of(cells, cell, 1, prediction->field_picture);
    for (int i = 0; i < 3 + tall; i++) {
        const MdcWords mean =
            mdc_mean(unmoved_tap(prediction, offsets[i], first), unmoved_tap(prediction, offsets[i], second));
        const MdcWords samples = mdc_saturated_sum(residuals[i], mean & is_predicted);
        mdc_store_words(prediction->images + prediction->target + offsets[i],
                        mdc_lesser(mdc_greater(samples, mdc_each_word(0)), mdc_each_word(MDC_WHITE)));
    }
}

/* All windows of a span are found first, so that no load waits for its address. A row's last four cells may overlap
 * those before. */
MDC_WORDS_INLINE void predict_rows(const MdcCells cells, const MdcPrediction prediction, int tall)
{
    enum { SPAN = 128, MOST_GROUPS = SPAN / GROUP };
    Windows luma[MOST_GROUPS], chroma[MOST_GROUPS];
    int columns[MOST_GROUPS];
    for (int row = 0; row < cells.rows; row++) {
        for (int first = 0; first < cells.columns; first += SPAN) {
            const int end = first + SPAN < cells.columns ? first + SPAN : cells.columns;
            int groups = 0;
            for (int next = first; next < end; next += FOUR) {
                const int column = next + FOUR < end ? next : end - FOUR, cell = row * cells.columns + column;
                mdc_prefetch(cells.motion + cell);
                mdc_prefetch(cells.residual + cell);
                if (!have_vectors(&cells, cell)) {
                    predict_unmoved(&cells, &prediction, row, column, tall);
                    continue;
                }
                for (int part = 0; part < FOUR; part += GROUP, groups++) {
                    columns[groups] = column + part;
                    find_windows(&cells, &prediction, row, column + part, tall, luma + groups, chroma + groups);
                }
            }
            for (int i = 0; i < groups; i++)
                predict_group(&cells, &prediction, row, columns[i], tall, luma + i, chroma + i);
        }
    }
}

MDC_WORDS_INLINE void predict_picture(const MdcCells *cells, const MdcPrediction *prediction)
{
    if (prediction->chroma_422)
        predict_rows(*cells, *prediction, 1);
    else if (prediction->field_picture) /* the same call, but each copy knows the answer */
        predict_rows(*cells, *prediction, 0);
    else
        predict_rows(*cells, *prediction, 0);
}

#endif
