#include "lanes/records.h"

#include "bitstream/residuals.h"
#include "lanes/steps.h"

#if MDC_X86
#include <immintrin.h>

#define NOTHING 0x80 /* in a shuffle */
#define DIRECTIONS (MDC_MB_FORWARD | MDC_MB_BACKWARD)

/* By pattern: shuffles from a record's levels to the blocks that they belong to. */
static _Alignas(16) uint8_t block_orders[256][MDC_PATTERN_UNIT];

static void pick_word(uint8_t *shuffle, int to, int from)
{
    shuffle[2 * to] = (uint8_t)(from < 0 ? NOTHING : 2 * from);
    shuffle[2 * to + 1] = (uint8_t)(from < 0 ? NOTHING : 2 * from + 1);
}

void mdc_prepare_records(void)
{
    for (int pattern = 0; pattern < 256; pattern++)
        for (int block = 0, later = mdc_tables.block_count[pattern]; block < 8; block++)
            pick_word(block_orders[pattern], block, pattern << block & 128 ? --later : -1);
}

static MdcVectorRule vector_rule(const MdcSyntax *syntax, int type)
{
    const int resets = type & MDC_MB_INTRA || (syntax->coding_type == MDC_P_PICTURE && !(type & MDC_MB_FORWARD));
    const int is_field = !!(type & MDC_MB_FIELD_MOTION);
    MdcVectorRule rule;
    for (int i = 0; i < 8; i++) {
        const int vector = i / 4, backward = i / 2 % 2, axis = i % 2;
        const int is_used = !resets && type & MDC_MB_FORWARD << backward;
        const int is_sent = is_used && !(type & MDC_MB_SKIPPED),
                  doubled = is_sent && (is_field ? axis : syntax->full_pel[backward]);
        const int half = is_sent ? 16 << (syntax->r_sizes[backward][axis] + doubled) : 0;
        pick_word(rule.pick, i, is_sent && !is_field ? i % 4 : i);
        rule.doubled[i] = (int16_t)-doubled;
        rule.half[i] = (int16_t)half;
        rule.range[i] = (int16_t)(resets ? 0 : 2 * half - 1 - doubled);
        pick_word(rule.show, 4 * backward + 2 * vector + axis, !is_used ? -1 : is_field ? i : i % 4);
    }
    return rule;
}

void mdc_build_vector_rules(MdcVectorRules *rules, const MdcSyntax *syntax)
{
    static const int kinds[] = {0, MDC_MB_SKIPPED, MDC_MB_FIELD_MOTION};
    rules->by_type[MDC_MB_INTRA] = rules->by_type[MDC_MB_INTRA | MDC_MB_SKIPPED] = vector_rule(syntax, MDC_MB_INTRA);
    for (int kind = 0; kind < 2 + syntax->field_modes; kind++)
        for (int directions = 0; directions <= DIRECTIONS; directions += MDC_MB_FORWARD)
            rules->by_type[kinds[kind] | directions] = vector_rule(syntax, kinds[kind] | directions);
}

MDC_AVX2 MDC_INLINE __m128i load(const void *from)
{
    return _mm_loadu_si128(from);
}

MDC_AVX2 MDC_INLINE __m128i words(int value)
{
    return _mm_set1_epi16((short)value);
}

MDC_AVX2 MDC_INLINE __m128i by_plane(int luma, int chroma)
{
    return _mm_blend_epi32(words(luma), words(chroma), 0xC);
}

MDC_AVX2 MDC_INLINE __m128i next_predictors(__m128i predictors, const int16_t *record, const MdcVectorRule *rule)
{
    const __m128i deltas = load(record + MDC_SLOT_DELTAS), half = load(rule->half);
    const __m128i scaled = _mm_add_epi16(deltas, _mm_and_si128(deltas, load(rule->doubled)));
    const __m128i sum = _mm_shuffle_epi8(_mm_add_epi16(predictors, scaled), load(rule->pick));
    return _mm_sub_epi16(_mm_and_si128(_mm_add_epi16(sum, half), load(rule->range)), half);
}

/* As `dequantise` in residuals.c, of levels times MDC_RUNS, and without their signs. */
MDC_AVX2 MDC_INLINE __m128i magnitudes(__m128i levels, __m128i scales, int intra, int mpeg1)
{
    const __m128i factors = _mm_or_si128(_mm_srli_epi16(_mm_abs_epi16(levels), 1), words(!intra));
    const __m128i overflow = _mm_cmpgt_epi16(_mm_mulhi_epu16(factors, scales), _mm_setzero_si128());
    const __m128i limited = _mm_srli_epi16(_mm_or_si128(_mm_mullo_epi16(factors, scales), overflow), 5);
    return mpeg1 ? _mm_or_si128(_mm_add_epi16(limited, words(-1)), words(1)) : limited;
}

MDC_AVX2 MDC_INLINE __m128i block_means(__m128i levels, __m128i scales, int mpeg1)
{
    return _mm_sign_epi16(_mm_slli_epi16(magnitudes(levels, scales, 0, mpeg1), MDC_FRACTION_BITS - 3), levels);
}

MDC_AVX2 MDC_INLINE __m128i levels_with_run(__m128i codes, int run)
{
    const __m128i runs = _mm_and_si128(codes, words(MDC_RUNS - 1));
    return _mm_and_si128(_mm_xor_si128(codes, runs), _mm_cmpeq_epi16(runs, words(run)));
}

/* How far each block's upper half lies above its mean. */
MDC_AVX2 MDC_INLINE __m128i block_tilts(const int16_t *record, int position, __m128i order, __m128i scales, int intra)
{
    __m128i levels = _mm_or_si128(levels_with_run(load(record + MDC_SLOT_LATER_LEVELS), position - 1),
                                  levels_with_run(load(record + MDC_SLOT_LATER_LEVELS + 8), 0));
    if (!intra)
        levels = _mm_or_si128(levels, levels_with_run(load(record + MDC_SLOT_LEVELS), position));
    levels = _mm_shuffle_epi8(levels, order);
    const __m128i quarters = _mm_mullo_epi16(magnitudes(levels, scales, intra, 0), words(MDC_TILT_IN_QUARTER_SAMPLES));
    return _mm_sign_epi16(_mm_srli_epi16(quarters, 2), levels);
}

/* Each sample is the sum of two blocks' halves. */
MDC_AVX2 MDC_INLINE __m128i weave_fields(__m128i means, __m128i tilts, int chroma_422)
{
    const __m128i lower = _mm_srai_epi16(_mm_sub_epi16(means, tilts), 1);
    const __m128i upper = _mm_srai_epi16(_mm_add_epi16(means, tilts), 1);
    const __m128i luma = _mm_unpacklo_epi32(upper, lower), chroma = _mm_unpackhi_epi32(upper, lower);
    const __m128i woven = _mm_add_epi16(_mm_unpacklo_epi64(luma, chroma), _mm_unpackhi_epi64(luma, chroma));
    return chroma_422 ? woven : _mm_blend_epi32(woven, _mm_add_epi16(upper, lower), 0xC);
}

/* Running sums of the differentials: along the four luma blocks, and along each chroma plane's two. */
MDC_AVX2 MDC_INLINE __m128i dc_terms(__m128i differentials, __m128i previous)
{
    const __m128i last_of_each = _mm_setr_epi32(0x07060706, 0x07060706, 0x0F0E0D0C, 0x0F0E0D0C);
    const __m128i pairs = _mm_add_epi16(differentials, _mm_move_epi64(_mm_slli_epi64(differentials, 16)));
    return _mm_add_epi16(_mm_add_epi16(pairs, _mm_slli_epi64(pairs, 32)), _mm_shuffle_epi8(previous, last_of_each));
}

MDC_AVX2 MDC_INLINE int unpack(int16_t *record, const MdcSyntax *syntax, const MdcVectorRules *rules,
                               const MdcSlicePlace *place, int mpeg1, int field_modes, int is_p)
{
    const MdcSequence *const sequence = &place->picture->sequence;
    const MdcWeights *const weights = sequence->non_intra_weights, *const intra_weights = sequence->intra_weights;
    const __m128i dc_weights = by_plane(weights[0].dc, weights[1].dc);
    const __m128i vertical_weights = by_plane(weights[0].vertical, weights[1].vertical);
    const __m128i intra_vertical_weights = by_plane(intra_weights[0].vertical, intra_weights[1].vertical);
    const int precision = mpeg1 ? 0 : place->picture->header.intra_dc_precision;
    const int chroma_422 = !mpeg1 && syntax->chroma_422, position = syntax->vertical_position;
    const __m128i every_block = load(block_orders[chroma_422 ? 0xFF : 0xFC]);
    const __m128i dc_to_sample =
        _mm_andnot_si128(_mm_srai_epi16(every_block, 15), words(1 << (MDC_FRACTION_BITS - precision)));
    const __m128i zero = _mm_setzero_si128(), grey = words(128 << precision);
    const MdcCells cells = *place->cells;
    __m128i predictors = zero, dc = grey, lowest = grey, highest = grey;
    unsigned quantiser = place->quantiser, type = 0;
    for (ptrdiff_t cell = place->first, end = place->end; cell < end; cell++) {
        mdc_prefetch(cells.motion + cell);
        mdc_prefetch(cells.residual + cell);
        const unsigned previous = type, sent_type = (uint16_t)record[MDC_SLOT_TYPE];
        const unsigned inherited = MDC_MB_SKIPPED | (is_p ? 0 : previous & (DIRECTIONS | MDC_MB_INTRA));
        const unsigned sent_quantiser = (uint16_t)record[MDC_SLOT_QUANTISER];
        type = sent_type | (inherited & -(unsigned)!sent_type);
        quantiser = sent_quantiser ? sent_quantiser : quantiser;
        const MdcVectorRule *const rule = &rules->by_type[type & MDC_RULE_BITS];
        predictors = next_predictors(predictors, record, rule);
        _mm_storeu_si128((void *)&cells.motion[cell], _mm_shuffle_epi8(predictors, load(rule->show)));

        const __m128i levels = load(record + MDC_SLOT_LEVELS), scale = words((int)quantiser);
        const int field_lines = field_modes && type & MDC_MB_FIELD_DCT;
        __m128i samples;
        if (MDC_UNLIKELY(type & MDC_MB_INTRA)) {
            if (type & MDC_MB_SKIPPED)
                return 0;
            dc = dc_terms(_mm_shuffle_epi8(levels, every_block), previous & MDC_MB_INTRA ? dc : grey);
            lowest = _mm_min_epi16(lowest, dc);
            highest = _mm_max_epi16(highest, dc);
            samples = _mm_mullo_epi16(dc, dc_to_sample);
            if (field_lines) {
                const __m128i scales = _mm_mullo_epi16(scale, intra_vertical_weights);
                const __m128i tilts = block_tilts(record, position, every_block, scales, 1);
                samples = weave_fields(samples, tilts, chroma_422);
            }
            cells.type[cell] = (uint8_t)type;
        } else {
            const __m128i order = load((const uint8_t *)block_orders + record[MDC_SLOT_PATTERN]);
            const __m128i dc_levels = _mm_shuffle_epi8(field_lines ? levels_with_run(levels, 0) : levels, order);
            samples = block_means(dc_levels, _mm_mullo_epi16(scale, dc_weights), mpeg1);
            if (field_lines) {
                const __m128i tilts = block_tilts(record, position, order, _mm_mullo_epi16(scale, vertical_weights), 0);
                samples = weave_fields(samples, tilts, chroma_422);
            }
            cells.type[cell] = (uint8_t)(is_p ? type | MDC_MB_FORWARD : type);
        }
        _mm_storeu_si128((void *)&cells.residual[cell], samples);
        cells.quantiser[cell] = (uint8_t)quantiser;
        _mm256_storeu_si256((void *)record, _mm256_setzero_si256());
        if (field_modes) {
            _mm256_storeu_si256((void *)(record + 16), _mm256_setzero_si256());
            _mm_storeu_si128((void *)(record + 32), zero);
        }
        record += field_modes ? MDC_FIELD_SLOTS : MDC_FRAME_SLOTS;
    }
    const __m128i too_low = _mm_cmplt_epi16(lowest, words(MDC_LOWEST_DC * (1 << precision)));
    return !_mm_movemask_epi8(_mm_or_si128(too_low, _mm_cmpgt_epi16(highest, words(MDC_HIGHEST_DC << precision))));
}

MDC_AVX2 MDC_INLINE int unpack_by_type(int16_t *records, const MdcSyntax *syntax, const MdcVectorRules *rules,
                                       const MdcSlicePlace *place, int mpeg1, int field_modes)
{
    return syntax->coding_type == MDC_P_PICTURE ? unpack(records, syntax, rules, place, mpeg1, field_modes, 1)
                                                : unpack(records, syntax, rules, place, mpeg1, field_modes, 0);
}

MDC_AVX2 int mdc_unpack_records(int16_t *records, const MdcSyntax *syntax, const MdcVectorRules *rules,
                                const MdcSlicePlace *place)
{
    if (!syntax->mpeg2)
        return unpack_by_type(records, syntax, rules, place, 1, 0);
    return syntax->field_modes ? unpack_by_type(records, syntax, rules, place, 0, 1)
                               : unpack_by_type(records, syntax, rules, place, 0, 0);
}
#endif
