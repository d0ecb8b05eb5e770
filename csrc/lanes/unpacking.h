/* The body of mdc_unpack_records. It is compiled once for every processor, and once for AVX2. */
#ifndef MDC_UNPACKING_H
#define MDC_UNPACKING_H

#include "bitstream/residuals.h"
#include "bitstream/vectors.h"
#include "lanes/records.h"
#include "lanes/steps.h"

/* Constant in each loop that is compiled. */
typedef struct {
    int is_i, is_p, mpeg1, field_modes, field_picture;
} Variant;

MDC_WORDS_INLINE MdcWords by_plane(int luma, int chroma)
{
    return MDC_PICK_PAIRS(mdc_each_word(luma), mdc_each_word(chroma), 0, 1, 4, 5);
}

/* Without field modes the second predictors are never used, and may hold anything. */
MDC_WORDS_INLINE MdcWords next_predictors(MdcWords predictors, const int16_t *record, const MdcVectorRule *rule,
                                          Variant variant)
{
    const MdcWords deltas = mdc_load_words(record + MDC_SLOT_DELTAS);
    MdcWords sum = mdc_wrapping_sum(predictors, deltas);
    if (variant.mpeg1 || (variant.field_modes && !variant.field_picture))
        sum = mdc_wrapping_sum(sum, deltas & rule->doubled);
    if (variant.field_modes)
        sum = mdc_select(rule->shared, MDC_PICK_PAIRS(sum, sum, 0, 1, 0, 1), sum);
    return (mdc_wrapping_sum(sum, rule->half) & rule->range) - rule->half;
}

/* In the order of MdcCellMotion. */
MDC_WORDS_INLINE MdcWords shown_vectors(MdcWords predictors, const MdcVectorRule *rule, Variant variant)
{
    const MdcWords first = MDC_PICK_PAIRS(predictors, predictors, 0, 0, 1, 1) & rule->shown[0];
    return variant.field_modes ? first | (MDC_PICK_PAIRS(predictors, predictors, 2, 2, 3, 3) & rule->shown[1]) : first;
}

/* As `dequantise` in residuals.c, of levels times MDC_RUNS, and without their signs. */
MDC_WORDS_INLINE MdcWords magnitudes(MdcWords levels, MdcWords scales, int intra, int mpeg1)
{
    const MdcWords factors = mdc_absolute(levels) >> 1 | (int16_t)!intra;
    const MdcWords limited = mdc_unsigned_shift_right(mdc_saturated_product(factors, scales), 5);
    return mpeg1 ? (limited - 1) | 1 : limited;
}

MDC_WORDS_INLINE MdcWords block_means(MdcWords levels, MdcWords scales, int mpeg1)
{
    return mdc_with_sign_of(magnitudes(levels, scales, 0, mpeg1) * (1 << (MDC_FRACTION_BITS - 3)), levels);
}

MDC_WORDS_INLINE MdcWords levels_with_run(MdcWords codes, int run)
{
    const MdcWords runs = codes & (MDC_RUNS - 1);
    return (codes ^ runs) & (runs == (int16_t)run);
}

/* How far each block's upper half lies above its mean. */
MDC_WORDS_INLINE MdcWords block_tilts(const int16_t *record, int position, const MdcWordOrder *order, MdcWords scales,
                                      int intra)
{
    MdcWords levels = levels_with_run(mdc_load_words(record + MDC_SLOT_LATER_LEVELS), position - 1) |
                      levels_with_run(mdc_load_words(record + MDC_SLOT_LATER_LEVELS + 8), 0);
    if (!intra)
        levels |= levels_with_run(mdc_load_words(record + MDC_SLOT_LEVELS), position);
    levels = mdc_reorder(levels, order);
    const MdcWords quarters =
        mdc_wrapping_product(magnitudes(levels, scales, intra, 0), mdc_each_word(MDC_TILT_IN_QUARTER_SAMPLES));
    return mdc_with_sign_of(mdc_unsigned_shift_right(quarters, 2), levels);
}

/* In a frame picture, each sample is the sum of two blocks' halves. */
MDC_WORDS_INLINE MdcWords weave_fields(MdcWords means, MdcWords tilts, int chroma_422)
{
    const MdcWords upper = mdc_wrapping_sum(means, tilts) >> 1, lower = mdc_wrapping_sum(means, -tilts) >> 1;
    const MdcWords luma = MDC_PICK_PAIRS(upper, lower, 0, 4, 1, 5), chroma = MDC_PICK_PAIRS(upper, lower, 2, 6, 3, 7);
    const MdcWords woven = MDC_PICK_PAIRS(luma, chroma, 0, 1, 4, 5) + MDC_PICK_PAIRS(luma, chroma, 2, 3, 6, 7);
    return chroma_422 ? woven : MDC_PICK_PAIRS(woven, upper + lower, 0, 1, 6, 7);
}

/* Running sums of the differentials: along the four luma blocks, and along each chroma plane's two. */
MDC_WORDS_INLINE MdcWords dc_terms(MdcWords differentials, MdcWords previous)
{
    const MdcFours luma_before = (MdcFours)differentials << 16 & (MdcFours){UINT64_MAX, 0};
    const MdcWords pairs = differentials + (MdcWords)luma_before;
    const MdcWords last_luma = MDC_PICK_WORDS(previous, previous, 3, 3, 3, 3, 4, 5, 6, 7);
    return mdc_wrapping_sum(pairs + (MdcWords)((MdcFours)pairs << 32),
                            MDC_PICK_PAIRS(last_luma, last_luma, 0, 1, 3, 3));
}

/* A field picture's blocks are as high as two samples, so their halves are spread over two cells. */
MDC_WORDS_INLINE void store_field_residuals(const MdcCells *cells, ptrdiff_t cell, MdcWords means, MdcWords tilts,
                                            int chroma_422)
{
    const MdcWords upper = mdc_wrapping_sum(means, tilts), lower = mdc_wrapping_sum(means, -tilts);
    const MdcWords luma = MDC_PICK_PAIRS(upper, lower, 0, 4, 1, 5), chroma = MDC_PICK_PAIRS(upper, lower, 2, 6, 3, 7);
    mdc_store_words(&cells->residual[cell], MDC_PICK_PAIRS(luma, chroma, 0, 1, 4, 5));
    mdc_store_words(&cells->residual[cell + cells->columns],
                    chroma_422 ? MDC_PICK_PAIRS(luma, chroma, 2, 3, 6, 7) : MDC_PICK_PAIRS(luma, chroma, 2, 3, 5, 7));
}

/* As mdc_read_field_motion. `vectors` count the lines of a field. */
MDC_WORDS_INLINE void store_field_motion(const MdcCells *cells, ptrdiff_t cell, const int16_t *record, unsigned type,
                                         MdcWords vectors, int bottom_field, Variant variant)
{
    const MdcWords in_frame_lines = vectors + (vectors & mdc_each_pair(0, -1));
    MdcWords upper = MDC_PICK_PAIRS(in_frame_lines, in_frame_lines, 0, 0, 2, 2);
    MdcWords lower = MDC_PICK_PAIRS(in_frame_lines, in_frame_lines, 1, 1, 3, 3);
    const int16_t *const first = record + MDC_SLOT_FIELDS, *const last = first + (type & MDC_TWO_VECTORS ? 2 : 0);
    /* A macroblock that sends no vectors refers to fields of its own parity. Here are their bits, by directions. */
    static const uint8_t bottom_fields[2][MDC_DIRECTIONS + 1] = {
        {0}, {[MDC_MB_FORWARD] = 3, [MDC_MB_BACKWARD] = 12, [MDC_DIRECTIONS] = 15}};
    const int sends_none = variant.is_p ? !(type & (MDC_MB_FORWARD | MDC_MB_INTRA)) : !!(type & MDC_MB_SKIPPED);
    unsigned fields = bottom_fields[sends_none & bottom_field][variant.is_p ? MDC_MB_FORWARD : type & MDC_DIRECTIONS];
    if (variant.is_p && MDC_UNLIKELY(type & MDC_DUAL_PRIME_VECTOR)) {
        const MdcPredictor same = {vectors[0], vectors[1]};
        const MdcPredictor differential = {record[MDC_SLOT_DUAL_PRIME], record[MDC_SLOT_DUAL_PRIME + 1]};
        const MdcPredictor opposite = mdc_in_frame_lines(mdc_opposite_vector(same, differential, bottom_field));
        upper[2] = (int16_t)opposite.x;
        upper[3] = (int16_t)opposite.y;
        lower = upper;
        fields = bottom_field ? 1 : 2;
    }
    mdc_store_words(&cells->motion[cell], upper);
    mdc_store_words(&cells->motion[cell + cells->columns], lower);
    cells->reference_fields[cell] = (uint8_t)(fields | (unsigned)(first[0] + 4 * first[1]));
    cells->reference_fields[cell + cells->columns] = (uint8_t)(fields | (unsigned)(last[0] + 4 * last[1]));
}

MDC_INLINE void store_type(const MdcCells *cells, ptrdiff_t cell, unsigned type, unsigned quantiser, Variant variant)
{
    for (int half = 0; half <= variant.field_picture; half++) {
        cells->type[cell + half * cells->columns] = (uint8_t)type;
        cells->quantiser[cell + half * cells->columns] = (uint8_t)quantiser;
    }
}

MDC_INLINE unsigned type_of_predicted_cell(unsigned type, Variant variant)
{
    const int may_be_dual_prime = variant.is_p && variant.field_modes;
    if (variant.field_picture || (may_be_dual_prime && type & MDC_DUAL_PRIME_VECTOR))
        type = (type & ~(unsigned)MDC_DUAL_PRIME_VECTOR) | MDC_MB_FIELD_MOTION;
    return variant.is_p ? type | MDC_MB_FORWARD : type;
}

MDC_WORDS_INLINE void store_residuals(const MdcCells *cells, ptrdiff_t cell, MdcWords means, MdcWords tilts,
                                      int chroma_422, Variant variant)
{
    if (variant.field_picture)
        store_field_residuals(cells, cell, means, tilts, chroma_422);
    else
        mdc_store_words(&cells->residual[cell], weave_fields(means, tilts, chroma_422));
}

MDC_WORDS_INLINE int unpack(int16_t *records, const MdcSyntax *syntax, const MdcVectorRules *rules,
                            const MdcSlicePlace *place, Variant variant)
{
    const MdcSequence *const sequence = &place->picture->sequence;
    const MdcWeights *const weights = sequence->non_intra_weights, *const intra_weights = sequence->intra_weights;
    const MdcWords dc_weights = by_plane(weights[0].dc, weights[1].dc);
    const MdcWords vertical_weights = by_plane(weights[0].vertical, weights[1].vertical);
    const MdcWords intra_vertical_weights = by_plane(intra_weights[0].vertical, intra_weights[1].vertical);
    const int precision = variant.mpeg1 ? 0 : place->picture->header.intra_dc_precision;
    const int chroma_422 = !variant.mpeg1 && syntax->chroma_422, position = syntax->vertical_position;
    const int bottom_field = place->picture->header.structure == MDC_BOTTOM_FIELD;
    const int slots = variant.field_modes ? MDC_FIELD_SLOTS : MDC_FRAME_SLOTS;
    const MdcWordOrder *const every_block = &mdc_block_orders[chroma_422 ? 0xFF : 0xFC];
    const MdcWords dc_to_sample = mdc_reorder(mdc_each_word(1 << (MDC_FRACTION_BITS - precision)), every_block);
    const MdcWords zero = {0}, grey = mdc_each_word(128 << precision);
    const MdcCells cells = *place->cells;
    MdcWords predictors = zero, dc = grey, lowest = grey, highest = grey;
    unsigned quantiser = place->quantiser, type = 0;
    /* In a field picture, every other row of cells is passed over. */
    ptrdiff_t cell = place->first, end = place->end, row_end = 0;
    if (variant.field_picture) {
        const int rows_above = place->first / cells.columns; /* dividing 64 bits takes several times as long */
        cell += rows_above * cells.columns;
        end += place->end / cells.columns * cells.columns;
        row_end = (2 * rows_above + 1) * cells.columns;
    }
    const int16_t *record = records;
    while (cell < end) {
        for (int half = 0; half <= variant.field_picture; half++) {
            mdc_prefetch(cells.motion + cell + half * cells.columns);
            mdc_prefetch(cells.residual + cell + half * cells.columns);
        }
        const unsigned previous = type, sent_type = (uint16_t)record[MDC_SLOT_TYPE];
        const unsigned inherited = MDC_MB_SKIPPED | (variant.is_p ? 0 : previous & (MDC_DIRECTIONS | MDC_MB_INTRA));
        const unsigned sent_quantiser = (uint16_t)record[MDC_SLOT_QUANTISER];
        type = sent_type | (inherited & -(unsigned)!sent_type);
        quantiser = sent_quantiser ? sent_quantiser : quantiser;
        MdcWords vectors = zero;
        if (!variant.is_i) {
            const MdcVectorRule *const rule = &rules->by_type[type & MDC_RULE_BITS];
            predictors = next_predictors(predictors, record, rule, variant);
            vectors = shown_vectors(predictors, rule, variant);
        }
        if (variant.field_picture)
            store_field_motion(&cells, cell, record, type, vectors, bottom_field, variant);
        else
            mdc_store_words(&cells.motion[cell], vectors);

        const MdcWords levels = mdc_load_words(record + MDC_SLOT_LEVELS), scale = mdc_each_word((int)quantiser);
        const int field_lines = variant.field_picture || (variant.field_modes && type & MDC_MB_FIELD_DCT);
        if (variant.is_i || MDC_UNLIKELY(type & MDC_MB_INTRA)) {
            if (type & MDC_MB_SKIPPED)
                return 0;
            dc = dc_terms(mdc_reorder(levels, every_block), previous & MDC_MB_INTRA ? dc : grey);
            lowest = mdc_lesser(lowest, dc);
            highest = mdc_greater(highest, dc);
            const MdcWords means = mdc_wrapping_product(dc, dc_to_sample);
            if (field_lines) {
                const MdcWords tilts = block_tilts(record, position, every_block, scale * intra_vertical_weights, 1);
                store_residuals(&cells, cell, means, tilts, chroma_422, variant);
            } else {
                mdc_store_words(&cells.residual[cell], means);
            }
            store_type(&cells, cell, type, quantiser, variant);
        } else if (variant.field_picture && !(type & MDC_MB_CODED)) {
            store_field_residuals(&cells, cell, zero, zero, 1);
            store_type(&cells, cell, type_of_predicted_cell(type, variant), quantiser, variant);
        } else {
            const MdcWordOrder *const order = (const void *)((const char *)mdc_block_orders + record[MDC_SLOT_PATTERN]);
            const MdcWords dc_levels = mdc_reorder(field_lines ? levels_with_run(levels, 0) : levels, order);
            const MdcWords means = block_means(dc_levels, scale * dc_weights, variant.mpeg1);
            if (field_lines) {
                const MdcWords tilts = block_tilts(record, position, order, scale * vertical_weights, 0);
                store_residuals(&cells, cell, means, tilts, chroma_422, variant);
            } else {
                mdc_store_words(&cells.residual[cell], means);
            }
            store_type(&cells, cell, type_of_predicted_cell(type, variant), quantiser, variant);
        }
        record += slots;
        cell++;
        if (variant.field_picture && cell == row_end) {
            cell += cells.columns;
            row_end += 2 * cells.columns;
        }
    }
    memset(records, 0, (size_t)(record - records) * sizeof *records);
    const MdcWords too_low = lowest < (int16_t)(MDC_LOWEST_DC * (1 << precision));
    return !mdc_any_is_set(too_low | (highest > (int16_t)(MDC_HIGHEST_DC << precision)));
}

MDC_WORDS_INLINE int unpack_by_type(int16_t *records, const MdcSyntax *syntax, const MdcVectorRules *rules,
                                    const MdcSlicePlace *place, Variant variant)
{
    Variant intra = variant, predicted = variant;
    intra.is_i = predicted.is_p = 1;
    if (syntax->coding_type == MDC_I_PICTURE)
        return unpack(records, syntax, rules, place, intra);
    return syntax->coding_type == MDC_P_PICTURE ? unpack(records, syntax, rules, place, predicted)
                                                : unpack(records, syntax, rules, place, variant);
}

MDC_WORDS_INLINE int unpack_slice(int16_t *records, const MdcSyntax *syntax, const MdcVectorRules *rules,
                                  const MdcSlicePlace *place)
{
    if (!syntax->mpeg2)
        return unpack_by_type(records, syntax, rules, place, (Variant){.mpeg1 = 1});
    if (syntax->field_picture)
        return unpack_by_type(records, syntax, rules, place, (Variant){.field_modes = 1, .field_picture = 1});
    return syntax->field_modes ? unpack_by_type(records, syntax, rules, place, (Variant){.field_modes = 1})
                               : unpack_by_type(records, syntax, rules, place, (Variant){0});
}

#endif
