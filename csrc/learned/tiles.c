#include "learned/tiles.h"

#include "learned/arithmetic.h"
#include "words.h"

#define BAND_ROWS (MDC_GRID_ROWS / 4)
#define TILE_COLUMNS (MDC_GRID_COLUMNS / 4)

/* Defines `tiles` as the sums of `value`, an expression in `row` and `column`. */
#define SUM_TILES(tiles, rows, value)                                                                                  \
    for (int band = 0; band < 4; band++) {                                                                             \
        uint16_t columns[MDC_GRID_COLUMNS] = {0};                                                                      \
        for (int row = band * (rows) / 4; row < (band + 1) * (rows) / 4; row++)                                        \
            for (int column = 0; column < MDC_GRID_COLUMNS; column++)                                                  \
                columns[column] = (uint16_t)(columns[column] + (value));                                               \
        for (int group = 0; group < 4; group++) {                                                                      \
            int sum = 0;                                                                                               \
            for (int i = 0; i < 8; i++)                                                                                \
                sum += columns[8 * group + i];                                                                         \
            (tiles).sums[4 * group + band] = (uint16_t)sum;                                                            \
        }                                                                                                              \
    }

#define AT(plane) (plane)[row * MDC_GRID_COLUMNS + column]

static MdcTiles difference_plain(const uint8_t *a, const uint8_t *b, int rows)
{
    MdcTiles tiles;
    SUM_TILES(tiles, rows, mdc_distance(AT(a), AT(b)))
    return tiles;
}

static void capped_plain(const uint8_t *plane, int rows, const uint8_t *ceilings, int count, MdcTiles *out)
{
    for (int level = 0; level < count; level++)
        SUM_TILES(out[level], rows, mdc_lesser_byte(AT(plane), ceilings[level]))
}

/* Copies a column of tiles so that each tile's bytes are adjacent, which compilers can then compare as vectors. */
MDC_INLINE void gather_strip(uint8_t *strip, const uint8_t *plane, int stride, int rows)
{
    MDC_UNROLL
    for (int row = 0; row < rows; row++)
        memcpy(strip + TILE_COLUMNS * row, plane + row * stride, TILE_COLUMNS);
}

static MdcTiles best_match_plain(const uint8_t *a, const uint8_t *b)
{
    enum { ROWS = MDC_GRID_ROWS + 2 * MDC_MARGIN, TILE_SIZE = TILE_COLUMNS * BAND_ROWS };
    MdcTiles tiles;
    for (int group = 0; group < 4; group++) {
        uint8_t shifted[2 * MDC_MARGIN + 1][TILE_COLUMNS * ROWS], still[TILE_COLUMNS * MDC_GRID_ROWS];
        gather_strip(still, b + MDC_PADDED_ORIGIN + TILE_COLUMNS * group, MDC_PADDED_STRIDE, MDC_GRID_ROWS);
        for (int across = 0; across <= 2 * MDC_MARGIN; across++)
            gather_strip(shifted[across], a + TILE_COLUMNS * group + across, MDC_PADDED_STRIDE, ROWS);
        for (int band = 0; band < 4; band++) {
            int best = UINT16_MAX;
            for (int across = 0; across <= 2 * MDC_MARGIN; across++) {
                for (int down = 0; down <= 2 * MDC_MARGIN; down++) {
                    const uint8_t *const tile = shifted[across] + band * TILE_SIZE + down * TILE_COLUMNS;
                    const int sum = mdc_byte_distance(tile, still + band * TILE_SIZE, TILE_SIZE);
                    best = sum < best ? sum : best;
                }
            }
            tiles.sums[4 * group + band] = (uint16_t)best;
        }
    }
    return tiles;
}

static MdcTiles nearer_plain(const uint8_t *a, const uint8_t *m, const uint8_t *b)
{
    MdcTiles tiles;
    SUM_TILES(tiles, MDC_GRID_ROWS, mdc_lesser_byte(mdc_distance(AT(a), AT(m)), mdc_distance(AT(m), AT(b))))
    return tiles;
}

static void lines_plain(const uint8_t *a, const uint8_t *b, int stride, MdcLineSums *sums)
{
    MdcLineSums lines = {{0}, {0}};
    for (int row = 0; row < MDC_GRID_ROWS; row++, a += stride, b += stride) {
        MDC_KEEP_LOOP
        for (int column = 0; column < MDC_GRID_COLUMNS; column++)
            lines.columns[column] = (uint16_t)(lines.columns[column] + mdc_distance(a[column], b[column]));
        lines.rows[row] = (uint16_t)mdc_byte_distance(a, b, MDC_GRID_COLUMNS);
    }
    *sums = lines;
}

#if MDC_HAS_WORDS
/* A vector of bytes spans two columns of tiles. */
#define HALF_ROW (MDC_GRID_COLUMNS / 2)

/* Defines `tiles` as the sums of |first - second|, which are expressions in the offset `at`. Going up the bands, each
 * shifts the last ones on. */
#define SUM_DISTANCES(tiles, band_rows, first, second)                                                                 \
    for (int left = 0; left < MDC_GRID_COLUMNS; left += HALF_ROW) {                                                    \
        MdcFours bands = {0};                                                                                          \
        for (int band = 3; band >= 0; band--) {                                                                        \
            MdcWords sums = {0};                                                                                       \
            for (int row = 0; row < (band_rows); row++) {                                                              \
                const int at = (band * (band_rows) + row) * MDC_GRID_COLUMNS + left;                                   \
                sums = mdc_add_distances(sums, first, second);                                                         \
            }                                                                                                          \
            bands = bands << 16 | mdc_distance_totals(sums);                                                           \
        }                                                                                                              \
        mdc_store_words((tiles).sums + left / 2, (MdcWords)bands);                                                     \
    }

MDC_INLINE MdcTiles distances_in_words(const uint8_t *a, const uint8_t *b, int band_rows)
{
    MdcTiles tiles;
    SUM_DISTANCES(tiles, band_rows, mdc_load_bytes(a + at), mdc_load_bytes(b + at))
    return tiles;
}

static MdcTiles difference_in_words(const uint8_t *a, const uint8_t *b, int rows)
{
    return rows == MDC_GRID_ROWS ? distances_in_words(a, b, BAND_ROWS) : distances_in_words(a, b, BAND_ROWS / 2);
}

MDC_INLINE MdcTiles capped_sums_in_words(const uint8_t *plane, uint8_t ceiling, int band_rows)
{
    const MdcBytes zero = {0};
    MdcTiles tiles;
    SUM_DISTANCES(tiles, band_rows, mdc_lesser_bytes(mdc_load_bytes(plane + at), zero + ceiling), zero)
    return tiles;
}

static void capped_in_words(const uint8_t *plane, int rows, const uint8_t *ceilings, int count, MdcTiles *out)
{
    for (int level = 0; level < count; level++)
        out[level] = rows == MDC_GRID_ROWS ? capped_sums_in_words(plane, ceilings[level], BAND_ROWS)
                                           : capped_sums_in_words(plane, ceilings[level], BAND_ROWS / 2);
}

/* Of two tiles side by side. Those of `b` stay in registers for all the shifts. */
MDC_INLINE MdcFours least_distances(const uint8_t *a, const uint8_t *b)
{
    MdcBytes rows[BAND_ROWS];
    MdcWords best = mdc_each_word(INT16_MAX);
    for (int row = 0; row < BAND_ROWS; row++)
        rows[row] = mdc_load_bytes(b + row * MDC_PADDED_STRIDE);
    for (int down = -MDC_MARGIN; down <= MDC_MARGIN; down++) {
        MDC_KEEP_LOOP
        for (int across = -MDC_MARGIN; across <= MDC_MARGIN; across++) {
            MdcWords sums = {0};
            for (int row = 0; row < BAND_ROWS; row++)
                sums =
                    mdc_add_distances(sums, mdc_load_bytes(a + (row + down) * MDC_PADDED_STRIDE + across), rows[row]);
            best = mdc_lesser(best, (MdcWords)mdc_distance_totals(sums));
        }
    }
    return (MdcFours)best;
}

static MdcTiles best_match_in_words(const uint8_t *a, const uint8_t *b)
{
    MdcTiles tiles;
    for (int left = 0; left < MDC_GRID_COLUMNS; left += HALF_ROW) {
        MdcFours bands = {0};
        for (int band = 3; band >= 0; band--) {
            const int origin = MDC_PADDED_ORIGIN + band * BAND_ROWS * MDC_PADDED_STRIDE + left;
            bands = bands << 16 | least_distances(a + origin, b + origin);
        }
        mdc_store_words(tiles.sums + left / 2, (MdcWords)bands);
    }
    return tiles;
}

MDC_INLINE MdcBytes nearer_distances(const uint8_t *a, const uint8_t *m, const uint8_t *b)
{
    const MdcBytes middle = mdc_load_bytes(m);
    return mdc_lesser_bytes(mdc_byte_distances(mdc_load_bytes(a), middle),
                            mdc_byte_distances(mdc_load_bytes(b), middle));
}

static MdcTiles nearer_in_words(const uint8_t *a, const uint8_t *m, const uint8_t *b)
{
    MdcTiles tiles;
    SUM_DISTANCES(tiles, BAND_ROWS, nearer_distances(a + at, m + at, b + at), (MdcBytes){0})
    return tiles;
}

static void lines_in_words(const uint8_t *a, const uint8_t *b, int stride, MdcLineSums *sums)
{
    MdcWords even[2] = {{0}}, odd[2] = {{0}}; /* columns, in each half of the width */
    memset(sums->rows, 0, sizeof sums->rows);
    for (int row = 0; row < MDC_GRID_ROWS; row++, a += stride, b += stride) {
        MdcWords along = {0};
        for (int half = 0; half < 2; half++) {
            const MdcBytes apart =
                mdc_byte_distances(mdc_load_bytes(a + half * HALF_ROW), mdc_load_bytes(b + half * HALF_ROW));
            even[half] += (MdcWords)apart & 255;
            odd[half] += mdc_unsigned_shift_right((MdcWords)apart, 8);
            along = mdc_add_distances(along, apart, (MdcBytes){0});
        }
        const MdcFours totals = mdc_distance_totals(along);
        sums->rows[row] = (uint16_t)(totals[0] + totals[1]);
    }
    for (int half = 0; half < 2; half++) {
        uint16_t *const columns = sums->columns + half * HALF_ROW;
        mdc_store_words(columns, MDC_PICK_WORDS(even[half], odd[half], 0, 8, 1, 9, 2, 10, 3, 11));
        mdc_store_words(columns + 8, MDC_PICK_WORDS(even[half], odd[half], 4, 12, 5, 13, 6, 14, 7, 15));
    }
}
#endif

#if MDC_X86
MDC_AVX2 MDC_INLINE __m256i load(const uint8_t *bytes)
{
    return _mm256_loadu_si256((const void *)bytes);
}

MDC_AVX2 MDC_INLINE MdcTiles stored(__m256i sums)
{
    MdcTiles tiles;
    _mm256_storeu_si256((void *)tiles.sums, sums);
    return tiles;
}

/* vpsadbw leaves each column of tiles' sum in its own 64 bits. Going up the bands, each shifts the last ones on. */
#define FOR_EACH_ROW(band_rows, next_band)                                                                             \
    _Pragma("GCC unroll 4") for (int band = 3; band >= 0; band--)                                                      \
        _Pragma("GCC unroll 6") for (int row = (next_band, band * (band_rows)); row < (band + 1) * (band_rows); row++)

#define SHIFT_ON(sums) (sums = _mm256_slli_epi64(sums, 16))
#define ADD_DISTANCES(sums, a, b) (sums = _mm256_add_epi16(sums, _mm256_sad_epu8(a, b)))

MDC_AVX2 MDC_INLINE __m256i distances(const uint8_t *a, const uint8_t *b, int band_rows)
{
    __m256i sums = _mm256_setzero_si256();
    FOR_EACH_ROW(band_rows, SHIFT_ON(sums))
        ADD_DISTANCES(sums, load(a + row * MDC_GRID_COLUMNS), load(b + row * MDC_GRID_COLUMNS));
    return sums;
}

MDC_AVX2 static MdcTiles difference_avx2(const uint8_t *a, const uint8_t *b, int rows)
{
    return stored(rows == MDC_GRID_ROWS ? distances(a, b, BAND_ROWS) : distances(a, b, BAND_ROWS / 2));
}

MDC_AVX2 MDC_INLINE __m256i capped_sums(const uint8_t *plane, __m256i ceiling, int band_rows)
{
    __m256i sums = _mm256_setzero_si256();
    FOR_EACH_ROW(band_rows, SHIFT_ON(sums))
        ADD_DISTANCES(sums, _mm256_min_epu8(load(plane + row * MDC_GRID_COLUMNS), ceiling), _mm256_setzero_si256());
    return sums;
}

MDC_AVX2 static void capped_avx2(const uint8_t *plane, int rows, const uint8_t *ceilings, int count, MdcTiles *out)
{
    for (int level = 0; level < count; level++) {
        const __m256i ceiling = _mm256_set1_epi8((char)ceilings[level]);
        out[level] = stored(rows == MDC_GRID_ROWS ? capped_sums(plane, ceiling, BAND_ROWS)
                                                  : capped_sums(plane, ceiling, BAND_ROWS / 2));
    }
}

/* A band at a time, so that b's rows stay in registers for all the shifts. */
MDC_AVX2 static MdcTiles best_match_avx2(const uint8_t *a, const uint8_t *b)
{
    __m256i bands = _mm256_setzero_si256();
    for (int band = 3; band >= 0; band--) {
        const int origin = MDC_PADDED_ORIGIN + band * BAND_ROWS * MDC_PADDED_STRIDE;
        __m256i rows[BAND_ROWS], best = _mm256_set1_epi16(-1);
        for (int row = 0; row < BAND_ROWS; row++)
            rows[row] = load(b + origin + row * MDC_PADDED_STRIDE);
        for (int down = -MDC_MARGIN; down <= MDC_MARGIN; down++) {
            MDC_KEEP_LOOP
            for (int across = -MDC_MARGIN; across <= MDC_MARGIN; across++) {
                __m256i sums = _mm256_setzero_si256();
                for (int row = 0; row < BAND_ROWS; row++)
                    ADD_DISTANCES(sums, rows[row], load(a + origin + (row + down) * MDC_PADDED_STRIDE + across));
                best = _mm256_min_epu16(best, sums);
            }
        }
        bands = _mm256_or_si256(_mm256_slli_epi64(bands, 16), best);
    }
    return stored(bands);
}

MDC_AVX2 MDC_INLINE __m256i distance_avx2(__m256i a, __m256i b)
{
    return _mm256_or_si256(_mm256_subs_epu8(a, b), _mm256_subs_epu8(b, a));
}

MDC_AVX2 static MdcTiles nearer_avx2(const uint8_t *a, const uint8_t *m, const uint8_t *b)
{
    __m256i sums = _mm256_setzero_si256();
    FOR_EACH_ROW(BAND_ROWS, SHIFT_ON(sums)) {
        const __m256i middle = load(m + row * MDC_GRID_COLUMNS);
        const __m256i from_a = distance_avx2(load(a + row * MDC_GRID_COLUMNS), middle);
        const __m256i from_b = distance_avx2(load(b + row * MDC_GRID_COLUMNS), middle);
        ADD_DISTANCES(sums, _mm256_min_epu8(from_a, from_b), _mm256_setzero_si256());
    }
    return stored(sums);
}

MDC_AVX2 static void lines_avx2(const uint8_t *a, const uint8_t *b, int stride, MdcLineSums *sums)
{
    const __m256i zero = _mm256_setzero_si256();
    __m256i pairs = zero, odd = zero; /* of columns; the even ones' sums are what the odd ones leave of the pairs' */
    for (int first = 0; first < MDC_GRID_ROWS; first += 4) {
        __m256i rows = zero;
        for (int row = first + 3; row >= first; row--) {
            const __m256i apart = distance_avx2(load(a + row * stride), load(b + row * stride));
            pairs = _mm256_add_epi16(pairs, apart);
            odd = _mm256_add_epi16(odd, _mm256_srli_epi16(apart, 8));
            SHIFT_ON(rows);
            ADD_DISTANCES(rows, apart, zero);
        }
        const __m128i halves = _mm_add_epi16(_mm256_castsi256_si128(rows), _mm256_extracti128_si256(rows, 1));
        _mm_storel_epi64((void *)(sums->rows + first), _mm_add_epi16(halves, _mm_srli_si128(halves, 8)));
    }
    _mm_storeu_si128((void *)(sums->rows + MDC_GRID_ROWS), _mm_setzero_si128());
    const __m256i even = _mm256_sub_epi16(pairs, _mm256_slli_epi16(odd, 8));
    const __m256i low = _mm256_unpacklo_epi16(even, odd), high = _mm256_unpackhi_epi16(even, odd);
    _mm256_storeu_si256((void *)sums->columns, _mm256_permute2x128_si256(low, high, 0x20));
    _mm256_storeu_si256((void *)(sums->columns + 16), _mm256_permute2x128_si256(low, high, 0x31));
}
#endif

const MdcTileKernels *mdc_tile_kernels(void)
{
    static const MdcTileKernels plain = {difference_plain, capped_plain, best_match_plain, nearer_plain, lines_plain};
#if MDC_X86
    static const MdcTileKernels avx2 = {difference_avx2, capped_avx2, best_match_avx2, nearer_avx2, lines_avx2};
    if (mdc_cpu_level() >= MDC_CPU_AVX2)
        return &avx2;
#endif
#if MDC_HAS_WORDS
    static const MdcTileKernels in_words = {difference_in_words, capped_in_words, best_match_in_words, nearer_in_words,
                                            lines_in_words};
    if (mdc_cpu_level() >= MDC_CPU_PLAIN)
        return &in_words;
#endif
    return &plain;
}
