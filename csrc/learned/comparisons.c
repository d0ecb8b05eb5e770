#include "learned/comparisons.h"

#include <assert.h>
#include <math.h>

#include "kernels/twins.h"
#include "learned/arithmetic.h"
#include "learned/matching.h"

const MdcSpan mdc_spans[MDC_SPANS] = {
    {-1, 0, 0}, {-1, 0, 1}, {-2, 0, 2}, {-4, 0, 4}, {-8, 0, 8}, {-16, 0, 16}, {-48, -16, 16},
};

/* The shortest so many spans have those features. */
enum { EXTENT_SPANS = 2, MATCHED_SPANS = 3, LINE_SPANS = 4, SHIFT_SPANS = 4, PATCH_SPANS = 5 };
enum { PLAIN_FEATURES = 111, LOG_FEATURES = MDC_PICTURE_FEATURES - PLAIN_FEATURES };

/* Added to what is compared, so that noise in a flat or still picture counts for little. */
#define LEVEL_FLOOR 0.2f
#define VARIANCE_FLOOR 1.0f
#define DETAIL_FLOOR 6.0f
#define TILE_SAMPLES (MDC_GRID_SIZE / MDC_TILES)

/* Sizes enter the model as logarithms, so that a ratio of two is a difference. */
typedef struct {
    float *plain, *logged;
} Writer;

MDC_INLINE void put(Writer *writer, float value)
{
    *writer->plain++ = value;
}

MDC_INLINE void put_log(Writer *writer, float value)
{
    *writer->logged++ = value;
}

MDC_INLINE float level_of(int sum, int samples)
{
    return (float)sum * (1.0f / (float)samples) + LEVEL_FLOOR;
}

MDC_INLINE float mean_level(const MdcTiles *tiles)
{
    return level_of(mdc_word_sum(tiles->sums, MDC_TILES), MDC_GRID_SIZE);
}

/* Low beside the plain mean where only a part of the picture counts. */
MDC_INLINE float mean_log_level(const MdcTiles *tiles)
{
    int32_t sum = 0;
    MDC_KEEP_LOOP
    for (int i = 0; i < MDC_TILES; i++)
        sum += mdc_fixed_log2(level_of(tiles->sums[i], TILE_SAMPLES));
    return (float)sum * (1.0f / (256 * MDC_TILES));
}

MDC_INLINE void put_tiles(Writer *writer, const MdcTiles *tiles)
{
    put_log(writer, mean_level(tiles));
    put_log(writer, level_of(mdc_word_max(tiles->sums, MDC_TILES), TILE_SAMPLES));
    put(writer, mean_log_level(tiles));
}

MDC_INLINE void put_frame(Writer *writer, const MdcSketch *frame)
{
    const float deviation = sqrtf(frame->variance);
    put(writer, frame->mean);
    put(writer, deviation);
    put(writer, frame->flat_share);
    put_log(writer, deviation + LEVEL_FLOOR);
    put_log(writer, fabsf(frame->mean - 16) + 1);
    put_log(writer, frame->detail_energy + DETAIL_FLOOR);
    put_log(writer, frame->saturation + LEVEL_FLOOR);
    put_log(writer, frame->chroma_contrast + LEVEL_FLOOR);
    put_log(writer, frame->seams[0]);
    put_log(writer, frame->seams[1]);
    put_log(writer, frame->slopes[0] + LEVEL_FLOOR);
    put_log(writer, frame->slopes[1] + LEVEL_FLOOR);
    put_tiles(writer, &frame->texture);
}

MDC_INLINE const MdcPair *pair_of(const MdcTileKernels *kernels, const MdcSketch *a, MdcSketch *b, int lag)
{
    MdcPair *const pair = &b->pairs[lag];
    if (pair->earlier != a) {
        const float luma = mdc_mean_product(a->centred, b->centred) - a->centred_mean * b->centred_mean;
        pair->earlier = a;
        pair->products = (MdcProducts){luma, mdc_mean_product(a->detail, b->detail)};
        pair->difference = kernels->difference(a->thumbnail, b->thumbnail, MDC_GRID_ROWS);
    }
    return pair;
}

/* One less the correlation. */
MDC_INLINE float unlikeness(float product, float first_energy, float second_energy, float floor)
{
    const float value = 1 - (product + floor) / sqrtf((first_energy + floor) * (second_energy + floor));
    return value > 0 ? value : 0;
}

MDC_INLINE void put_histogram_distances(Writer *writer, const MdcSketch *a, const MdcSketch *b)
{
    int whole = 0;
    MDC_KEEP_LOOP
    for (int bin = 0; bin < MDC_LUMA_BINS; bin++) {
        int difference = 0;
        for (int quarter = 0; quarter < 4; quarter++)
            difference += a->luma_levels[quarter][bin] - b->luma_levels[quarter][bin];
        whole += abs(difference);
    }
    const void *const luma[2] = {a->luma_levels, b->luma_levels}, *const chroma[2] = {a->chroma_levels,
                                                                                      b->chroma_levels};
    put_log(writer, level_of(whole, MDC_GRID_SIZE));
    put_log(writer, level_of(mdc_word_distance(luma[0], luma[1], 4 * MDC_LUMA_BINS), MDC_GRID_SIZE));
    put_log(writer, level_of(mdc_word_distance(chroma[0], chroma[1], 8 * MDC_CHROMA_BINS), MDC_GRID_SIZE / 4));
}

MDC_INLINE float signed_root(float value)
{
    return copysignf(sqrtf(fabsf(value)), value);
}

MDC_INLINE void put_pair(Writer *writer, const MdcTileKernels *kernels, const MdcSketch *a, const MdcSketch *b,
                         const MdcPair *pair)
{
    const MdcProducts ab = pair->products;
    const MdcTiles colour =
        kernels->difference(a->thumbnail + MDC_GRID_SIZE, b->thumbnail + MDC_GRID_SIZE, MDC_GRID_ROWS / 2);
    const float deviations[2] = {sqrtf(a->variance), sqrtf(b->variance)};
    put_tiles(writer, &pair->difference);
    put_log(writer, mean_level(&colour));
    put_log(writer, unlikeness(ab.luma, a->variance, b->variance, VARIANCE_FLOOR) + 0.002f);
    put(writer, sqrtf(unlikeness(ab.detail, a->detail_energy, b->detail_energy, DETAIL_FLOOR)));
    put(writer, signed_root(b->mean - a->mean));
    put(writer, signed_root((deviations[1] - deviations[0]) / (deviations[0] + deviations[1] + 1)));
    put_histogram_distances(writer, a, b);
}

/* The cosine between m - a and b - m, from products: 1 in a dissolve or fade, 0 in a wipe, below 0 in noise. */
MDC_INLINE float straightness(float aa, float mm, float bb, float am, float mb, float ab, float floor)
{
    const float first = fabsf(aa + mm - 2 * am), second = fabsf(mm + bb - 2 * mb);
    return (am + mb - mm - ab) / sqrtf((first + floor) * (second + floor));
}

/* The share of m's detail that no mixture of a and b explains. */
MDC_INLINE float unexplained(float aa, float mm, float bb, float am, float mb, float ab)
{
    aa = aa * 1.001f + DETAIL_FLOOR;
    bb = bb * 1.001f + DETAIL_FLOOR;
    const float explained = (am * am * bb - 2 * am * mb * ab + mb * mb * aa) / (aa * bb - ab * ab);
    return sqrtf(fabsf(mm - explained) / (mm + DETAIL_FLOOR));
}

MDC_INLINE void put_triple(Writer *writer, const MdcTileKernels *kernels, MdcSpanSketches span, const MdcPair *whole,
                           int half_lag)
{
    const MdcSketch *const a = span.first, *const m = span.middle, *const b = span.last;
    /* A copy, since both halves are in the same place where the video's end makes m and b one frame. */
    const MdcPair first_half = *pair_of(kernels, a, span.middle, half_lag);
    const MdcPair *const second_half = pair_of(kernels, m, span.last, half_lag);
    const MdcTiles nearer = kernels->nearer(a->thumbnail, m->thumbnail, b->thumbnail);
    const MdcProducts am = first_half.products, mb = second_half->products, ab = whole->products;
    const float first = mean_level(&first_half.difference), second = mean_level(&second_half->difference);
    const float per_way = 1 / (first + second);
    const int apart = mdc_word_distance(first_half.difference.sums, second_half->difference.sums, MDC_TILES);
    put(writer, first * per_way);
    put(writer, (mean_level(&whole->difference) + LEVEL_FLOOR) * per_way);
    put(writer, mean_level(&nearer) / (first < second ? first : second));
    put(writer, ((float)apart / MDC_GRID_SIZE - fabsf(first - second)) * per_way);
    put(writer, straightness(a->variance, m->variance, b->variance, am.luma, mb.luma, ab.luma, 0.3f));
    const float aa = a->detail_energy, mm = m->detail_energy, bb = b->detail_energy;
    put(writer, straightness(aa, mm, bb, am.detail, mb.detail, ab.detail, DETAIL_FLOOR));
    put(writer, unexplained(aa, mm, bb, am.detail, mb.detail, ab.detail));
    put_log(writer, (mm + DETAIL_FLOOR) / (0.5f * (aa + bb) + DETAIL_FLOOR));
}

/* How far the whole picture has slid along one axis, and how much of the change that explains. */
MDC_INLINE void put_slide(Writer *writer, const uint8_t *a, const uint8_t *b, int lines)
{
    enum { WINDOW = 16 };
    const int reach = (lines - WINDOW) / 2, still = mdc_distance_of_16(a + reach, b + reach);
    int best = still << 4;
    for (int shift = -reach; shift <= reach; shift++) {
        const int candidate = mdc_distance_of_16(a + reach + shift, b + reach) << 4 | abs(shift);
        best = candidate < best ? candidate : best;
    }
    const float gain = (float)(still - (best >> 4)) / (float)(still + WINDOW);
    put(writer, gain * sqrtf((float)(best & 15)));
}

/* How much of the picture has changed, and where: a new slide's text spreads, a pointer or a subtitle does not. */
MDC_INLINE void put_extent(Writer *writer, const uint8_t *a, const uint8_t *b, const MdcLineSums *lines)
{
    enum { FAINT = 5, PLAIN = 24, CHANGED_LINE = 24 };
    uint16_t faint = 0, plain = 0;
    for (int i = 0; i < MDC_GRID_SIZE; i++) {
        const uint8_t apart = mdc_distance(a[i], b[i]);
        faint = (uint16_t)(faint + (apart > FAINT));
        plain = (uint16_t)(plain + (apart > PLAIN));
    }
    int columns = 0, rows = 0, moment = 0;
    MDC_KEEP_LOOP
    for (int i = 0; i < MDC_GRID_COLUMNS; i++) {
        columns += lines->columns[i] > CHANGED_LINE;
        rows += lines->rows[i] > CHANGED_LINE;
        moment += lines->rows[i] * (2 * i + 1 - MDC_GRID_ROWS);
    }
    put_log(writer, (float)faint + 2);
    put_log(writer, (float)plain + 2);
    put(writer, (float)columns);
    put(writer, (float)rows);
    put(writer, (float)moment / (float)(mdc_word_sum(lines->rows, MDC_GRID_COLUMNS) + 100));
}

MDC_INLINE void picture_features(const MdcSpanSketches *spans, float *features)
{
    const MdcTileKernels *const kernels = mdc_tile_kernels();
    Writer writer = {features, features + PLAIN_FEATURES};
    put_frame(&writer, spans[0].last);
    for (int index = 0; index < MDC_SPANS; index++) {
        const MdcSketch *const a = spans[index].first, *const b = spans[index].last;
        const MdcPair *const whole = pair_of(kernels, a, spans[index].last, index); /* a span's lag is 2 ** index */
        put_pair(&writer, kernels, a, b, whole);
        if (index > 0)
            put_triple(&writer, kernels, spans[index], whole, index - 1);
        if (index < MATCHED_SPANS) {
            const MdcTiles unmatched = kernels->best_match(a->normalised, b->normalised);
            put_log(&writer, mean_level(&unmatched));
            put(&writer, mean_log_level(&unmatched));
            put_slide(&writer, a->profiles[0], b->profiles[0], MDC_GRID_COLUMNS);
            put_slide(&writer, a->profiles[1], b->profiles[1], MDC_GRID_ROWS);
        }
        if (index < LINE_SPANS) {
            MdcLineSums lines;
            kernels->lines(a->thumbnail, b->thumbnail, MDC_GRID_COLUMNS, &lines);
            put_log(&writer, mdc_peak(lines.columns, MDC_GRID_COLUMNS));
            put_log(&writer, mdc_peak(lines.rows, MDC_GRID_ROWS));
            if (index < EXTENT_SPANS)
                put_extent(&writer, a->thumbnail, b->thumbnail, &lines);
        }
        if (index < SHIFT_SPANS) {
            mdc_shift_features(&a->signature, &b->signature, writer.plain);
            writer.plain += MDC_SHIFT_FEATURES;
        }
        if (index < PATCH_SPANS) {
            mdc_patch_features(&a->signature, &b->signature, writer.plain);
            writer.plain += MDC_PATCH_FEATURES;
        }
    }
    assert(writer.plain == features + PLAIN_FEATURES && writer.logged == features + MDC_PICTURE_FEATURES);
    for (int i = PLAIN_FEATURES; i < MDC_PICTURE_FEATURES; i++)
        features[i] = mdc_log2(features[i]);
}

MDC_DEFINE_TWINS(mdc_picture_features, picture_features, (const MdcSpanSketches spans[MDC_SPANS], float *features),
                 (spans, features))
