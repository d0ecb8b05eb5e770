#include "bitstream/prediction.h"

#include "bitstream/prediction_kernels.h"

/* A cell is the mean of two predictions: its first vector in the first direction that it uses, and its second
 * vector in the last. That is exact but for field motion in both directions, where it takes two of four. */
MDC_INLINE int direction_of(unsigned type, int vector)
{
    return vector ? !!(type & MDC_MB_BACKWARD) : !(type & MDC_MB_FORWARD);
}

MDC_INLINE int32_t reference_of(const MdcPrediction *prediction, unsigned type, unsigned fields, int vector)
{
    const int direction = direction_of(type, vector);
    return prediction->references[direction][fields >> (2 * direction + vector) & 1];
}

MDC_INLINE int clamp(int value, int highest)
{
    return value < 0 ? 0 : value > highest ? highest : value;
}

/* `weight` is b's share of 32768. */
MDC_INLINE int blend(int a, int b, int weight)
{
    return a + (((b - a) * weight + 0x4000) >> 15);
}

/* Bilinear steps blur, and chroma, whose residuals are seldom coded, is not sharpened again until the next I picture.
 * Weights half-way to 3w^2 - 2w^3 blur less; for luma they measure no better. */
MDC_INLINE int eased(int weight)
{
    return weight - (blend(0, blend(0, weight, 0x7FFF - weight), 0x7FFF - 2 * weight) >> 1);
}

/* Two samples, of two neighbours or of a Cb and a Cr, from a window's top two rows. */
MDC_INLINE void interpolate(const int16_t *window, int stride, int step, int weight_x, int weight_y, int out[2])
{
    int between[4];
    for (int i = 0; i < 2 + step; i++)
        between[i] = blend(window[i], window[i + stride], weight_y);
    for (int i = 0; i < 2; i++)
        out[i] = blend(between[i], between[i + step], weight_x);
}

MDC_INLINE void predict_tap(const MdcCells *cells, const int16_t *image, int row, int column, MdcVector vector,
                            int tall, int samples[8])
{
    const int stride = 2 * cells->columns, right = 32 * (cells->columns - 1), bottom = 32 * (cells->rows - 1);
    const int x = clamp(32 * column + vector.x, right), y = clamp(32 * row + vector.y, bottom);
    for (int i = 0; i < 2; i++)
        interpolate(image + ((y >> 4) + i) * stride + (x >> 4), stride, 1, (x & 15) << 11, (y & 15) << 11,
                    samples + 2 * i);
    /* Chroma vectors are halved towards zero. */
    const int chroma_x = clamp(32 * column + vector.x / 2 * 2, right);
    const int chroma_y = tall ? 2 * y : clamp(32 * row + vector.y / 2 * 2, bottom);
    const int16_t *const chroma = image + (2 * cells->rows + (chroma_y >> 5)) * stride + (chroma_x >> 5) * 2;
    for (int i = 0; i <= tall; i++)
        interpolate(chroma + i * stride, stride, 2, eased((chroma_x & 31) << 10), eased((chroma_y & 31) << 10),
                    samples + 4 + 2 * i);
}

MDC_INLINE void predict_cell(const MdcCells *cells, const MdcPrediction *prediction, int row, int column, int tall,
                             int samples[8])
{
    const int cell = row * cells->columns + column;
    const unsigned type = cells->type[cell], fields = prediction->field_picture ? cells->reference_fields[cell] : 0;
    const int16_t *const first = prediction->images + reference_of(prediction, type, fields, 0);
    predict_tap(cells, first, row, column, cells->motion[cell].vectors[direction_of(type, 0)][0], tall, samples);
    if (direction_of(type, 0) == direction_of(type, 1) && !(type & MDC_MB_FIELD_MOTION))
        return;
    int others[8];
    const int16_t *const second = prediction->images + reference_of(prediction, type, fields, 1);
    predict_tap(cells, second, row, column, cells->motion[cell].vectors[direction_of(type, 1)][1], tall, others);
    for (int i = 0; i < 6 + 2 * tall; i++)
        samples[i] = (samples[i] + others[i] + 1) >> 1;
}

MDC_INLINE void predict_plain(const MdcCells cells, const MdcPrediction prediction, int tall)
{
    const int stride = 2 * cells.columns;
    for (int row = 0; row < cells.rows; row++) {
        int16_t *const luma = prediction.images + prediction.target + 2 * row * stride;
        int16_t *const chroma = prediction.images + prediction.target + (2 * cells.rows + (row << tall)) * stride;
        for (int column = 0, cell = row * cells.columns; column < cells.columns; column++, cell++) {
            int samples[8] = {0};
            if (!(cells.type[cell] & MDC_MB_INTRA))
                predict_cell(&cells, &prediction, row, column, tall, samples);
            for (int i = 0; i < 6 + 2 * tall; i++)
                (i < 4 ? luma : chroma)[(i >> 1 & 1) * stride + 2 * column + (i & 1)] =
                    (int16_t)clamp(samples[i] + cells.residual[cell].samples[i], MDC_WHITE);
        }
    }
}

void mdc_predict(const MdcCells *cells, const MdcPrediction *prediction)
{
#if MDC_X86
    if (mdc_cpu_level() >= MDC_CPU_AVX2 && cells->columns >= MDC_PREDICTED_TOGETHER) {
        mdc_predict_avx2(cells, prediction);
        return;
    }
#endif
#if MDC_HAS_WORDS
    if (mdc_cpu_level() >= MDC_CPU_PLAIN && cells->columns >= MDC_PREDICTED_TOGETHER) {
        mdc_predict_in_words(cells, prediction);
        return;
    }
#endif
    if (prediction->chroma_422)
        predict_plain(*cells, *prediction, 1);
    else
        predict_plain(*cells, *prediction, 0);
}
