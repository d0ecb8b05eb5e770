#include "lanes/steps.h"

#include <assert.h>

#include "bitstream/codes.h"
#include "bitstream/coefficients.h"
#include "bitstream/headers.h"
#include "lanes/syntax.h"

#define LONG_CODE_ZEROS 7
#define ESCAPE_AND_RUN 12
#define LAST_RUN (MDC_RUNS - 1)

MdcSteps mdc_steps;

static _Alignas(64) uint8_t memory[440 << 10];
static size_t memory_used;

typedef struct {
    int length, outcome, value;
} Step;

/* Gives the step for the bits at hand, which are followed by zeros. The arguments mean what each reader says. */
typedef Step Reader(MdcBits bits, int first, int second);

static const Step invalid = {0, MDC_FOUND_INVALID, 0};

static MdcStepTable tabulate(int index_bits, Reader *read, int first, int second)
{
    uint8_t *const steps = memory + (memory_used + 63) / 64 * 64 + 64 - index_bits;
    memory_used = (size_t)(steps - memory) + (sizeof(uint32_t) << index_bits);
    assert(memory_used <= sizeof memory);
    MdcStepTable table = {steps, 0, {0}};
    uint8_t edges[MDC_OUTCOMES] = {0}; /* from 1 */
    /* The commonest codes begin with ones, so going down puts their edges side by side. */
    for (size_t index = (size_t)1 << index_bits; index--;) {
        const Step step = read((MdcBits){NULL, (uint64_t)index << (64 - index_bits), 64}, first, second);
        if (!edges[step.outcome]) {
            assert(table.outcome_count < MDC_MOST_OUTCOMES);
            table.outcomes[table.outcome_count] = (uint8_t)step.outcome;
            edges[step.outcome] = (uint8_t)++table.outcome_count;
        }
        assert(step.length <= MDC_LONGEST_STEP);
        const uint32_t packed = (uint16_t)step.value | (uint32_t)step.length << MDC_STEP_LENGTH_SHIFT |
                                (uint32_t)(edges[step.outcome] - 1) * MDC_EDGE_SIZE << MDC_STEP_EDGE_SHIFT;
        memcpy(steps + index * sizeof packed, &packed, sizeof packed);
    }
    return table;
}

static int taken(const MdcBits *bits)
{
    return 64 - (int)bits->available;
}

static MdcVlc take_code(MdcBits *bits, const MdcVlc *table, unsigned index_bits)
{
    const MdcVlc code = table[mdc_peek(bits, index_bits)];
    mdc_skip(bits, code.length);
    return code;
}

static Step read_spare(MdcBits bits, int length, int unused)
{
    (void)bits, (void)unused;
    return (Step){length, MDC_FOUND_ALL, 0};
}

static Step read_address(MdcBits bits, int unused, int also_unused)
{
    (void)unused, (void)also_unused;
    const MdcVlc code = take_code(&bits, mdc_tables.address_increment, 11);
    if (code.value >= MDC_ADDRESS_ESCAPE)
        return (Step){code.length, code.value == MDC_ADDRESS_ESCAPE ? MDC_FOUND_ADDRESS_ESCAPE : MDC_FOUND_STUFFING, 0};
    return code.length ? (Step){code.length, MDC_FOUND_NUMBER + code.value - 1, 0} : invalid;
}

/* Dual prime is left to the serial parser. */
static Step read_type(MdcBits bits, int coding_type, int field_modes)
{
    enum { FIELD_BASED = 1, FRAME_BASED = 2 };
    const MdcVlc code = take_code(&bits, mdc_tables.macroblock_type[coding_type - 1], 6);
    int type = code.value | (code.value & MDC_MB_INTRA ? MDC_MB_CODED : 0);
    const uint32_t motion_type =
        field_modes && type & (MDC_MB_FORWARD | MDC_MB_BACKWARD) ? mdc_take(&bits, 2) : FRAME_BASED;
    if (!code.length || (motion_type != FIELD_BASED && motion_type != FRAME_BASED))
        return invalid;
    type |= motion_type == FIELD_BASED ? MDC_MB_FIELD_MOTION : 0;
    type |= field_modes && type & MDC_MB_CODED && mdc_take(&bits, 1) ? MDC_MB_FIELD_DCT : 0;
    return (Step){taken(&bits), MDC_FOUND_TYPE + type, type & ~MDC_MB_QUANT};
}

static Step read_next_macroblock(MdcBits bits, int coding_type, int field_modes)
{
    if (!mdc_peek(&bits, 8))
        return (Step){0, MDC_FOUND_END_OF_SLICE, 0};
    if (!mdc_take(&bits, 1))
        return (Step){0, MDC_FOUND_ADDRESS_CODE, 0};
    return read_type(bits, coding_type, field_modes);
}

static Step read_quantiser(MdcBits bits, int q_scale_type, int unused)
{
    (void)unused;
    const int code = (int)mdc_take(&bits, 5);
    return code ? (Step){5, MDC_FOUND_ALL, mdc_quantiser_scales[q_scale_type][code]} : invalid;
}

static Step read_motion_residual(MdcBits bits, int r_size, int motion_code)
{
    const int negative = (int)mdc_take(&bits, 1);
    const int magnitude = ((motion_code - 1) << r_size) + (int)mdc_take(&bits, (unsigned)r_size) + 1;
    return (Step){taken(&bits), MDC_FOUND_ALL, negative ? -magnitude : magnitude};
}

static Step read_motion(MdcBits bits, int r_size, int field_select_bits)
{
    mdc_skip(&bits, (unsigned)field_select_bits);
    const MdcVlc code = take_code(&bits, mdc_tables.motion_code, 10);
    if (!code.value)
        return code.length ? (Step){taken(&bits), MDC_FOUND_ALL, 0} : invalid;
    if (code.length + 1 + r_size > 10)
        return (Step){taken(&bits), MDC_FOUND_NUMBER + code.value, 0};
    return read_motion_residual(bits, r_size, code.value);
}

static Step read_pattern(MdcBits bits, int chroma_422, int unused)
{
    (void)unused;
    const MdcVlc code = take_code(&bits, mdc_tables.block_pattern, 9);
    const int pattern = code.value << 2 | (int)mdc_take(&bits, chroma_422 ? 2 : 0);
    return code.length ? (Step){taken(&bits), MDC_FOUND_NUMBER + mdc_tables.block_count[pattern], pattern * MDC_PATTERN_UNIT} : invalid;
}

static Step read_dc_differential(MdcBits bits, int size, int unused)
{
    (void)unused;
    const int is_positive = (int)mdc_peek(&bits, 1), code = (int)mdc_take(&bits, (unsigned)size);
    return (Step){taken(&bits), MDC_FOUND_ALL, is_positive ? code : code - ((1 << size) - 1)};
}

static Step read_dc(MdcBits bits, int chroma, int index_bits)
{
    const MdcVlc size = take_code(&bits, mdc_tables.dc_size[chroma], 10);
    if (size.length + size.value > index_bits)
        return (Step){size.length, MDC_FOUND_NUMBER + size.value, 0};
    return read_dc_differential(bits, size.value, 0);
}

static int run_class(int run)
{
    return run < LAST_RUN ? run : LAST_RUN;
}

/* The serial parser's step over as many codes as it can see. */
static Step passing_over(MdcBits bits, int table_one, int is_first)
{
    const int8_t *const steps = table_one ? mdc_tables.table_one_steps : mdc_tables.table_zero_steps;
    const int step = steps[is_first * MDC_STEPS + (int)mdc_peek(&bits, MDC_STEP_BITS)];
    const int length = step & MDC_STEP_LENGTH;
    if (step < 0)
        return length ? (Step){length, MDC_FOUND_END_OF_BLOCK, 0} : invalid;
    if (step & MDC_STEP_IS_ESCAPE)
        return (Step){ESCAPE_AND_RUN, MDC_FOUND_ESCAPE + LAST_RUN, 0};
    if (length > MDC_LONGEST_STEP)
        return (Step){length - 8, MDC_FOUND_SPARE_BYTE, 0};
    return (Step){length, MDC_FOUND_RUN + LAST_RUN, 0};
}

/* Takes one code, whose value is kept if its run is below `wanted_runs`. */
static Step one_coefficient(MdcBits bits, int table_one, int is_first, int wanted_runs)
{
    const MdcCoefficient code = mdc_take_coefficient(&bits, table_one, is_first, 0);
    if (code.run >= MDC_RUN_END_OF_BLOCK)
        return code.run == MDC_RUN_END_OF_BLOCK ? (Step){taken(&bits), MDC_FOUND_END_OF_BLOCK, 0} : invalid;
    const int value = code.run < wanted_runs ? code.level * MDC_RUNS + code.run : 0;
    return (Step){taken(&bits), MDC_FOUND_RUN + (code.run + 1 < wanted_runs ? code.run : LAST_RUN), value};
}

static Step wanted_coefficient(MdcBits bits, int table_one, int is_first, int wanted_runs)
{
    if (!mdc_peek(&bits, LONG_CODE_ZEROS))
        return (Step){LONG_CODE_ZEROS, MDC_FOUND_LONG_CODE, 0};
    if (mdc_peek(&bits, 6) == 1) {
        const int run = (int)mdc_peek(&bits, ESCAPE_AND_RUN) & 63;
        return (Step){ESCAPE_AND_RUN, MDC_FOUND_ESCAPE + (run < wanted_runs ? run_class(run) : LAST_RUN), 0};
    }
    const Step one = one_coefficient(bits, table_one, is_first, wanted_runs);
    if (one.outcome != MDC_FOUND_RUN + LAST_RUN)
        return one;
    const Step many = passing_over(bits, table_one, is_first); /* nothing after this code is wanted */
    return (Step){many.length, many.outcome, one.value};
}

static Step read_first(MdcBits bits, int wanted_runs, int unused)
{
    (void)unused;
    return wanted_coefficient(bits, 0, 1, wanted_runs);
}

static Step read_later(MdcBits bits, int table_one, int wanted_runs)
{
    return wanted_runs ? wanted_coefficient(bits, table_one, 0, wanted_runs) : passing_over(bits, table_one, 0);
}

static Step read_long_code(MdcBits bits, int table_one, int wanted_runs)
{
    bits.window >>= LONG_CODE_ZEROS;
    Step step = one_coefficient(bits, table_one, 0, wanted_runs);
    step.length -= step.length ? LONG_CODE_ZEROS : 0;
    return step;
}

static Step read_mpeg1_level(MdcBits bits, int is_long, int negative)
{
    const int byte = (int)mdc_take(&bits, 8);
    if (!is_long && !(byte & 127))
        return (Step){8, MDC_FOUND_LONG_LEVEL + byte / 128, 0};
    return (Step){8, MDC_FOUND_ALL, (is_long ? byte - 256 * negative : (byte ^ 128) - 128) * MDC_RUNS};
}

static Step read_mpeg2_level(MdcBits bits, int run, int unused)
{
    (void)unused;
    return (Step){12, MDC_FOUND_ALL, ((int)(mdc_take(&bits, 12) ^ 2048) - 2048) * MDC_RUNS + run};
}

static void build_macroblock_steps(MdcSteps *steps)
{
    steps->address = tabulate(11, read_address, 0, 0);
    for (int q_scale_type = 0; q_scale_type < 2; q_scale_type++)
        steps->quantisers[q_scale_type] = tabulate(5, read_quantiser, q_scale_type, 0);
    for (int coding_type = MDC_I_PICTURE; coding_type <= MDC_B_PICTURE; coding_type++)
        for (int modes = 0; modes < 2; modes++)
            steps->types[coding_type - 1][modes] =
                (MdcTypeTables){tabulate(8 + 2 * modes, read_next_macroblock, coding_type, modes),
                                tabulate(6 + 3 * modes, read_type, coding_type, modes)};
    for (int r_size = 0; r_size < MDC_R_SIZES; r_size++) {
        for (int field = 0; field < 2; field++)
            steps->motion[r_size].codes[field] = tabulate(10 + field, read_motion, r_size, field);
        for (int code = 1; code < MDC_MOTION_CODES; code++)
            steps->motion[r_size].residuals[code] = tabulate(1 + r_size, read_motion_residual, r_size, code);
    }
    for (int chroma_422 = 0; chroma_422 < 2; chroma_422++)
        steps->patterns[chroma_422] = tabulate(9 + 2 * chroma_422, read_pattern, chroma_422, 0);
}

static void build_block_steps(MdcSteps *steps)
{
    for (int chroma = 0; chroma < 2; chroma++)
        steps->dc_sizes[chroma] = tabulate(10, read_dc, chroma, 10);
    for (int size = 1; size < MDC_DC_SIZES; size++)
        steps->dc_differentials[size] = tabulate(size, read_dc_differential, size, 0);
    for (int table_one = 0; table_one < 2; table_one++)
        steps->coefficients[table_one] = (MdcCoefficientTables){
            tabulate(MDC_STEP_BITS, read_later, table_one, 0),
            tabulate(MDC_STEP_BITS, read_later, table_one, LAST_RUN),
            tabulate(10, read_long_code, table_one, LAST_RUN),
        };
    steps->first_frame = tabulate(MDC_STEP_BITS, read_first, 1, 0);
    steps->first_field = tabulate(MDC_STEP_BITS, read_first, LAST_RUN, 0);
    steps->long_frame = tabulate(10, read_long_code, 0, 1);
    steps->mpeg1_level = tabulate(8, read_mpeg1_level, 0, 0);
    for (int negative = 0; negative < 2; negative++)
        steps->mpeg1_long_levels[negative] = tabulate(8, read_mpeg1_level, 1, negative);
    for (int run = 0; run < LAST_RUN; run++)
        steps->mpeg2_levels[run] = tabulate(12, read_mpeg2_level, run, 0);
}

void mdc_build_steps(void)
{
    memory_used = 0;
    mdc_steps.stop = tabulate(1, read_spare, 0, 0);
    mdc_steps.idle = tabulate(1, read_spare, 0, 0);
    mdc_steps.spare_byte = tabulate(1, read_spare, 8, 0);
    mdc_steps.spare_level = tabulate(1, read_spare, 12, 0);
    build_macroblock_steps(&mdc_steps);
    build_block_steps(&mdc_steps);
}
