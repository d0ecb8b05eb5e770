/* From a slice's records to its cells: the prediction of vectors and DC terms, and the inverse quantiser. */
#ifndef MDC_RECORDS_H
#define MDC_RECORDS_H

#include "lanes/syntax.h"
#include "words.h"

#if MDC_HAS_WORDS
/* What a type of macroblock does to the eight vector predictors, which are in the order of a record's deltas. */
typedef struct {
    MdcWords doubled;     /* a mask of the deltas that count field lines or whole pixels */
    MdcWords shared;      /* a mask of the second vectors that the first takes the place of */
    MdcWords half, range; /* a vector wraps round as ((vector + half) & range) - half */
    MdcWords shown[2];    /* masks of a cell's vectors that come from the first predictors, and from the second */
} MdcVectorRule;

#define MDC_DIRECTIONS (MDC_MB_FORWARD | MDC_MB_BACKWARD)
#define MDC_RULE_BITS (MDC_MB_INTRA | MDC_DIRECTIONS | MDC_MB_SKIPPED | MDC_TWO_VECTORS | MDC_DUAL_PRIME_VECTOR)

typedef struct {
    MdcVectorRule by_type[MDC_RULE_BITS + 1];
} MdcVectorRules;

typedef struct {
    const MdcPicture *picture;
    MdcCells *cells;
    int first, end; /* its macroblocks */
    unsigned quantiser;
} MdcSlicePlace;

/* By pattern: from a record's levels to the blocks that they belong to. */
extern MdcWordOrder mdc_block_orders[256];

/* Call once, after mdc_build_tables. */
void mdc_prepare_records(void);

void mdc_build_vector_rules(MdcVectorRules *rules, const MdcSyntax *syntax);

/* Returns whether the slice is valid. If so, it leaves the records zero. */
typedef int MdcUnpacker(int16_t *records, const MdcSyntax *syntax, const MdcVectorRules *rules,
                        const MdcSlicePlace *place);

MdcUnpacker mdc_unpack_records, mdc_unpack_records_avx2;
#endif

#endif
