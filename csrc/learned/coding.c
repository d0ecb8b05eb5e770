#include "learned/coding.h"

#include <math.h>

#include "bitstream/macroblock_types.h"
#include "kernels/twins.h"
#include "learned/arithmetic.h"

/* Vectors are sampled in so many rows, whatever the picture's size. */
#define MOTION_ROWS 6

typedef struct {
    int intra, forward, backward, skipped, coded;
} Counts;

/* In stretches short enough for byte counters, of which a vector holds the most. */
MDC_INLINE Counts count_types(const uint8_t *types, int count)
{
    enum { STRETCH = 224, BOTH = MDC_MB_FORWARD | MDC_MB_BACKWARD };
    Counts counts = {0};
    for (int first = 0; first < count; first += STRETCH) {
        uint8_t stretch[STRETCH] = {0}, intra = 0, forward = 0, backward = 0, skipped = 0, coded = 0;
        memcpy(stretch, types + first, (size_t)(count - first < STRETCH ? count - first : STRETCH));
        MDC_KEEP_LOOP
        for (int i = 0; i < STRETCH; i++) {
            intra = (uint8_t)(intra + ((stretch[i] & MDC_MB_INTRA) != 0));
            forward = (uint8_t)(forward + ((stretch[i] & BOTH) == MDC_MB_FORWARD));
            backward = (uint8_t)(backward + ((stretch[i] & BOTH) == MDC_MB_BACKWARD));
            skipped = (uint8_t)(skipped + ((stretch[i] & MDC_MB_SKIPPED) != 0));
            coded = (uint8_t)(coded + ((stretch[i] & MDC_MB_CODED) != 0));
        }
        counts = (Counts){counts.intra + intra, counts.forward + forward, counts.backward + backward,
                          counts.skipped + skipped, counts.coded + coded};
    }
    return counts;
}

/* In quarter pixels, and at most 1024 pixels so that no sum can overflow. Sizes order as their bits do. */
MDC_INLINE int32_t magnitude(float pixels)
{
    int32_t bits;
    memcpy(&bits, &pixels, sizeof bits);
    bits = (bits & INT32_MAX) < 0x44800000 ? bits & INT32_MAX : 0x44800000;
    memcpy(&pixels, &bits, sizeof bits);
    return (int32_t)(4 * pixels);
}

MDC_INLINE const float *sampled_row(const MdcCoding *coding, int sample)
{
    return coding->motion + (2 * sample + 1) * coding->rows / (2 * MOTION_ROWS) * 4 * coding->columns;
}

void mdc_prefetch_coding(const MdcCoding *coding)
{
    for (int sample = 0; sample < MOTION_ROWS; sample++)
        mdc_prefetch_all(sampled_row(coding, sample), 4 * (size_t)coding->columns * sizeof *coding->motion);
    mdc_prefetch_all(coding->types, (size_t)(coding->columns * coding->rows));
}

/* The vectors' length and their difference from their neighbours', against the picture's width. */
MDC_INLINE void put_motion(const MdcCoding *coding, float *features)
{
    int32_t length = 0, roughness = 0;
    const int count = 4 * (coding->columns - 1);
    for (int sample = 0; sample < MOTION_ROWS; sample++) {
        const float *const row = sampled_row(coding, sample);
        for (int i = 0; i < count; i++) {
            length += magnitude(row[i]);
            roughness += magnitude(row[i] - row[i + 4]);
        }
    }
    const float scale = 22.0f / (float)(4 * MOTION_ROWS * coding->columns * coding->columns);
    features[0] = mdc_log2((float)length * scale + 0.25f);
    features[1] = mdc_log2((float)roughness * scale + 0.25f);
}

MDC_INLINE void coding_features(const MdcCoding *coding, float *features)
{
    const int count = coding->columns * coding->rows;
    const Counts counts = count_types(coding->types, count);
    const int is_p = coding->picture_type == 'P', is_b = coding->picture_type == 'B';
    features[0] = (float)!(is_p || is_b);
    features[1] = (float)is_p;
    features[2] = (float)is_b;

    float *const common = features + MDC_TYPE_FEATURES, *const native = common + MDC_MACROBLOCK_FEATURES;
    const float intra = is_p || is_b ? (float)counts.intra / (float)count : 0;
    const float forward = is_b ? (float)counts.forward / (float)count : 0;
    const float backward = is_b ? (float)counts.backward / (float)count : 0;
    const float bits = (float)(coding->bits > 0 ? coding->bits : 0) / (float)count + 1;
    common[0] = 1;
    common[1] = intra;
    common[2] = sqrtf(sqrtf(intra));
    common[3] = forward;
    common[4] = backward;
    common[5] = is_b ? sqrtf(fabsf(1 - intra - forward - backward)) : 0;
    common[6] = mdc_log2((forward + 0.02f) / (backward + 0.02f));
    common[7] = mdc_log2(bits) - 6;
    put_motion(coding, common + 8);

    memset(native, 0, MDC_NATIVE_FEATURES * sizeof *native);
    if (!coding->quantisers)
        return;
    int quantisers = 0;
    for (int i = 0; i < count; i++)
        quantisers += coding->quantisers[i];
    native[0] = 1;
    native[1] = (float)counts.skipped / (float)count;
    native[2] = (float)counts.coded / (float)count;
    native[3] = mdc_log2((float)quantisers / (float)count + 1) - 3;
}

MDC_DEFINE_TWINS(mdc_coding_features, coding_features, (const MdcCoding *coding, float *features), (coding, features))
