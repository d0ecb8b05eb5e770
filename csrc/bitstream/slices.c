#include "bitstream/slices.h"

#include "bitstream/buffer.h"
#include "bitstream/cells.h"
#include "bitstream/macroblocks.h"

static MdcDirection direction_of(const MdcPictureHeader *header, int backward)
{
    MdcDirection direction = {.scale = 1 + header->full_pel[backward]};
    for (int axis = 0; axis < 2; axis++) {
        const unsigned r_size = mdc_r_size(header->f_code[backward][axis]);
        direction.ranges[axis] = (MdcComponentRange){mdc_tables.motion_deltas[r_size], r_size, 27 - r_size};
    }
    return direction;
}

/* Its neighbours are in order and it is not, so its own start code is what is damaged. */
static int is_out_of_place(const MdcPicture *picture, size_t slice, int previous_row)
{
    if (slice + 1 == picture->slice_count)
        return 0;
    const int row = mdc_slice_row(picture, slice), next_row = mdc_slice_row(picture, slice + 1);
    return next_row > previous_row && (row < previous_row || row > next_row);
}

static void conceal(MdcSliceContext *context, int first, int end)
{
    mdc_residuals_flush(&context->residuals); /* or the listed blocks would land on the concealed cells */
    mdc_cells_conceal(&context->cells, context->picture->header.structure, first, end);
}

/* Damage is noticed some way after it begins, so the last row's worth of macroblocks before that goes too. */
static int trusted_end(MdcSliceContext *context, const uint8_t *start, MdcSliceResult result)
{
    const int concealed = context->cells.concealed;
    conceal(context, result.first, result.end); /* which also clears them for the second reading */
    const MdcSliceResult careful = mdc_parse_slice_carefully(context, start);
    const int end = careful.end - context->cells.columns;
    const int trusted = end > result.first ? end : result.first;
    conceal(context, trusted, careful.end);
    context->cells.concealed = concealed; /* they are counted when the gap is closed */
    return trusted;
}

static void parse_slices(MdcSliceContext *context)
{
    const MdcPicture *const picture = context->picture;
    MdcCells *const cells = &context->cells;
    MdcSliceParser *const parse = mdc_slice_parser(picture);
    size_t reached = 0; /* skipping what a damaged slice ran across keeps the work linear */
    int previous_row = 0;
    for (size_t i = 0; i < picture->slice_count; i++) {
        const MdcSlice slice = picture->slices[i];
        if (slice.end <= reached || is_out_of_place(picture, i, previous_row)) {
            cells->faulty = 1;
            continue;
        }
        const uint8_t *const start = picture->bytes + slice.start;
        const MdcSliceResult result = parse(context, start);
        const size_t used = (result.bits + 7) / 8, size = slice.end - slice.start;
        const int row = mdc_slice_row(picture, i);
        reached = slice.start + used;
        if (result.first < context->next_address) {
            cells->faulty = 1;
            if ((cells->followed_by_orphans = result.first == 0 || (result.first > 0 && row < previous_row)))
                return;
            continue;
        }
        if (result.first > context->next_address)
            conceal(context, context->next_address, result.first);
        const int valid = result.valid && used <= size;
        cells->faulty |= !valid || !mdc_is_all_zero(start + used, size - used);
        context->next_address = valid ? result.end : trusted_end(context, start, result);
        previous_row = row;
    }
}

int mdc_parse_picture(const MdcPicture *picture, MdcCells *cells)
{
    if (!mdc_cells_resize(cells, &picture->sequence))
        return 0;
    mdc_cells_clear(cells);
    MdcSliceContext context;
    context.picture = picture;
    context.cells = *cells;
    context.macroblocks = mdc_macroblock_count(picture);
    context.next_address = 0;
    context.directions[0] = direction_of(&picture->header, 0);
    context.directions[1] = direction_of(&picture->header, 1);
    mdc_residuals_start(&context.residuals, picture, cells);
    if (picture->slice_count)
        parse_slices(&context);
    conceal(&context, context.next_address, context.macroblocks);
    *cells = context.cells;
    return 1;
}
