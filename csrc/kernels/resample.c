#include "kernels/resample.h"

#include <stdlib.h>
#include <string.h>

#include "words.h"

enum {
    SHUFFLE = 16,               /* source bytes within reach of one byte shuffle */
    STRIP = 16,                 /* output columns in a vector */
    MAX_VECTOR_ROWS = 544,      /* a strip of every source row stays on the stack */
    MAX_VECTOR_WEIGHT = 64,     /* two products fit a signed 16-bit word */
    MAX_VECTOR_ROW_TOTAL = 257, /* a row's weighted sum fits an unsigned one */
    MAX_VECTOR_TOTAL = 16000    /* single precision still divides exactly */
};

/* Output sample i is the sum over t of weights[i * taps + t] * source[first[i] + t], divided by total. */
typedef struct {
    int source_size, size, total;
    int taps; /* a multiple of four, for the vector code; those past count[i] are zero */
    int *first, *count;
    int16_t *weights;
} Axis;

/* Two taps for each column of a strip; each half of the strip picks them from its own SHUFFLE source bytes. */
typedef struct {
    uint8_t picks[2 * STRIP];
    int8_t weights[2 * STRIP];
    int offsets[2];
} Step;

struct MdcResamplePlan {
    Axis across, down;
    Step *steps; /* NULL if the sizes are beyond the vector code */
    int *strip_starts;
};

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

static int common_divisor(int a, int b)
{
    return b ? common_divisor(b, a % b) : a;
}

static int plan_axis(Axis *axis, int source_size, int size)
{
    const int divisor = common_divisor(source_size, size);
    const int output_length = source_size / divisor, source_length = size / divisor;
    axis->source_size = source_size;
    axis->size = size;
    axis->total = output_length;
    axis->taps = (source_size / size + 5) & ~3;
    axis->first = calloc((size_t)size, sizeof *axis->first);
    axis->count = calloc((size_t)size, sizeof *axis->count);
    axis->weights = calloc((size_t)size * (size_t)axis->taps, sizeof *axis->weights);
    if (!axis->first || !axis->count || !axis->weights)
        return 0;
    for (int i = 0; i < size; i++) {
        const int end = (i + 1) * output_length;
        axis->first[i] = i * output_length / source_length;
        for (int position = i * output_length; position < end;) {
            const int next = smaller((position / source_length + 1) * source_length, end);
            axis->weights[i * axis->taps + axis->count[i]++] = (int16_t)(next - position);
            position = next;
        }
    }
    return 1;
}

/* Fills one half of a step with the leftmost taps that are not yet taken. Returns how many it took. */
static int take_taps(const Axis *axis, int first_column, int half, int *taken, Step *step)
{
    const int begin = half * STRIP / 2, end = smaller(begin + STRIP / 2, axis->size - first_column);
    const int *first = axis->first + first_column, *count = axis->count + first_column;
    int offset = axis->source_size > SHUFFLE ? axis->source_size - SHUFFLE : 0, took = 0;
    for (int i = begin; i < end; i++)
        if (taken[i] < count[i])
            offset = smaller(offset, first[i] + taken[i]);
    step->offsets[half] = offset;
    for (int i = begin; i < end; i++)
        for (int slot = 2 * i; slot < 2 * i + 2 && taken[i] < count[i] && first[i] + taken[i] < offset + SHUFFLE;
             slot++) {
            step->picks[slot] = (uint8_t)(first[i] + taken[i] - offset);
            step->weights[slot] = (int8_t)axis->weights[(first_column + i) * axis->taps + taken[i]++];
            took++;
        }
    return took;
}

static int plan_steps(MdcResamplePlan *plan)
{
    const Axis *across = &plan->across, *down = &plan->down;
    const int largest_weight = smaller(across->total, across->size * across->total / across->source_size);
    if (down->source_size > MAX_VECTOR_ROWS || largest_weight > MAX_VECTOR_WEIGHT ||
        across->total > MAX_VECTOR_ROW_TOTAL || across->total * down->total > MAX_VECTOR_TOTAL)
        return 1;
    const int strips = (across->size + STRIP - 1) / STRIP;
    plan->steps = calloc((size_t)(across->size * across->taps + 1), sizeof *plan->steps);
    plan->strip_starts = calloc((size_t)strips + 1, sizeof *plan->strip_starts);
    if (!plan->steps || !plan->strip_starts)
        return 0;
    Step *step = plan->steps;
    for (int strip = 0; strip < strips; strip++) {
        int taken[STRIP] = {0};
        while (take_taps(across, strip * STRIP, 0, taken, step) + take_taps(across, strip * STRIP, 1, taken, step))
            step++;
        plan->strip_starts[strip + 1] = (int)(step - plan->steps);
    }
    return 1;
}

static int is_valid_size(int size)
{
    return size >= 1 && size <= MDC_RESAMPLE_MAX_SIZE;
}

MdcResamplePlan *mdc_resample_plan_create(int source_width, int source_height, int width, int height)
{
    if (!is_valid_size(source_width) || !is_valid_size(source_height) || !is_valid_size(width) ||
        !is_valid_size(height))
        return NULL;
    MdcResamplePlan *plan = calloc(1, sizeof *plan);
    if (plan && plan_axis(&plan->across, source_width, width) && plan_axis(&plan->down, source_height, height) &&
        plan_steps(plan))
        return plan;
    mdc_resample_plan_destroy(plan);
    return NULL;
}

static void free_axis(Axis *axis)
{
    free(axis->first);
    free(axis->count);
    free(axis->weights);
}

void mdc_resample_plan_destroy(MdcResamplePlan *plan)
{
    if (!plan)
        return;
    free_axis(&plan->across);
    free_axis(&plan->down);
    free(plan->steps);
    free(plan->strip_starts);
    free(plan);
}

static void resample_plain(const MdcResamplePlan *plan, const uint8_t *source, ptrdiff_t source_stride, uint8_t *target,
                           ptrdiff_t target_stride)
{
    const Axis across = plan->across, down = plan->down;
    const uint32_t total = (uint32_t)across.total * (uint32_t)down.total;
    const double reciprocal = 1.0 / total; /* with the half below, it gives the exact quotient */
    uint32_t columns[MDC_RESAMPLE_MAX_SIZE + 1];
    for (int y = 0; y < down.size; y++) {
        memset(columns, 0, (size_t)(across.source_size + 1) * sizeof *columns);
        for (int tap = 0; tap < down.count[y]; tap++) {
            const uint8_t *row = source + (down.first[y] + tap) * source_stride;
            const uint16_t weight = (uint16_t)down.weights[y * down.taps + tap];
            for (int x = 0; x < across.source_size; x++)
                columns[x] += (uint32_t)weight * row[x];
        }
        for (int x = 0; x < across.size; x++) {
            const int16_t *const weights = across.weights + x * across.taps;
            const uint32_t *const terms = columns + across.first[x];
            uint32_t sum = total / 2 + (uint32_t)weights[0] * terms[0] + (uint32_t)weights[1] * terms[1];
            for (int tap = 2; tap < across.count[x]; tap++)
                sum += (uint32_t)weights[tap] * terms[tap];
            target[y * target_stride + x] = (uint8_t)(int)((sum + 0.5) * reciprocal);
        }
    }
}

#if MDC_HAS_WORDS
enum { WORDS = 8 };

static int suits_words(const MdcResamplePlan *plan)
{
    return plan->across.source_size >= WORDS && plan->across.size >= WORDS &&
           plan->down.total <= MAX_VECTOR_ROW_TOTAL && plan->across.total * plan->down.total <= MAX_VECTOR_TOTAL;
}

/* The sums come out less 32768, which makes them signed. The last vector may overlap the one before. */
MDC_INLINE void sum_down(const Axis *down, int y, const uint8_t *source, ptrdiff_t stride, int width, int16_t *sums)
{
    for (int tap = 0; tap < down->count[y]; tap++) {
        const uint8_t *const row = source + (down->first[y] + tap) * stride;
        const MdcWords weight = mdc_each_word(down->weights[y * down->taps + tap]), start = mdc_each_word(INT16_MIN);
        const int last = width - WORDS;
        const MdcWords last_sums = tap ? mdc_load_words(sums + last) : start;
        for (int x = 0; x < last; x += WORDS)
            mdc_store_words(sums + x, mdc_wrapping_sum(tap ? mdc_load_words(sums + x) : start,
                                                       mdc_wrapping_product(mdc_load_widened(row + x), weight)));
        mdc_store_words(sums + last,
                        mdc_wrapping_sum(last_sums, mdc_wrapping_product(mdc_load_widened(row + last), weight)));
    }
}

MDC_INLINE MdcWords two_fours(const int16_t *first, const int16_t *second)
{
    uint64_t fours[2];
    memcpy(&fours[0], first, sizeof *fours);
    memcpy(&fours[1], second, sizeof *fours);
    return (MdcWords)(MdcFours){fours[0], fours[1]};
}

/* Four output samples from `x` on. */
MDC_INLINE MdcPairs average_across(const Axis *across, int taps, int x, const int16_t *sums, int total)
{
    typedef float Floats __attribute__((vector_size(16)));
    const int *const first = across->first + x;
    MdcPairs halves[2] = {{0}};
    for (int tap = 0; tap < taps; tap += 4) {
        const int16_t *const weights = across->weights + x * taps + tap;
        for (int i = 0; i < 4; i += 2)
            halves[i / 2] += mdc_dot_pairs(two_fours(sums + first[i] + tap, sums + first[i + 1] + tap),
                                           two_fours(weights + i * taps, weights + (i + 1) * taps));
    }
    const MdcPairs whole = (MdcPairs)MDC_PICK_PAIRS(halves[0], halves[1], 0, 2, 4, 6) +
                           (MdcPairs)MDC_PICK_PAIRS(halves[0], halves[1], 1, 3, 5, 7) + 32768 * across->total;
    const Floats rounded = __builtin_convertvector(whole, Floats) + ((float)(total / 2) + 0.5f);
    return __builtin_convertvector(rounded * (1.0f / (float)total), MdcPairs);
}

MDC_INLINE void resample_in_words(const Axis across, const Axis down, int taps, const uint8_t *source,
                                  ptrdiff_t source_stride, uint8_t *target, ptrdiff_t target_stride)
{
    int16_t sums[2 * MDC_RESAMPLE_MAX_SIZE]; /* with room for taps of weight zero */
    memset(sums + across.source_size, 0, (size_t)taps * sizeof *sums);
    const int total = across.total * down.total;
    for (int y = 0; y < down.size; y++) {
        sum_down(&down, y, source, source_stride, across.source_size, sums);
        for (int next = 0; next < across.size; next += WORDS) {
            const int x = smaller(next, across.size - WORDS);
            mdc_store_narrowed(target + y * target_stride + x,
                               mdc_saturated_words(average_across(&across, taps, x, sums, total),
                                                   average_across(&across, taps, x + 4, sums, total)));
        }
    }
}
#endif

#if MDC_X86
/* The sums come out less 32768, which makes them signed. */
MDC_AVX2 MDC_INLINE void sum_across(const Step *step, int is_first, const uint8_t *source, ptrdiff_t stride, int rows,
                                    __m256i *sums)
{
    const __m256i picks = _mm256_loadu_si256((const __m256i *)step->picks);
    const __m256i weights = _mm256_loadu_si256((const __m256i *)step->weights);
    const uint8_t *low = source + step->offsets[0], *high = source + step->offsets[1];
    MDC_UNROLL
    for (int y = 0; y < rows; y++) {
        const __m256i bytes =
            _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128((const __m128i *)(low + y * stride))),
                                    _mm_loadu_si128((const __m128i *)(high + y * stride)), 1);
        const __m256i products = _mm256_maddubs_epi16(_mm256_shuffle_epi8(bytes, picks), weights);
        sums[y] = _mm256_add_epi16(is_first ? _mm256_set1_epi16(INT16_MIN) : sums[y], products);
    }
}

MDC_AVX2 MDC_INLINE __m256i divide(__m256i sums, __m256 bias, __m256 reciprocal)
{
    return _mm256_cvttps_epi32(_mm256_mul_ps(_mm256_add_ps(_mm256_cvtepi32_ps(sums), bias), reciprocal));
}

MDC_AVX2 MDC_INLINE void average_down(const Axis down, int total, const __m256i *sums, int columns, uint8_t *target,
                                      ptrdiff_t stride)
{
    const __m256 bias = _mm256_set1_ps((float)(total / 2) + 0.5f), reciprocal = _mm256_set1_ps(1.0f / (float)total);
    const __m256i unsigned_again = _mm256_set1_epi32(32768 * down.total);
    for (int y = 0; y < down.size; y++) {
        const __m256i *rows = sums + down.first[y];
        __m256i low = unsigned_again, high = unsigned_again;
        int tap = 0;
        do {
            int32_t pair;
            memcpy(&pair, down.weights + y * down.taps + tap, sizeof pair);
            const __m256i weights = _mm256_set1_epi32(pair);
            low = _mm256_add_epi32(low, _mm256_madd_epi16(_mm256_unpacklo_epi16(rows[tap], rows[tap + 1]), weights));
            high = _mm256_add_epi32(high, _mm256_madd_epi16(_mm256_unpackhi_epi16(rows[tap], rows[tap + 1]), weights));
        } while ((tap += 2) < down.count[y]);
        const __m256i words = _mm256_packs_epi32(divide(low, bias, reciprocal), divide(high, bias, reciprocal));
        const __m128i bytes = _mm_packus_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
        if (columns == STRIP) {
            _mm_storeu_si128((__m128i *)(target + y * stride), bytes);
        } else {
            uint8_t tail[STRIP];
            _mm_storeu_si128((__m128i *)tail, bytes);
            memcpy(target + y * stride, tail, (size_t)columns);
        }
    }
}

MDC_AVX2 static void resample_avx2(const MdcResamplePlan *plan, const uint8_t *source, ptrdiff_t source_stride,
                                   uint8_t *target, ptrdiff_t target_stride)
{
    const int rows = plan->down.source_size, total = plan->across.total * plan->down.total;
    uint8_t padded[MAX_VECTOR_ROWS * SHUFFLE];
    if (plan->across.source_size < SHUFFLE) {
        memset(padded, 0, (size_t)rows * SHUFFLE);
        for (int y = 0; y < rows; y++)
            memcpy(padded + y * SHUFFLE, source + y * source_stride, (size_t)plan->across.source_size);
        source = padded;
        source_stride = SHUFFLE;
    }
    __m256i sums[MAX_VECTOR_ROWS + 1];
    sums[rows] = _mm256_setzero_si256(); /* the partner, of weight zero, of an odd last tap */
    for (int strip = 0, x = 0; x < plan->across.size; strip++, x += STRIP) {
        const Step *step = plan->steps + plan->strip_starts[strip], *end = plan->steps + plan->strip_starts[strip + 1];
        sum_across(step, 1, source, source_stride, rows, sums);
        while (++step < end)
            sum_across(step, 0, source, source_stride, rows, sums);
        if (plan->across.size - x >= STRIP)
            average_down(plan->down, total, sums, STRIP, target + x, target_stride);
        else
            average_down(plan->down, total, sums, plan->across.size - x, target + x, target_stride);
    }
}
#endif

void mdc_resample(const MdcResamplePlan *plan, const uint8_t *source, ptrdiff_t source_stride, uint8_t *target,
                  ptrdiff_t target_stride)
{
#if MDC_X86
    if (plan->steps && mdc_cpu_level() >= MDC_CPU_AVX2) {
        resample_avx2(plan, source, source_stride, target, target_stride);
        return;
    }
#endif
#if MDC_HAS_WORDS
    if (suits_words(plan) && mdc_cpu_level() >= MDC_CPU_PLAIN) {
        if (plan->across.taps == 4) /* the usual number, as a constant that the compiler can unroll */
            resample_in_words(plan->across, plan->down, 4, source, source_stride, target, target_stride);
        else
            resample_in_words(plan->across, plan->down, plan->across.taps, source, source_stride, target,
                              target_stride);
        return;
    }
#endif
    resample_plain(plan, source, source_stride, target, target_stride);
}
