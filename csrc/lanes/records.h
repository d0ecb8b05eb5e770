/* From a slice's records to its cells: the prediction of vectors and DC terms, and the inverse quantiser. */
#ifndef MDC_RECORDS_H
#define MDC_RECORDS_H

#include "lanes/syntax.h"

/* What a type of macroblock does to the eight vector predictors, which are in the order of a record's deltas. */
typedef struct {
    _Alignas(16) uint8_t pick[16]; /* a shuffle: a frame vector takes the place of both field vectors */
    int16_t doubled[8];            /* a mask of the deltas that count field lines or whole pixels */
    int16_t half[8], range[8];     /* a vector wraps round as ((vector + half) & range) - half */
    uint8_t show[16];              /* a shuffle from the predictors to a cell's vectors */
} MdcVectorRule;

#define MDC_RULE_BITS (MDC_MB_INTRA | MDC_MB_FORWARD | MDC_MB_BACKWARD | MDC_MB_SKIPPED | MDC_MB_FIELD_MOTION)

typedef struct {
    MdcVectorRule by_type[MDC_RULE_BITS + 1];
} MdcVectorRules;

typedef struct {
    const MdcPicture *picture;
    MdcCells *cells;
    int first, end; /* its macroblocks */
    unsigned quantiser;
} MdcSlicePlace;

/* Call once, after mdc_build_tables. */
void mdc_prepare_records(void);

void mdc_build_vector_rules(MdcVectorRules *rules, const MdcSyntax *syntax);

/* Returns whether the slice is valid. If so, it leaves the records zero. It needs AVX2. */
int mdc_unpack_records(int16_t *records, const MdcSyntax *syntax, const MdcVectorRules *rules,
                       const MdcSlicePlace *place);

#endif
