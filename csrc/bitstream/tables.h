/* Look-up tables, built once from the standard's codes. A length of 0 marks an invalid code. */
#ifndef MDC_TABLES_H
#define MDC_TABLES_H

#include <stdint.h>

#include "cpu.h"

typedef struct {
    uint8_t length, value;
} MdcVlc;

typedef struct {
    uint8_t length; /* without the sign bit */
    uint8_t run;    /* or one of the two below */
    uint8_t level;
} MdcCoefficientVlc;

enum { MDC_RUN_END_OF_BLOCK = 64, MDC_RUN_ESCAPE = 65 };

/* A step passes over as many coefficient codes as its index shows, and stops after an end of block. It is one byte, to
 * keep the tables in the first-level cache: the number of bits, at most 18, and a sign that says that the block has
 * ended. An escape has a flag instead. An invalid code ends the block after no bits, so that a loop over blocks runs
 * out without moving. */
#define MDC_STEP_BITS 12
#define MDC_STEP_LENGTH 63
#define MDC_STEP_IS_ESCAPE 64
#define MDC_STEP_ENDS_BLOCK INT8_MIN
#define MDC_STEPS (1 << MDC_STEP_BITS)

#define MDC_R_SIZES 9
#define MDC_LEVEL_IS_LONG INT8_MIN

/* The two levels that a block of field lines needs, where its first MDC_FIELD_BITS settle them. */
#define MDC_FIELD_BITS 11

typedef struct {
    int8_t mean, vertical;
} MdcShortLevels;

typedef struct {
    int8_t table_zero_steps[2 * MDC_STEPS]; /* within a block, then at the start of a non-intra one */
    int8_t table_one_steps[MDC_STEPS];
    MdcVlc address_increment[1 << 11];
    MdcVlc macroblock_type[3][1 << 6]; /* I, P, B */
    MdcVlc block_pattern[1 << 9];
    MdcVlc motion_code[1 << 10];
    int16_t motion_deltas[MDC_R_SIZES][1 << 10];  /* delta << 8 | length, if sign and residual fit in too; or else 0 */
    MdcVlc dc_size[2][1 << 10];                   /* luma, chroma */
    MdcCoefficientVlc coefficient[2][1024 + 512]; /* by mdc_coefficient_index(window, 0) */
    int8_t dc_level[2048 + 1024];                 /* of a non-intra block, by mdc_coefficient_index(window, 1) */
    MdcShortLevels field_levels[2][3][1 << MDC_FIELD_BITS]; /* by scan, and by `kind` as in mdc_take_field_levels */
    uint8_t block_count[256];                               /* by a pattern with block 0 in its top bit */
    uint8_t block_numbers[256][8];
} MdcTables;

extern MdcTables mdc_tables;

/* Call once, before anything is parsed. */
void mdc_build_tables(void);

/* An unused direction has the f_code 15. */
MDC_INLINE unsigned mdc_r_size(int f_code)
{
    return f_code >= 1 && f_code <= MDC_R_SIZES ? (unsigned)f_code - 1 : 0;
}

/* Codes of up to 10 bits index the table directly; the longer ones all start with seven zeros, and come after. */
MDC_INLINE unsigned mdc_coefficient_index(uint64_t window, int sign_bits)
{
    const unsigned top = (unsigned)(window >> (48 - sign_bits));
    return top < 512u << sign_bits ? top + (1024u << sign_bits) : top >> 6;
}

#endif
