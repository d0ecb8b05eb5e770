#include "learned/matching.h"

#include "kernels/twins.h"
#include "learned/arithmetic.h"
#include "words.h"

enum { SHIFTS_ACROSS = 2 * MDC_REACH_ACROSS + 1, SHIFTS_DOWN = 2 * MDC_REACH_DOWN + 1 };

/* What is left after each shift, from the farthest left and up. A row has eight, of which the last is spare. */
typedef struct {
    uint16_t sums[SHIFTS_ACROSS][8];
} Distances;

MDC_INLINE const uint8_t *shifted_row(const MdcSignature *signature, int row, int across, int down)
{
    return signature->woven[row + down] + 2 * across;
}

MDC_INLINE const uint8_t *still_row(const MdcSignature *signature, int row)
{
    return shifted_row(signature, row, MDC_REACH_ACROSS, MDC_REACH_DOWN);
}

static void try_shifts_plain(const MdcSignature *a, const MdcSignature *b, Distances *distances)
{
    *distances = (Distances){{{0}}};
    for (int across = 0; across < SHIFTS_ACROSS; across++)
        for (int down = 0; down < SHIFTS_DOWN; down++)
            for (int row = 0; row < MDC_WOVEN_ROWS; row++)
                distances->sums[across][down] += (uint16_t)mdc_byte_distance(shifted_row(a, row, across, down),
                                                                             still_row(b, row), MDC_WOVEN_COLUMNS);
}

#if MDC_HAS_WORDS
/* The distances of `count` shifts from `first` down, in the four words of each half. */
MDC_INLINE MdcFours shifts_in_words(const MdcSignature *a, const MdcBytes *still, int across, int first, int count)
{
    MdcFours shifts = {0};
    MDC_KEEP_LOOP
    for (int down = first + count - 1; down >= first; down--) {
        MdcWords sums = {0};
        for (int row = 0; row < MDC_WOVEN_ROWS; row++) {
            const uint8_t *const shifted = shifted_row(a, row, across, down);
            sums = mdc_add_distances(sums, mdc_load_bytes(shifted), still[2 * row]);
            sums = mdc_add_distances(sums, mdc_load_bytes(shifted + 16), still[2 * row + 1]);
        }
        shifts = shifts << 16 | mdc_distance_totals(sums);
    }
    return shifts;
}

static void try_shifts_in_words(const MdcSignature *a, const MdcSignature *b, Distances *distances)
{
    MdcBytes still[2 * MDC_WOVEN_ROWS];
    for (int i = 0; i < 2 * MDC_WOVEN_ROWS; i++)
        still[i] = mdc_load_bytes(still_row(b, i / 2) + i % 2 * 16);
    for (int across = 0; across < SHIFTS_ACROSS; across++) {
        const MdcFours upper = shifts_in_words(a, still, across, 0, 4);
        const MdcFours lower = shifts_in_words(a, still, across, 4, SHIFTS_DOWN - 4);
        mdc_store_words(distances->sums[across], mdc_wrapping_sum(MDC_PICK_PAIRS(upper, lower, 0, 1, 4, 5),
                                                                  MDC_PICK_PAIRS(upper, lower, 2, 3, 6, 7)));
    }
}
#endif

#if MDC_X86
MDC_AVX2 MDC_INLINE __m256i shifts_avx2(const MdcSignature *a, const __m256i *still, int across, int first, int count)
{
    __m256i shifts = _mm256_setzero_si256();
    for (int down = first + count - 1; down >= first; down--) {
        shifts = _mm256_slli_epi64(shifts, 16);
        for (int row = 0; row < MDC_WOVEN_ROWS; row++) {
            const __m256i shifted = _mm256_loadu_si256((const void *)shifted_row(a, row, across, down));
            shifts = _mm256_add_epi16(shifts, _mm256_sad_epu8(still[row], shifted));
        }
    }
    return shifts;
}

MDC_AVX2 static void try_shifts_avx2(const MdcSignature *a, const MdcSignature *b, Distances *distances)
{
    __m256i still[MDC_WOVEN_ROWS];
    for (int row = 0; row < MDC_WOVEN_ROWS; row++)
        still[row] = _mm256_loadu_si256((const void *)still_row(b, row));
    MDC_KEEP_LOOP
    for (int across = 0; across < SHIFTS_ACROSS; across++) {
        const __m256i upper = shifts_avx2(a, still, across, 0, 4);
        const __m256i lower = shifts_avx2(a, still, across, 4, SHIFTS_DOWN - 4);
        const __m256i sums = _mm256_add_epi16(_mm256_unpacklo_epi64(upper, lower), _mm256_unpackhi_epi64(upper, lower));
        _mm_storeu_si128((void *)distances->sums[across],
                         _mm_add_epi16(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1)));
    }
}
#endif

static void try_shifts(const MdcSignature *a, const MdcSignature *b, Distances *distances)
{
    void (*kernel)(const MdcSignature *, const MdcSignature *, Distances *) = try_shifts_plain;
#if MDC_HAS_WORDS
    if (mdc_cpu_level() >= MDC_CPU_PLAIN)
        kernel = try_shifts_in_words;
#endif
#if MDC_X86
    if (mdc_cpu_level() >= MDC_CPU_AVX2)
        kernel = try_shifts_avx2;
#endif
    kernel(a, b, distances);
}

MDC_INLINE void shift_features(const MdcSignature *a, const MdcSignature *b, float *features)
{
    enum { SPARE = 1 << 30 };
    static const int32_t sizes_down[8] = {3, 2, 1, 0, 1, 2, 3, SPARE};
    Distances distances;
    try_shifts(a, b, &distances);
    /* A shift's rank is its distance above its sizes, so that of equals the least shift wins. */
    int32_t ranks[8] = {SPARE, SPARE, SPARE, SPARE, SPARE, SPARE, SPARE, SPARE}, best = SPARE;
    for (int across = 0; across < SHIFTS_ACROSS; across++) {
        MDC_KEEP_LOOP
        for (int down = 0; down < 8; down++) {
            const int32_t sizes = abs(across - MDC_REACH_ACROSS) << 4 | sizes_down[down];
            const int32_t rank = distances.sums[across][down] << 8 | sizes;
            ranks[down] = rank < ranks[down] ? rank : ranks[down];
        }
    }
    for (int down = 0; down < SHIFTS_DOWN; down++)
        best = ranks[down] < best ? ranks[down] : best;
    features[0] = mdc_log2((float)((best >> 8) + MDC_MINIATURE_SIZE / 2));
    features[1] = (float)(best >> 4 & 15);
    features[2] = (float)(best & 15);
}

MDC_DEFINE_TWINS(mdc_shift_features, shift_features, (const MdcSignature *a, const MdcSignature *b, float *features),
                 (a, b, features))

/* So many patches are looked for together. */
enum { SOUGHT = 32 };

MDC_INLINE uint8_t trait_distance(int trait, uint8_t a, uint8_t b)
{
    enum { FARTHEST = UINT8_MAX / MDC_PATCH_TRAITS };
    const int is_colour = trait == MDC_BLUENESS || trait == MDC_REDNESS;
    const int8_t difference = (int8_t)(a - b);
    const uint8_t apart = is_colour ? mdc_distance(a, b) : (uint8_t)abs(difference);
    return mdc_lesser_byte(apart, FARTHEST);
}

/* Each sought patch is compared with `count` known ones, from the one in its own place on. */
MDC_INLINE void find_nearest(const MdcSignature *restrict known, uint8_t (*restrict sought)[SOUGHT], int count,
                             uint8_t *restrict nearest)
{
    memset(nearest, UINT8_MAX, SOUGHT);
    MDC_KEEP_LOOP
    for (int further = 0; further < count; further++) {
        for (int i = 0; i < SOUGHT; i++) {
            uint8_t sum = 0;
            for (int trait = 0; trait < MDC_PATCH_TRAITS; trait++)
                sum = (uint8_t)(sum + trait_distance(trait, known->patches[trait][i + further], sought[trait][i]));
            nearest[i] = mdc_lesser_byte(sum, nearest[i]);
        }
    }
}

MDC_INLINE void patch_features(const MdcSignature *restrict a, const MdcSignature *restrict b, float *features)
{
    enum { REST = MDC_PATCHES - SOUGHT };
    _Static_assert(2 * REST == SOUGHT, "the last patches are sought twice, each time among a part of the known ones");
    uint8_t first[MDC_PATCH_TRAITS][SOUGHT], rest[MDC_PATCH_TRAITS][SOUGHT], nearest[SOUGHT + 2 * REST];
    for (int trait = 0; trait < MDC_PATCH_TRAITS; trait++) {
        memcpy(first[trait], b->patches[trait], SOUGHT);
        memcpy(rest[trait], b->patches[trait] + SOUGHT, REST);
        memcpy(rest[trait] + REST, b->patches[trait] + SOUGHT, REST);
    }
    find_nearest(a, first, MDC_PATCHES, nearest);
    find_nearest(a, rest, MDC_PATCHES - REST, nearest + SOUGHT);
    for (int i = SOUGHT; i < MDC_PATCHES; i++)
        nearest[i] = mdc_lesser_byte(nearest[i], nearest[i + REST]);
    int sum = 0, squares = 0;
    for (int i = 0; i < MDC_PATCHES; i++) {
        sum += nearest[i];
        squares += nearest[i] * nearest[i];
    }
    features[0] = mdc_log2((float)(sum + MDC_PATCHES / 4));
    features[1] = mdc_log2((float)(squares + MDC_PATCHES));
}

MDC_DEFINE_TWINS(mdc_patch_features, patch_features, (const MdcSignature *a, const MdcSignature *b, float *features),
                 (a, b, features))
