#include "lanes/steps.h"

#include <assert.h>

#include "bitstream/codes.h"
#include "bitstream/coefficients.h"
#include "bitstream/vectors.h"
#include "lanes/syntax.h"

#define LONG_CODE_ZEROS 7
#define ESCAPE_AND_RUN 12
#define DC_BITS 10
#define MOTION_BITS 10

MdcSteps mdc_steps;

static _Alignas(64) uint8_t memory[464 << 10];
static size_t memory_used;

typedef struct {
    int length, outcome, value;
} Step;

/* What tells a table from others of its kind. */
typedef struct {
    int coding_type, field_modes, field_picture, q_scale_type, chroma_422, chroma, table_one, is_first;
    int r_size, field_select_bits, motion_code, length;
    int wanted_runs, run, is_long, negative;
} Options;

/* Gives the step for the bits at hand, which are followed by zeros. */
typedef Step Reader(MdcBits bits, const Options *options);

static const Step invalid = {0, MDC_FOUND_INVALID, 0};

static MdcStepTable tabulate(int index_bits, Reader *read, Options options)
{
    uint8_t *const steps = memory + (memory_used + 63) / 64 * 64 + 64 - index_bits;
    memory_used = (size_t)(steps - memory) + (sizeof(uint32_t) << index_bits);
    assert(memory_used <= sizeof memory);
    MdcStepTable table = {steps, 0, {0}};
    uint8_t edges[MDC_OUTCOMES] = {0}; /* from 1 */
    /* The commonest codes begin with ones, so going down puts their edges side by side. */
    for (size_t index = (size_t)1 << index_bits; index--;) {
        const Step step = read((MdcBits){NULL, (uint64_t)index << (64 - index_bits), 64}, &options);
        if (!edges[step.outcome]) {
            assert(table.outcome_count < MDC_MOST_OUTCOMES);
            table.outcomes[table.outcome_count] = (uint16_t)step.outcome;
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

static Step read_spare(MdcBits bits, const Options *options)
{
    mdc_skip(&bits, (unsigned)options->length);
    return (Step){taken(&bits), MDC_FOUND_ALL, 0};
}

static Step read_address(MdcBits bits, const Options *options)
{
    (void)options;
    const MdcVlc code = take_code(&bits, mdc_tables.address_increment, 11);
    if (code.value >= MDC_ADDRESS_ESCAPE)
        return (Step){code.length, code.value == MDC_ADDRESS_ESCAPE ? MDC_FOUND_ADDRESS_ESCAPE : MDC_FOUND_STUFFING, 0};
    return code.length ? (Step){code.length, MDC_FOUND_NUMBER + code.value - 1, 0} : invalid;
}

static Step read_type(MdcBits bits, const Options *options)
{
    const MdcVlc code = take_code(&bits, mdc_tables.macroblock_type[options->coding_type - 1], 6);
    int type = code.value | (code.value & MDC_MB_INTRA ? MDC_MB_CODED : 0);
    if (!code.length)
        return invalid;
    if (options->field_modes && type & (MDC_MB_FORWARD | MDC_MB_BACKWARD)) {
        const int motion_type = (int)mdc_take(&bits, 2);
        if (!motion_type || (motion_type == MDC_DUAL_PRIME && options->coding_type != MDC_P_PICTURE))
            return invalid;
        type |= motion_type == MDC_DUAL_PRIME ? MDC_DUAL_PRIME_VECTOR : 0;
        type |= motion_type == (options->field_picture ? MDC_16X8 : MDC_FIELD_BASED) ? MDC_TWO_VECTORS : 0;
    }
    if (options->field_modes && !options->field_picture && type & MDC_MB_CODED)
        type |= mdc_take(&bits, 1) ? MDC_MB_FIELD_DCT : 0;
    return (Step){taken(&bits), MDC_FOUND_TYPE + type, type & ~MDC_MB_QUANT};
}

static Step read_next_macroblock(MdcBits bits, const Options *options)
{
    if (!mdc_peek(&bits, 8))
        return (Step){0, MDC_FOUND_END_OF_SLICE, 0};
    return mdc_take(&bits, 1) ? read_type(bits, options) : (Step){0, MDC_FOUND_ADDRESS_CODE, 0};
}

static Step read_quantiser(MdcBits bits, const Options *options)
{
    const int scale = mdc_quantiser_scales[options->q_scale_type][mdc_take(&bits, 5)];
    return scale ? (Step){taken(&bits), MDC_FOUND_ALL, scale} : invalid;
}

static Step read_field_select(MdcBits bits, const Options *options)
{
    (void)options;
    return (Step){1, MDC_FOUND_ALL, 3 * (int)mdc_peek(&bits, 1)};
}

static Step read_dmvector(MdcBits bits, const Options *options)
{
    (void)options;
    const int value = mdc_take_dmvector(&bits);
    return (Step){taken(&bits), MDC_FOUND_ALL, value};
}

static Step read_motion_residual(MdcBits bits, const Options *options)
{
    const int negative = (int)mdc_take(&bits, 1), residual = (int)mdc_take(&bits, (unsigned)options->r_size);
    const int magnitude = ((options->motion_code - 1) << options->r_size) + residual + 1;
    return (Step){taken(&bits), MDC_FOUND_ALL, negative ? -magnitude : magnitude};
}

static Step read_motion(MdcBits bits, const Options *options)
{
    mdc_skip(&bits, (unsigned)options->field_select_bits);
    const MdcVlc code = take_code(&bits, mdc_tables.motion_code, 10);
    if (!code.value)
        return code.length ? (Step){taken(&bits), MDC_FOUND_ALL, 0} : invalid;
    if (code.length + 1 + options->r_size > MOTION_BITS)
        return (Step){taken(&bits), MDC_FOUND_NUMBER + code.value, 0};
    return read_motion_residual(bits, &(Options){.r_size = options->r_size, .motion_code = code.value});
}

static Step read_pattern(MdcBits bits, const Options *options)
{
    const MdcVlc code = take_code(&bits, mdc_tables.block_pattern, 9);
    const int pattern = code.value << 2 | (int)mdc_take(&bits, options->chroma_422 ? 2 : 0);
    const int blocks = mdc_tables.block_count[pattern];
    return code.length ? (Step){taken(&bits), MDC_FOUND_NUMBER + blocks, pattern * MDC_PATTERN_UNIT} : invalid;
}

static Step read_dc_differential(MdcBits bits, const Options *options)
{
    const int is_positive = (int)mdc_peek(&bits, 1), code = (int)mdc_take(&bits, (unsigned)options->length);
    return (Step){taken(&bits), MDC_FOUND_ALL, is_positive ? code : code - ((1 << options->length) - 1)};
}

static Step read_dc(MdcBits bits, const Options *options)
{
    const MdcVlc size = take_code(&bits, mdc_tables.dc_size[options->chroma], 10);
    if (size.length + size.value > DC_BITS)
        return (Step){size.length, MDC_FOUND_NUMBER + size.value, 0};
    return read_dc_differential(bits, &(Options){.length = size.value});
}

/* The serial parser's step over as many codes as it can see. */
static Step read_unwanted(MdcBits bits, const Options *options)
{
    const int8_t *const steps = options->table_one ? mdc_tables.table_one_steps : mdc_tables.table_zero_steps;
    const int step = steps[options->is_first * MDC_STEPS + (int)mdc_peek(&bits, MDC_STEP_BITS)];
    const int length = step & MDC_STEP_LENGTH;
    if (step < 0)
        return length ? (Step){length, MDC_FOUND_END_OF_BLOCK, 0} : invalid;
    if (step & MDC_STEP_IS_ESCAPE)
        return (Step){ESCAPE_AND_RUN, MDC_FOUND_ESCAPE + MDC_LAST_RUN, 0};
    if (length > MDC_LONGEST_STEP)
        return (Step){length - 8, MDC_FOUND_SPARE_BYTE, 0};
    return (Step){length, MDC_FOUND_RUN + MDC_LAST_RUN, 0};
}

static Step one_coefficient(MdcBits bits, const Options *options)
{
    const MdcCoefficient code = mdc_take_coefficient(&bits, options->table_one, options->is_first, 0);
    if (code.run >= MDC_RUN_END_OF_BLOCK)
        return code.run == MDC_RUN_END_OF_BLOCK ? (Step){taken(&bits), MDC_FOUND_END_OF_BLOCK, 0} : invalid;
    const int value = code.run < options->wanted_runs ? code.level * MDC_RUNS + code.run : 0;
    return (Step){taken(&bits), MDC_FOUND_RUN + (code.run + 1 < options->wanted_runs ? code.run : MDC_LAST_RUN), value};
}

/* The first code's value is kept if its run is below `wanted_runs`. */
static Step read_wanted(MdcBits bits, const Options *options)
{
    if (!mdc_peek(&bits, LONG_CODE_ZEROS))
        return (Step){LONG_CODE_ZEROS, MDC_FOUND_LONG_CODE, 0};
    if (mdc_peek(&bits, 6) == 1) {
        const int run = (int)mdc_peek(&bits, ESCAPE_AND_RUN) & 63;
        return (Step){ESCAPE_AND_RUN, MDC_FOUND_ESCAPE + (run < options->wanted_runs ? run : MDC_LAST_RUN), 0};
    }
    const Step one = one_coefficient(bits, options);
    if (one.outcome != MDC_FOUND_RUN + MDC_LAST_RUN)
        return one;
    const Step many = read_unwanted(bits, options); /* nothing after this code is wanted */
    return (Step){many.length, many.outcome, one.value};
}

static Step read_long_code(MdcBits bits, const Options *options)
{
    bits.window >>= LONG_CODE_ZEROS;
    Step step = one_coefficient(bits, options);
    step.length -= step.length ? LONG_CODE_ZEROS : 0;
    return step;
}

static Step read_mpeg1_level(MdcBits bits, const Options *options)
{
    const int byte = (int)mdc_take(&bits, 8);
    if (options->is_long)
        return (Step){8, MDC_FOUND_ALL, (byte - 256 * options->negative) * MDC_RUNS};
    if (!(byte & 127))
        return (Step){8, MDC_FOUND_LONG_LEVEL + byte / 128, 0};
    return (Step){8, MDC_FOUND_ALL, ((byte ^ 128) - 128) * MDC_RUNS};
}

static Step read_mpeg2_level(MdcBits bits, const Options *options)
{
    return (Step){12, MDC_FOUND_ALL, ((int)(mdc_take(&bits, 12) ^ 2048) - 2048) * MDC_RUNS + options->run};
}

static void build_macroblock_steps(MdcSteps *steps)
{
    steps->address = tabulate(11, read_address, (Options){0});
    for (int i = 0; i < 2; i++) {
        steps->quantisers[i] = tabulate(5, read_quantiser, (Options){.q_scale_type = i});
        steps->patterns[i] = tabulate(9 + 2 * i, read_pattern, (Options){.chroma_422 = i});
    }
    for (int coding_type = MDC_I_PICTURE; coding_type <= MDC_B_PICTURE; coding_type++) {
        for (int modes = 0; modes < 3; modes++) {
            const Options options = {.coding_type = coding_type, .field_modes = modes > 0, .field_picture = modes == 2};
            MdcTypeTables *const tables = &steps->types[coding_type - 1][modes];
            tables->next_macroblock = tabulate(modes ? 10 : 8, read_next_macroblock, options);
            tables->type = tabulate(modes ? 9 : 6, read_type, options);
        }
    }
    steps->field_select = tabulate(1, read_field_select, (Options){0});
    steps->dmvector = tabulate(2, read_dmvector, (Options){0});
    for (int r_size = 0; r_size < MDC_R_SIZES; r_size++) {
        MdcMotionTables *const tables = &steps->motion[r_size];
        for (int i = 0; i < 2; i++)
            tables->codes[i] =
                tabulate(MOTION_BITS + i, read_motion, (Options){.r_size = r_size, .field_select_bits = i});
        for (int i = 1; i < MDC_MOTION_CODES; i++)
            tables->residuals[i] =
                tabulate(1 + r_size, read_motion_residual, (Options){.r_size = r_size, .motion_code = i});
    }
}

static void build_block_steps(MdcSteps *steps)
{
    for (int i = 0; i < 2; i++) {
        const Options field = {.table_one = i, .wanted_runs = MDC_LAST_RUN};
        steps->coefficients[i].unwanted = tabulate(MDC_STEP_BITS, read_unwanted, field);
        steps->coefficients[i].field = tabulate(MDC_STEP_BITS, read_wanted, field);
        steps->coefficients[i].long_field = tabulate(10, read_long_code, field);
        steps->dc_sizes[i] = tabulate(DC_BITS, read_dc, (Options){.chroma = i});
        steps->mpeg1_long_levels[i] = tabulate(8, read_mpeg1_level, (Options){.is_long = 1, .negative = i});
    }
    for (int size = 1; size < MDC_DC_SIZES; size++)
        steps->dc_differentials[size] = tabulate(size, read_dc_differential, (Options){.length = size});
    steps->first_frame = tabulate(MDC_STEP_BITS, read_wanted, (Options){.is_first = 1, .wanted_runs = 1});
    steps->first_field = tabulate(MDC_STEP_BITS, read_wanted, (Options){.is_first = 1, .wanted_runs = MDC_LAST_RUN});
    steps->long_frame = tabulate(10, read_long_code, (Options){.wanted_runs = 1});
    steps->mpeg1_level = tabulate(8, read_mpeg1_level, (Options){0});
    for (int run = 0; run < MDC_LAST_RUN; run++)
        steps->mpeg2_levels[run] = tabulate(12, read_mpeg2_level, (Options){.run = run});
}

void mdc_build_steps(void)
{
    memory_used = 0;
    mdc_steps.stop = tabulate(1, read_spare, (Options){0});
    mdc_steps.idle = tabulate(1, read_spare, (Options){0});
    mdc_steps.spare_bit = tabulate(1, read_spare, (Options){.length = 1});
    mdc_steps.spare_byte = tabulate(1, read_spare, (Options){.length = 8});
    mdc_steps.spare_level = tabulate(1, read_spare, (Options){.length = 12});
    build_macroblock_steps(&mdc_steps);
    build_block_steps(&mdc_steps);
}
