#include "bitstream/macroblocks.h"

#include "bitstream/codes.h"
#include "bitstream/coefficients.h"

/* Constant in each parser that is compiled, so that each keeps only the branches that its pictures can take. */
typedef struct {
    int coding_type, mpeg1;
    int field_modes; /* macroblocks choose between frame and field modes, or this is a field picture */
    int field_picture, careful;
} Variant;

/* It has no arrays, so that it can live in registers. */
typedef struct {
    MdcBits bits;
    unsigned quantiser, previous_type;
    int invalid; /* negative once a code was invalid */
} Slice;

MDC_INLINE void take_quantiser(const MdcSliceContext *context, Slice *slice)
{
    slice->quantiser = mdc_quantiser_scales[context->picture->header.q_scale_type][mdc_take(&slice->bits, 5)];
    slice->invalid |= (int)slice->quantiser - 1;
}

MDC_INLINE void reset_predictors(MdcSliceContext *context, Variant variant)
{
    for (int backward = 0; backward <= (variant.coding_type == MDC_B_PICTURE); backward++)
        memset(context->directions[backward].predictors, 0, sizeof context->directions[backward].predictors);
}

/* Returns 0 at an invalid code, as at the end of a slice. */
MDC_INLINE int read_address_increment(MdcBits *bits, int limit)
{
    for (int escaped = 0; escaped <= limit;) {
        const MdcVlc code = mdc_tables.address_increment[mdc_peek(bits, 11)];
        mdc_skip(bits, code.length);
        mdc_refill(bits);
        if (code.value < MDC_ADDRESS_ESCAPE)
            return code.value ? escaped + code.value : 0;
        escaped += code.value == MDC_ADDRESS_ESCAPE ? 33 : 0;
    }
    return 0;
}

MDC_INLINE int cell_of(const MdcSliceContext *context, int address, Variant variant)
{
    const int columns = context->cells.columns;
    return variant.field_picture ? address + address / columns * columns : address;
}

MDC_INLINE void store_frame_cell(MdcCells *cells, const Slice *slice, int cell, unsigned type)
{
    cells->type[cell] = (uint8_t)type;
    cells->quantiser[cell] = (uint8_t)slice->quantiser;
}

MDC_INLINE void store_field_cells(MdcCells *cells, const Slice *slice, int cell, unsigned type,
                                  const MdcFieldMotion *motion)
{
    for (int half = 0; half < 2; half++, cell += cells->columns) {
        cells->motion[cell] = motion->motion[half];
        cells->reference_fields[cell] = motion->reference_fields[half];
        cells->type[cell] = (uint8_t)(type & MDC_MB_INTRA ? type : type | MDC_MB_FIELD_MOTION);
        cells->quantiser[cell] = (uint8_t)slice->quantiser;
    }
}

/* For a macroblock that sends no vectors: it uses the predictors and, in a field picture, fields of its parity. */
MDC_INLINE void store_implied_motion(MdcSliceContext *context, const Slice *slice, int cell, unsigned type,
                                     Variant variant)
{
    if (!variant.field_picture) {
        /* Cells start with zero vectors, which only a skipped macroblock of a B picture does not have. */
        for (int backward = 0; backward < 2 && variant.coding_type == MDC_B_PICTURE; backward++) {
            const MdcDirection *const direction = &context->directions[backward];
            MdcVector *const vectors = context->cells.motion[cell].vectors[backward];
            const int scale = (int)(type >> (1 + backward) & 1) * direction->scale;
            mdc_put_vectors(vectors, 2, direction->predictors[0], scale);
        }
        store_frame_cell(&context->cells, slice, cell, type);
        return;
    }
    const int bottom_field = context->picture->header.structure == MDC_BOTTOM_FIELD;
    MdcFieldMotion motion = {0};
    for (int backward = 0; backward < 2; backward++)
        for (int half = 0; half < 2 && type >> (1 + backward) & 1; half++)
            mdc_set_field_vector(&motion, half, backward, context->directions[backward].predictors[0], bottom_field);
    store_field_cells(&context->cells, slice, cell, type, &motion);
}

/* In a B picture a skipped macroblock is predicted as the one before it, which therefore must not be intra. */
MDC_INLINE int may_skip(const Slice *slice, Variant variant)
{
    if (variant.coding_type == MDC_B_PICTURE)
        return !(slice->previous_type & MDC_MB_INTRA);
    return variant.coding_type == MDC_P_PICTURE;
}

MDC_INLINE void skip_macroblocks(MdcSliceContext *context, Slice *slice, int first, int end, Variant variant)
{
    unsigned type = MDC_MB_SKIPPED;
    if (variant.coding_type == MDC_P_PICTURE) {
        type |= MDC_MB_FORWARD;
        reset_predictors(context, variant);
    } else {
        type |= slice->previous_type & (MDC_MB_FORWARD | MDC_MB_BACKWARD);
    }
    for (int address = first; address < end; address++)
        store_implied_motion(context, slice, cell_of(context, address, variant), type, variant);
    slice->previous_type = type;
}

MDC_INLINE void read_direction(MdcSliceContext *context, Slice *slice, int cell, int backward, int motion_type,
                               MdcFieldMotion *field_motion, Variant variant)
{
    MdcDirection *const direction = &context->directions[backward];
    if (variant.field_picture)
        mdc_read_field_motion(&slice->bits, motion_type, direction, backward,
                              context->picture->header.structure == MDC_BOTTOM_FIELD, field_motion, &slice->invalid);
    else
        mdc_read_frame_motion(&slice->bits, motion_type, direction, variant.mpeg1,
                              context->cells.motion[cell].vectors[backward], &slice->invalid);
}

MDC_INLINE void read_motion(MdcSliceContext *context, Slice *slice, int cell, unsigned type, int motion_type,
                            Variant variant)
{
    MdcFieldMotion field_motion = {0};
    if (variant.coding_type == MDC_P_PICTURE || type & MDC_MB_FORWARD)
        read_direction(context, slice, cell, 0, motion_type, &field_motion, variant);
    if (variant.coding_type == MDC_B_PICTURE && type & MDC_MB_BACKWARD)
        read_direction(context, slice, cell, 1, motion_type, &field_motion, variant);
    if (variant.field_picture)
        store_field_cells(&context->cells, slice, cell, type, &field_motion);
    else
        store_frame_cell(&context->cells, slice, cell,
                         motion_type == MDC_FRAME_BASED ? type : type | MDC_MB_FIELD_MOTION);
}

MDC_INLINE int take_dc_differential(MdcBits *bits, int chroma)
{
    const MdcVlc size = mdc_tables.dc_size[chroma][mdc_peek(bits, 10)];
    mdc_refill(bits);
    mdc_skip(bits, size.length);
    const int negative = (int)mdc_peek(bits, 1) - 1;
    return (int)mdc_take(bits, size.value) - (((1 << size.value) - 1) & negative);
}

MDC_INLINE void read_intra_blocks(MdcSliceContext *context, Slice *slice, int cell, int field_lines, Variant variant)
{
    const MdcPictureHeader *const header = &context->picture->header;
    const int blocks = !variant.mpeg1 && context->picture->sequence.chroma_format == MDC_CHROMA_422 ? 8 : 6;
    const int precision = variant.mpeg1 ? 0 : header->intra_dc_precision;
    const int8_t *const steps =
        !variant.mpeg1 && header->intra_vlc_format ? mdc_tables.table_one_steps : mdc_tables.table_zero_steps;
    int16_t *const samples = context->residuals.samples + 8 * cell;
    if (!(slice->previous_type & MDC_MB_INTRA))
        context->dc_predictors[0] = context->dc_predictors[1] = context->dc_predictors[2] = 128 << precision;
    mdc_refill(&slice->bits);
    for (int block = 0; block < blocks; block++) {
        int *const dc = &context->dc_predictors[block < 4 ? 0 : 1 + (block & 1)];
        *dc += take_dc_differential(&slice->bits, block >= 4);
        slice->invalid |= (*dc - MDC_LOWEST_DC * (1 << precision)) | ((MDC_HIGHEST_DC << precision) - *dc);
        const int sample = *dc * (1 << (MDC_FRACTION_BITS - precision));
        if (field_lines) {
            const MdcFieldLayout *const layout = &context->residuals.field_layout;
            MdcBlockList *const list = &context->residuals.field_blocks;
            samples[layout->upper[block]] = (int16_t)(samples[layout->upper[block]] + (sample >> layout->shift));
            samples[layout->lower[block]] = (int16_t)(samples[layout->lower[block]] + (sample >> layout->shift));
            list->heads[list->count] = mdc_bits_since(&slice->bits, context->picture->bytes);
            list->places[list->count++] = slice->quantiser << 24 | MDC_PLACE_INTRA | (uint32_t)(cell << 3 | block);
        } else {
            samples[block] = (int16_t)sample;
        }
        if (variant.coding_type == MDC_D_PICTURE)
            continue;
        const int valid = variant.careful ? mdc_check_block(&slice->bits, 1, header->intra_vlc_format, variant.mpeg1)
                                          : mdc_skip_intra_block(&slice->bits, steps, variant.mpeg1);
        slice->invalid |= valid - 1;
    }
    if (variant.coding_type == MDC_D_PICTURE)
        slice->invalid |= (int)mdc_take(&slice->bits, 1) - 1; /* end_of_macroblock */
}

MDC_INLINE void read_intra_macroblock(MdcSliceContext *context, Slice *slice, int cell, unsigned type, Variant variant)
{
    if (!variant.mpeg1 && context->picture->header.concealment_motion_vectors) {
        mdc_skip(&slice->bits, (unsigned)variant.field_picture); /* motion_vertical_field_select */
        MdcVector unused[2];
        mdc_read_frame_motion(&slice->bits, MDC_FRAME_BASED, &context->directions[0], 0, unused, &slice->invalid);
        mdc_skip(&slice->bits, 1); /* marker_bit */
    } else {
        reset_predictors(context, variant);
    }
    store_implied_motion(context, slice, cell, type, variant);
    read_intra_blocks(context, slice, cell, variant.field_picture || type & MDC_MB_FIELD_DCT, variant);
}

MDC_INLINE void list_places(uint32_t *restrict places, const uint8_t *restrict blocks, uint32_t macroblock)
{
    for (int i = 0; i < 8; i++)
        places[i] = macroblock | blocks[i];
}

MDC_INLINE void read_coded_blocks(MdcSliceContext *context, Slice *slice, int cell, int field_lines, Variant variant)
{
    const MdcVlc code = mdc_tables.block_pattern[mdc_peek(&slice->bits, 9)];
    mdc_refill(&slice->bits);
    mdc_skip(&slice->bits, code.length);
    unsigned pattern = (unsigned)code.value << 2;
    if (!variant.mpeg1 && context->picture->sequence.chroma_format == MDC_CHROMA_422)
        pattern |= mdc_take(&slice->bits, 2);
    if (MDC_UNLIKELY(!code.value)) {
        slice->invalid |= code.length - 1;
        if (!pattern)
            return;
    }
    MdcBlockList *const list = field_lines ? &context->residuals.field_blocks : &context->residuals.frame_blocks;
    const size_t count = mdc_tables.block_count[pattern], first = list->count;
    const uint32_t place = slice->quantiser << 24 | (uint32_t)cell << 3;
    list_places(list->places + first, mdc_tables.block_numbers[pattern], place);
    list->count = first + count;
    const uint8_t *const origin = field_lines ? context->picture->bytes : NULL;
    if (!variant.careful) {
        slice->invalid |= mdc_skip_blocks(&slice->bits, count, list->heads + first, origin, variant.mpeg1) - 1;
        return;
    }
    for (size_t i = 0; i < count; i++) {
        mdc_refill(&slice->bits);
        list->heads[first + i] = mdc_head(&slice->bits, origin);
        slice->invalid |= mdc_check_block(&slice->bits, 0, 0, variant.mpeg1) - 1;
    }
}

/* At least 6 bits must be available. */
MDC_INLINE void read_macroblock(MdcSliceContext *context, Slice *slice, int address, Variant variant)
{
    const int predicted = variant.coding_type == MDC_P_PICTURE || variant.coding_type == MDC_B_PICTURE;
    const MdcVlc code = mdc_tables.macroblock_type[predicted ? variant.coding_type - 1 : 0][mdc_peek(&slice->bits, 6)];
    mdc_refill(&slice->bits);
    mdc_skip(&slice->bits, code.length);
    slice->invalid |= code.length - 1;
    unsigned type = code.value & ~(unsigned)MDC_MB_QUANT;
    int motion_type = MDC_FRAME_BASED;
    if (variant.field_modes) {
        if (type & (MDC_MB_FORWARD | MDC_MB_BACKWARD)) {
            motion_type = (int)mdc_take(&slice->bits, 2);
            slice->invalid |= motion_type - 1;
        }
        if (!variant.field_picture)
            type |= mdc_take(&slice->bits, !!(type & (MDC_MB_INTRA | MDC_MB_CODED))) * MDC_MB_FIELD_DCT;
    }
    if (code.value & MDC_MB_QUANT)
        take_quantiser(context, slice);

    const int cell = cell_of(context, address, variant);
    if (!predicted || type & MDC_MB_INTRA) {
        read_intra_macroblock(context, slice, cell, type | MDC_MB_CODED, variant);
    } else {
        if (variant.coding_type == MDC_P_PICTURE && !(type & MDC_MB_FORWARD)) {
            reset_predictors(context, variant);
            store_implied_motion(context, slice, cell, type | MDC_MB_FORWARD, variant);
        } else {
            read_motion(context, slice, cell, type, motion_type, variant);
        }
        if (type & MDC_MB_CODED)
            read_coded_blocks(context, slice, cell, variant.field_picture || type & MDC_MB_FIELD_DCT, variant);
    }
    slice->previous_type = type;
}

/* Returns the address of the first macroblock, or -1. */
MDC_INLINE int read_slice_header(const MdcSliceContext *context, Slice *slice, Variant variant)
{
    int row = (int)mdc_take(&slice->bits, 8) - 1;
    if (!variant.mpeg1 && context->picture->sequence.height > 2800)
        row += (int)mdc_take(&slice->bits, 3) << 7;
    take_quantiser(context, slice);
    while (mdc_read(&slice->bits, 1)) /* intra_slice_flag has the form of extra_information_slice */
        mdc_skip(&slice->bits, 8);
    const int increment = read_address_increment(&slice->bits, context->macroblocks);
    const int address = row * context->cells.columns + increment - 1;
    return increment && address < context->macroblocks && slice->invalid >= 0 ? address : -1;
}

MDC_INLINE MdcSliceResult parse_slice(MdcSliceContext *context, const uint8_t *start, Variant variant)
{
    Slice slice = {.bits = mdc_bits_at(start)};
    reset_predictors(context, variant);
    const int first = read_slice_header(context, &slice, variant), limit = context->macroblocks;
    int address = first, valid = 0;
    const int is_in_order = first >= context->next_address;
    while (is_in_order) {
        read_macroblock(context, &slice, address++, variant);
        MdcResiduals *const residuals = &context->residuals;
        const size_t listed = residuals->frame_blocks.count + (variant.field_modes ? residuals->field_blocks.count : 0);
        if (MDC_UNLIKELY(listed >= MDC_BLOCK_LIST_SIZE))
            mdc_residuals_flush(residuals);
        if (MDC_UNLIKELY(slice.invalid < 0))
            break;
        if (mdc_peek(&slice.bits, 1) && address < limit) {
            mdc_skip(&slice.bits, 1);
            continue;
        }
        mdc_refill(&slice.bits);
        if ((valid = !mdc_peek(&slice.bits, 23)))
            break;
        const int skipped = read_address_increment(&slice.bits, limit) - 1;
        if (skipped < 0 || address + skipped >= limit)
            break;
        if (skipped) { /* stuffing comes here too */
            if (!may_skip(&slice, variant))
                break;
            skip_macroblocks(context, &slice, address, address + skipped, variant);
            address += skipped;
        }
    }
    return (MdcSliceResult){first, address, valid, mdc_bits_since(&slice.bits, start)};
}

static Variant variant_of(const MdcPicture *picture)
{
    const MdcPictureHeader *const header = &picture->header;
    return (Variant){header->coding_type, !picture->sequence.mpeg2, !header->frame_pred_frame_dct,
                     header->structure != MDC_FRAME, 0};
}

MdcSliceStart mdc_read_slice_start(const MdcPicture *picture, size_t index, int macroblocks)
{
    const uint8_t *const start = picture->bytes + picture->slices[index].start;
    MdcSliceContext context; /* the header needs no more of it than this */
    context.picture = picture;
    context.cells.columns = mdc_macroblock_columns(&picture->sequence);
    context.macroblocks = macroblocks;
    Slice slice = {.bits = mdc_bits_at(start)};
    const int first = read_slice_header(&context, &slice, variant_of(picture));
    return (MdcSliceStart){first, mdc_slice_row(picture, index), slice.quantiser, mdc_bits_since(&slice.bits, start)};
}

MdcSliceResult mdc_parse_slice_carefully(MdcSliceContext *context, const uint8_t *start)
{
    Variant variant = variant_of(context->picture);
    variant.careful = 1;
    return parse_slice(context, start, variant);
}

#define DEFINE_PARSER(name, target, ...)                                                                               \
    target static MdcSliceResult name(MdcSliceContext *context, const uint8_t *start)                                  \
    {                                                                                                                  \
        return parse_slice(context, start, (Variant){__VA_ARGS__, 0});                                                 \
    }

#define DEFINE_PARSERS(name, target, ...)                                                                              \
    DEFINE_PARSER(name##_i, target, MDC_I_PICTURE, __VA_ARGS__)                                                        \
    DEFINE_PARSER(name##_p, target, MDC_P_PICTURE, __VA_ARGS__)                                                        \
    DEFINE_PARSER(name##_b, target, MDC_B_PICTURE, __VA_ARGS__)

#define PARSERS(name)                                                                                                  \
    {                                                                                                                  \
        name##_i, name##_p, name##_b                                                                                   \
    }

#define DEFINE_LEVEL(level, target)                                                                                    \
    DEFINE_PARSERS(mpeg1_##level, target, 1, 0, 0)                                                                     \
    DEFINE_PARSERS(progressive_##level, target, 0, 0, 0)                                                               \
    DEFINE_PARSERS(interlaced_##level, target, 0, 1, 0)                                                                \
    DEFINE_PARSERS(field_##level, target, 0, 1, 1)                                                                     \
    static MdcSliceParser *const parsers_##level[4][3] = {PARSERS(mpeg1_##level), PARSERS(progressive_##level),        \
                                                          PARSERS(interlaced_##level), PARSERS(field_##level)};

DEFINE_LEVEL(plain, )
#if MDC_X86
DEFINE_LEVEL(bmi2, MDC_AVX2)
#endif

MdcSliceParser *mdc_slice_parser(const MdcPicture *picture)
{
    const Variant variant = variant_of(picture);
    if (variant.coding_type == MDC_D_PICTURE)
        return mdc_parse_slice_carefully;
    const int syntax = variant.mpeg1 ? 0 : 1 + variant.field_modes + variant.field_picture;
#if MDC_X86
    if (mdc_cpu_level() >= MDC_CPU_AVX2)
        return parsers_bmi2[syntax][variant.coding_type - 1];
#endif
    return parsers_plain[syntax][variant.coding_type - 1];
}
