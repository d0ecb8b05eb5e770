#include "learned/network.h"

#include <stdlib.h>
#include <string.h>

#include "kernels/twins.h"
#include "words.h"

/* Rows that pass through a layer together, while its weights are in the cache. Kernels take up to four at once. */
#define BLOCK_ROWS 64
#define GROUP MDC_OUTPUT_GROUP

struct MdcNetwork {
    MdcLayer layers[MDC_MOST_LAYERS];
    int16_t *inputs[MDC_MOST_LAYERS + 1];     /* of each layer: 2 * dilation earlier rows, then the block's */
    int16_t *scalar_weights[MDC_MOST_LAYERS]; /* [outputs][taps * inputs], for the scalar code */
    int16_t *memory;                          /* for these and the layers' weights */
    int count;
    const float *offsets, *scales;
};

/* One group of a layer's outputs. The pointers are to the first row's values. */
typedef struct {
    const MdcLayer *layer;
    const int16_t *weights, *input, *addend;
    const int32_t *biases;
    int16_t *output;
} Group;

static int taps_of(const MdcLayer *layer)
{
    return layer->dilation ? 3 : 1;
}

static void order_by_output(const MdcLayer *layer, int16_t *weights)
{
    const int length = taps_of(layer) * layer->inputs;
    const int16_t *pair = layer->weights;
    for (int first = 0; first < layer->outputs; first += GROUP)
        for (int k = 0; k < length; k += 2)
            for (int output = first; output < first + GROUP; output++, pair += 2)
                memcpy(weights + output * length + k, pair, 2 * sizeof *pair);
}

static size_t weight_count(const MdcLayer *layer)
{
    return (size_t)(taps_of(layer) * layer->inputs * layer->outputs);
}

/* Of layer `index`; after the last, of its outputs. */
static size_t input_count(const MdcLayer *layers, int count, int index)
{
    if (index == count)
        return (size_t)(BLOCK_ROWS * layers[index - 1].outputs);
    return (size_t)((2 * layers[index].dilation + BLOCK_ROWS) * layers[index].inputs);
}

/* A load that straddles two lines of the cache takes twice as long. */
static int16_t *on_a_cache_line(int16_t *place)
{
    return place + -(uintptr_t)place % MDC_CACHE_LINE / sizeof *place;
}

MdcNetwork *mdc_network_create(const MdcLayer *layers, int count, const float *offsets, const float *scales)
{
    size_t words = 0;
    for (int i = 0; i <= count; i++)
        words += input_count(layers, count, i) + (i < count ? 2 * weight_count(&layers[i]) : 0) + MDC_CACHE_LINE;
    MdcNetwork *const network = calloc(1, sizeof *network);
    if (!network || !(network->memory = calloc(words, sizeof *network->memory))) {
        free(network);
        return NULL;
    }
    network->count = count;
    network->offsets = offsets;
    network->scales = scales;
    int16_t *next = network->memory;
    for (int i = 0; i <= count; i++) {
        network->inputs[i] = on_a_cache_line(next);
        next = network->inputs[i] + input_count(layers, count, i);
    }
    for (int i = 0; i < count; i++) {
        next = on_a_cache_line(next);
        network->layers[i] = layers[i];
        network->layers[i].weights = memcpy(next, layers[i].weights, weight_count(&layers[i]) * sizeof *next);
        network->scalar_weights[i] = next + weight_count(&layers[i]);
        order_by_output(&layers[i], network->scalar_weights[i]);
        next += 2 * weight_count(&layers[i]);
    }
    return network;
}

void mdc_network_destroy(MdcNetwork *network)
{
    if (network)
        free(network->memory);
    free(network);
}

MDC_INLINE int16_t saturate(int32_t value)
{
    return (int16_t)(value < INT16_MIN ? INT16_MIN : value > INT16_MAX ? INT16_MAX : value);
}

/* Unsigned, to wrap as the vector code does. Compilers know this loop as a dot product. */
MDC_INLINE void add_products(uint32_t sums[4], const int16_t *input, const int16_t *weights, int count, size_t stride)
{
    uint32_t a = 0, b = 0, c = 0, d = 0;
    MDC_WIDEN
    for (size_t k = 0; k < (size_t)count; k++) {
        a += (uint32_t)(input[k] * weights[k]);
        b += (uint32_t)(input[k] * weights[stride + k]);
        c += (uint32_t)(input[k] * weights[2 * stride + k]);
        d += (uint32_t)(input[k] * weights[3 * stride + k]);
    }
    sums[0] += a, sums[1] += b, sums[2] += c, sums[3] += d;
}

static void apply_scalar(const Group *group, size_t rows)
{
    const MdcLayer *const layer = group->layer;
    const size_t inputs = (size_t)layer->inputs, taps = (size_t)taps_of(layer), length = taps * inputs;
    for (size_t row = 0; row < rows; row++) {
        uint32_t sums[GROUP];
        memcpy(sums, group->biases, sizeof sums);
        for (size_t tap = 0; tap < taps; tap++)
            for (size_t i = 0; i < GROUP; i += 4)
                add_products(sums + i, group->input + (row + tap * (size_t)layer->dilation) * inputs,
                             group->weights + i * length + tap * inputs, layer->inputs, length);
        const size_t at = row * (size_t)layer->outputs;
        for (size_t i = 0; i < GROUP; i++) {
            const int16_t value = saturate((int32_t)sums[i] >> MDC_WEIGHT_BITS);
            group->output[at + i] = group->addend                 ? saturate(value + group->addend[at + i])
                                    : layer->rectify && value < 0 ? 0
                                                                  : value;
        }
    }
}

#if MDC_HAS_WORDS
MDC_INLINE int32_t pair_at(const int16_t *pair)
{
    int32_t both;
    memcpy(&both, pair, sizeof both);
    return both;
}

MDC_INLINE MdcPairs scaled_sums(MdcDotTotals totals, const int32_t *biases)
{
    return (MdcPairs)(mdc_dot_totals(totals) + (MdcUnsignedPairs)mdc_load_words(biases)) >> MDC_WEIGHT_BITS;
}

static void apply_in_words(const Group *group, size_t rows)
{
    const MdcLayer *const layer = group->layer;
    const size_t inputs = (size_t)layer->inputs;
    for (size_t row = 0; row < rows; row++) {
        MdcDotTotals totals[GROUP / 4] = {0};
        const int16_t *weights = group->weights;
        for (int tap = 0; tap < taps_of(layer); tap++) {
            const int16_t *const input = group->input + (row + (size_t)(tap * layer->dilation)) * inputs;
            for (size_t k = 0; k < inputs; k += 2, weights += 2 * GROUP) {
                const MdcWords pair = (MdcWords)((MdcPairs){0} + pair_at(input + k));
                for (int i = 0; i < GROUP / 4; i++)
                    mdc_add_dot_pairs(&totals[i], mdc_load_words(weights + 8 * i), pair);
            }
        }
        MDC_UNROLL
        for (size_t i = 0; i < GROUP; i += 8) {
            const size_t at = row * (size_t)layer->outputs + i;
            MdcWords values = mdc_saturated_words(scaled_sums(totals[i / 4], group->biases + i),
                                                  scaled_sums(totals[i / 4 + 1], group->biases + i + 4));
            if (group->addend)
                values = mdc_saturated_sum(values, mdc_load_words(group->addend + at));
            else if (layer->rectify)
                values = mdc_greater(values, mdc_each_word(0));
            mdc_store_words(group->output + at, values);
        }
    }
}
#endif

#if MDC_X86
MDC_AVX2 MDC_INLINE void finish_16(const Group *group, size_t at, __m256i low, __m256i high)
{
    const __m256i packed =
        _mm256_packs_epi32(_mm256_srai_epi32(low, MDC_WEIGHT_BITS), _mm256_srai_epi32(high, MDC_WEIGHT_BITS));
    __m256i values = _mm256_permute4x64_epi64(packed, 0xD8);
    if (group->addend)
        values = _mm256_adds_epi16(values, _mm256_loadu_si256((const void *)(group->addend + at)));
    else if (group->layer->rectify)
        values = _mm256_max_epi16(values, _mm256_setzero_si256());
    _mm256_storeu_si256((void *)(group->output + at), values);
}

MDC_AVX2 static void apply_avx2(const Group *group, size_t rows)
{
    const MdcLayer *const layer = group->layer;
    const size_t inputs = (size_t)layer->inputs, outputs = (size_t)layer->outputs;
    for (size_t row = 0; row < rows; row += 2) {
        __m256i sums[2][4];
        for (int i = 0; i < 4; i++)
            sums[0][i] = sums[1][i] = _mm256_loadu_si256((const void *)(group->biases + 8 * i));
        const int16_t *weights = group->weights;
        for (int tap = 0; tap < taps_of(layer); tap++) {
            const int16_t *const input = group->input + (row + (size_t)(tap * layer->dilation)) * inputs;
            _Pragma("GCC unroll 4") for (size_t k = 0; k < inputs; k += 2, weights += 2 * GROUP)
            {
                const __m256i first = _mm256_set1_epi32(pair_at(input + k));
                const __m256i second = _mm256_set1_epi32(pair_at(input + inputs + k));
                for (int i = 0; i < 4; i++) {
                    const __m256i eight = _mm256_lddqu_si256((const void *)(weights + 16 * i));
                    sums[0][i] = _mm256_add_epi32(sums[0][i], _mm256_madd_epi16(eight, first));
                    sums[1][i] = _mm256_add_epi32(sums[1][i], _mm256_madd_epi16(eight, second));
                }
            }
        }
        for (size_t i = 0; i < 2; i++) {
            finish_16(group, (row + i) * outputs, sums[i][0], sums[i][1]);
            finish_16(group, (row + i) * outputs + 16, sums[i][2], sums[i][3]);
        }
    }
}

MDC_AVX512 MDC_INLINE void finish_32(const Group *group, size_t at, __m512i low, __m512i high)
{
    const __m512i packed =
        _mm512_packs_epi32(_mm512_srai_epi32(low, MDC_WEIGHT_BITS), _mm512_srai_epi32(high, MDC_WEIGHT_BITS));
    __m512i values = _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), packed);
    if (group->addend)
        values = _mm512_adds_epi16(values, _mm512_loadu_si512(group->addend + at));
    else if (group->layer->rectify)
        values = _mm512_max_epi16(values, _mm512_setzero_si512());
    _mm512_storeu_si512(group->output + at, values);
}

MDC_AVX512 static void apply_avx512(const Group *group, size_t rows)
{
    enum { ROWS = 4 };
    const MdcLayer *const layer = group->layer;
    const size_t inputs = (size_t)layer->inputs, outputs = (size_t)layer->outputs;
    for (size_t row = 0; row < rows; row += ROWS) {
        __m512i low[ROWS], high[ROWS];
        for (int i = 0; i < ROWS; i++) {
            low[i] = _mm512_loadu_si512(group->biases);
            high[i] = _mm512_loadu_si512(group->biases + 16);
        }
        const int16_t *weights = group->weights;
        for (int tap = 0; tap < taps_of(layer); tap++) {
            const int16_t *const input = group->input + (row + (size_t)(tap * layer->dilation)) * inputs;
            _Pragma("GCC unroll 4") for (size_t k = 0; k < inputs; k += 2, weights += 2 * GROUP)
            {
                const __m512i first = _mm512_loadu_si512(weights), second = _mm512_loadu_si512(weights + GROUP);
                for (size_t i = 0; i < ROWS; i++) {
                    const __m512i pair = _mm512_set1_epi32(pair_at(input + i * inputs + k));
                    low[i] = _mm512_add_epi32(low[i], _mm512_madd_epi16(first, pair));
                    high[i] = _mm512_add_epi32(high[i], _mm512_madd_epi16(second, pair));
                }
            }
        }
        for (size_t i = 0; i < ROWS; i++)
            finish_32(group, (row + i) * outputs, low[i], high[i]);
    }
}
#endif

static void run_layer(MdcNetwork *network, int index, size_t rows)
{
    void (*apply)(const Group *, size_t) = apply_scalar;
#if MDC_HAS_WORDS
    if (mdc_cpu_level() >= MDC_CPU_PLAIN)
        apply = apply_in_words;
#endif
#if MDC_X86
    if (mdc_cpu_level() >= MDC_CPU_AVX2)
        apply = mdc_cpu_level() == MDC_CPU_AVX2 ? apply_avx2 : apply_avx512;
#endif
    const MdcLayer *const layer = &network->layers[index];
    const int skipped = index > 0 ? layer[-1].dilation : 0,
              history = index + 1 < network->count ? 2 * layer[1].dilation : 0;
    const int16_t *const weights = apply == apply_scalar ? network->scalar_weights[index] : layer->weights;
    for (int first = 0; first < layer->outputs; first += GROUP) {
        const Group group = {
            .layer = layer,
            .weights = weights + first * taps_of(layer) * layer->inputs,
            .input = network->inputs[index],
            .addend = skipped ? network->inputs[index - 1] + skipped * layer->outputs + first : NULL,
            .biases = layer->biases + first,
            .output = network->inputs[index + 1] + history * layer->outputs + first,
        };
        apply(&group, rows);
    }
}

MDC_INLINE void quantise(const MdcNetwork *network, const float *restrict rows, size_t count)
{
    const size_t width = (size_t)network->layers[0].inputs;
    const float *restrict const offsets = network->offsets, *restrict const scales = network->scales;
    for (size_t row = 0; row < count; row++, rows += width) {
        int16_t *restrict const input = network->inputs[0] + row * width;
        for (size_t i = 0; i < width; i++) /* features are bounded, so this fits */
            input[i] = (int16_t)(int32_t)((rows[i] - offsets[i]) * scales[i] * (1 << MDC_ACTIVATION_BITS));
    }
}

MDC_DEFINE_TWINS(mdc_quantise_rows, quantise, (const MdcNetwork *network, const float *rows, size_t count),
                 (network, rows, count))

void mdc_network_run(MdcNetwork *network, const float *rows, size_t count, float *outputs, int width)
{
    for (size_t done = 0; done < count; done += BLOCK_ROWS) {
        const size_t block = count - done < BLOCK_ROWS ? count - done : BLOCK_ROWS;
        mdc_quantise_rows(network, rows + done * (size_t)network->layers[0].inputs, block);
        for (int index = 0; index < network->count; index++)
            run_layer(network, index, block);
        for (int index = 0; index < network->count; index++) {
            const size_t inputs = (size_t)network->layers[index].inputs,
                         kept = 2 * (size_t)network->layers[index].dilation;
            memmove(network->inputs[index], network->inputs[index] + block * inputs, kept * inputs * sizeof(int16_t));
        }
        const int16_t *last = network->inputs[network->count];
        for (size_t row = 0; row < block; row++, last += network->layers[network->count - 1].outputs)
            for (int i = 0; i < width; i++)
                *outputs++ = (float)last[i] * (1.0f / (1 << MDC_ACTIVATION_BITS));
    }
}
