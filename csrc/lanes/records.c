#include "lanes/records.h"

#if MDC_HAS_WORDS
#include "lanes/unpacking.h"

MdcWordOrder mdc_block_orders[256];

void mdc_prepare_records(void)
{
    _Static_assert(sizeof(MdcWordOrder) == MDC_PATTERN_UNIT, "a record's pattern is the offset of its order");
    for (int pattern = 0; pattern < 256; pattern++)
        for (int block = 0, later = mdc_tables.block_count[pattern]; block < 8; block++)
            mdc_set_word_order(&mdc_block_orders[pattern], block, pattern << block & 128 ? --later : -1);
}

static MdcVectorRule vector_rule(const MdcSyntax *syntax, int type)
{
    const int is_intra = type & MDC_MB_INTRA, is_p = syntax->coding_type == MDC_P_PICTURE;
    const int resets = is_intra ? !syntax->concealment_vectors : is_p && !(type & MDC_MB_FORWARD);
    const int directions = resets ? 0 : is_intra ? MDC_MB_FORWARD : type & MDC_DIRECTIONS;
    const int has_two = !!(type & MDC_TWO_VECTORS);
    const int counts_field_lines = !syntax->field_picture && type & (MDC_TWO_VECTORS | MDC_DUAL_PRIME_VECTOR);
    MdcVectorRule rule = {0};
    for (int i = 0; i < 8; i++) {
        const int vector = i / 4, backward = i / 2 % 2, axis = i % 2;
        const int is_used = !!(directions & MDC_MB_FORWARD << backward), is_sent = is_used && !(type & MDC_MB_SKIPPED);
        const int doubled = is_sent && (counts_field_lines ? axis : syntax->full_pel[backward]);
        const int half = is_sent ? 16 << (syntax->r_sizes[backward][axis] + doubled) : 0;
        rule.doubled[i] = (int16_t)-doubled;
        rule.shared[i] = (int16_t) - (is_sent && !has_two);
        rule.half[i] = (int16_t)half;
        rule.range[i] = (int16_t)(resets ? 0 : 2 * half - 1 - doubled);
        rule.shown[has_two && vector][4 * backward + 2 * vector + axis] = (int16_t) - (is_used && !is_intra);
    }
    return rule;
}

void mdc_build_vector_rules(MdcVectorRules *rules, const MdcSyntax *syntax)
{
    static const int kinds[] = {0, MDC_MB_SKIPPED, MDC_TWO_VECTORS, MDC_DUAL_PRIME_VECTOR};
    rules->by_type[MDC_MB_INTRA] = rules->by_type[MDC_MB_INTRA | MDC_MB_SKIPPED] = vector_rule(syntax, MDC_MB_INTRA);
    for (int kind = 0; kind < (syntax->field_modes ? 4 : 2); kind++)
        for (int directions = 0; directions <= MDC_DIRECTIONS; directions += MDC_MB_FORWARD)
            rules->by_type[kinds[kind] | directions] = vector_rule(syntax, kinds[kind] | directions);
}

int mdc_unpack_records(int16_t *records, const MdcSyntax *syntax, const MdcVectorRules *rules,
                       const MdcSlicePlace *place)
{
    return unpack_slice(records, syntax, rules, place);
}
#endif
