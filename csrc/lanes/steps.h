/* The look-up tables of the lanes. Every syntax element has the same kind, so that one sequence of instructions can
 * take a step wherever in a slice it is. */
#ifndef MDC_STEPS_H
#define MDC_STEPS_H

#include <stdint.h>

#include "bitstream/macroblock_types.h"
#include "bitstream/tables.h"

/* Four steps share the 56 bits of a refill. */
#define MDC_LONGEST_STEP 14

/* A step is 32 bits: a value of 16, a length of 6, and the offset in bytes of the edge that its outcome takes. */
#define MDC_STEP_LENGTH_SHIFT 16
#define MDC_STEP_EDGE_SHIFT 22
#define MDC_EDGE_SIZE 24
#define MDC_MOST_OUTCOMES ((1 << (32 - MDC_STEP_EDGE_SHIFT)) / MDC_EDGE_SIZE)

/* A coefficient's value is level * MDC_RUNS + run; the last of these stands for every longer run, and has level 0. */
#define MDC_RUNS 4
#define MDC_LAST_RUN (MDC_RUNS - 1)
#define MDC_MOTION_CODES 17
#define MDC_DC_SIZES 12

/* What a step has found. Those with a "+" are the first of a range. */
enum {
    MDC_FOUND_INVALID,
    MDC_FOUND_ALL, /* of its element */
    MDC_FOUND_END_OF_SLICE,
    MDC_FOUND_END_OF_BLOCK,
    MDC_FOUND_ADDRESS_CODE, /* of an increment above 1; it is left to be read */
    MDC_FOUND_ADDRESS_ESCAPE,
    MDC_FOUND_STUFFING,
    MDC_FOUND_LONG_CODE,                            /* the zeros before it are taken */
    MDC_FOUND_SPARE_BYTE,                           /* the element goes on for 8 bits */
    MDC_FOUND_LONG_LEVEL,                           /* + 1 if it is negative */
    MDC_FOUND_RUN = MDC_FOUND_LONG_LEVEL + 2,       /* + run */
    MDC_FOUND_ESCAPE = MDC_FOUND_RUN + MDC_RUNS,    /* + run */
    MDC_FOUND_NUMBER = MDC_FOUND_ESCAPE + MDC_RUNS, /* + skipped macroblocks, blocks, dct_dc_size or motion_code */
    MDC_FOUND_TYPE = MDC_FOUND_NUMBER + 33,         /* + a record's type, with MDC_MB_QUANT */
    MDC_OUTCOMES = MDC_FOUND_TYPE + 256,
};

typedef struct {
    const uint8_t *steps; /* its low six bits are 64 less the index's width, so the address serves as the shift too */
    int outcome_count;
    uint16_t outcomes[MDC_MOST_OUTCOMES]; /* by edge */
} MdcStepTable;

typedef struct {
    MdcStepTable next_macroblock, type; /* the first begins at the address increment */
} MdcTypeTables;

typedef struct {
    MdcStepTable codes[2]; /* the second begins at a field select bit */
    MdcStepTable residuals[MDC_MOTION_CODES];
} MdcMotionTables;

/* A block of frame lines needs its DC term, and one of field lines whatever is in its first three positions. */
typedef struct {
    MdcStepTable unwanted, field, long_field;
} MdcCoefficientTables;

typedef struct {
    MdcStepTable stop, idle, spare_bit, spare_byte, spare_level;
    MdcStepTable address, quantisers[2]; /* by q_scale_type */
    MdcTypeTables types[3][3];           /* I, P, B; without field modes, with them, and in a field picture */
    MdcStepTable field_select, dmvector;
    MdcMotionTables motion[MDC_R_SIZES]; /* by r_size */
    MdcStepTable patterns[2];            /* 4:2:0, 4:2:2 */
    MdcStepTable dc_sizes[2], dc_differentials[MDC_DC_SIZES];
    MdcCoefficientTables coefficients[2]; /* by intra_vlc_format */
    MdcStepTable first_frame, long_frame, first_field;
    MdcStepTable mpeg1_level, mpeg1_long_levels[2], mpeg2_levels[MDC_LAST_RUN]; /* after an escape; the last by run */
} MdcSteps;

extern MdcSteps mdc_steps;

/* Call once, after mdc_build_tables. */
void mdc_build_steps(void);

#endif
