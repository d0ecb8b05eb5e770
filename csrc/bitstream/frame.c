#include "bitstream/frame.h"

#include <stdlib.h>
#include <string.h>

#include "kernels/twins.h"

typedef struct {
    int columns, rows;
} Size;

MdcGeometry mdc_geometry_of(const MdcSequence *sequence)
{
    return (MdcGeometry){sequence->width, sequence->height, sequence->chroma_format == MDC_CHROMA_422,
                         mdc_macroblock_columns(sequence), mdc_macroblock_rows(sequence)};
}

static Size luma_size(MdcGeometry geometry)
{
    return (Size){(geometry.width + 7) / 8, (geometry.height + 7) / 8};
}

static Size macroblock_size(MdcGeometry geometry)
{
    return (Size){(geometry.width + 15) / 16, (geometry.height + 15) / 16};
}

static Size chroma_size(MdcGeometry geometry)
{
    return (Size){macroblock_size(geometry).columns,
                  (geometry.chroma_422 ? luma_size : macroblock_size)(geometry).rows};
}

static size_t area(Size size)
{
    return (size_t)size.columns * (size_t)size.rows;
}

MDC_INLINE void sum_vectors(int16_t *restrict sums, const MdcCellMotion *restrict motion, size_t count)
{
    const int16_t *const vectors = (const void *)motion;
    for (size_t i = 0; i < 2 * count; i++) {
        sums[2 * i] = (int16_t)(vectors[4 * i] + vectors[4 * i + 2]);
        sums[2 * i + 1] = (int16_t)(vectors[4 * i + 1] + vectors[4 * i + 3]);
    }
}

MDC_INLINE void sum_halves(int16_t *restrict sums, const int16_t *above, const int16_t *below, size_t count)
{
    for (size_t i = 0; i < 2 * count; i++) {
        sums[2 * i] = (int16_t)(above[4 * i] + below[4 * i]);
        sums[2 * i + 1] = (int16_t)(above[4 * i + 1] + below[4 * i + 1]);
    }
}

/* The two fields' rows of macroblocks take turns, as their lines do. */
MDC_INLINE void keep_field(MdcFrame *frame, const MdcCells *cells, int bottom)
{
    const size_t columns = (size_t)cells->columns;
    for (size_t upper = 0; upper < columns * (size_t)cells->rows; upper += 2 * columns) {
        const size_t kept = upper + (bottom ? columns : 0);
        memcpy(frame->type + kept, cells->type + upper, columns);
        memcpy(frame->quantiser + kept, cells->quantiser + upper, columns);
        sum_halves(frame->motion + 4 * kept, (const void *)(cells->motion + upper),
                   (const void *)(cells->motion + upper + columns), columns);
    }
}

MDC_DEFINE_TWINS(mdc_keep_field, keep_field, (MdcFrame * frame, const MdcCells *cells, int bottom),
                 (frame, cells, bottom))

MDC_DEFINE_TWINS(mdc_sum_vectors, sum_vectors, (int16_t *sums, const MdcCellMotion *motion, size_t count),
                 (sums, motion, count))

void mdc_frame_keep_macroblocks(MdcFrame *frame, const MdcCells *cells, int structure)
{
    if (structure != MDC_FRAME) {
        mdc_keep_field(frame, cells, structure == MDC_BOTTOM_FIELD);
        return;
    }
    const size_t count = area((Size){cells->columns, cells->rows});
    memcpy(frame->type, cells->type, count);
    memcpy(frame->quantiser, cells->quantiser, count);
    mdc_sum_vectors(frame->motion, cells->motion, count);
}

void mdc_exporter_free(MdcExporter *exporter)
{
    mdc_resample_plan_destroy(exporter->luma_plan);
    mdc_resample_plan_destroy(exporter->chroma_plan);
    free(exporter->planes);
    *exporter = (MdcExporter){0};
}

static MdcResamplePlan *plan(Size from, Size to)
{
    return mdc_resample_plan_create(from.columns, from.rows, to.columns, to.rows);
}

int mdc_exporter_configure(MdcExporter *exporter, MdcGeometry coded, MdcGeometry shown)
{
    mdc_exporter_free(exporter);
    exporter->coded = coded;
    exporter->shown = shown;
    if (coded.width == shown.width && coded.height == shown.height && coded.chroma_422 == shown.chroma_422)
        return 1;
    exporter->luma_plan = plan(luma_size(coded), luma_size(shown));
    exporter->chroma_plan = plan(chroma_size(coded), chroma_size(shown));
    exporter->planes = malloc(area(luma_size(coded)) + 2 * area(chroma_size(coded)));
    return exporter->luma_plan && exporter->chroma_plan && exporter->planes;
}

MDC_INLINE uint8_t level_of(int16_t sample)
{
    return (uint8_t)((uint16_t)(sample + (1 << MDC_FRACTION_BITS) / 2) >> MDC_FRACTION_BITS);
}

MDC_INLINE void round_planes(MdcGeometry geometry, const int16_t *restrict image, uint8_t *restrict y,
                             uint8_t *restrict cb, uint8_t *restrict cr)
{
    const int stride = 2 * geometry.columns;
    Size luma = luma_size(geometry);
    if (luma.columns == stride)
        luma = (Size){luma.columns * luma.rows, 1};
    for (int row = 0; row < luma.rows; row++)
        for (int column = 0; column < luma.columns; column++)
            y[row * luma.columns + column] = level_of(image[row * stride + column]);
    const int16_t *const chroma = image + stride * 2 * geometry.rows;
    const size_t count = area(chroma_size(geometry));
    for (size_t i = 0; i < count; i++) {
        cb[i] = level_of(chroma[2 * i]);
        cr[i] = level_of(chroma[2 * i + 1]);
    }
}

/* The arrays of one frame in the output. */
static MdcOutput next_frame(const MdcOutput *output, MdcGeometry shown)
{
    const size_t chroma = output->count * area(chroma_size(shown));
    const size_t macroblocks = output->count * area(macroblock_size(shown));
    return (MdcOutput){
        .y = output->y + output->count * area(luma_size(shown)),
        .cb = output->cb + chroma,
        .cr = output->cr + chroma,
        .macroblock_type = output->macroblock_type + macroblocks,
        .quantiser = output->quantiser + macroblocks,
        .motion = output->motion + 4 * macroblocks,
    };
}

MDC_INLINE void convert(MdcGeometry geometry, const MdcFrame *frame, const int16_t *image, const MdcOutput *to)
{
    round_planes(geometry, image, to->y, to->cb, to->cr);
    const size_t count = area(macroblock_size(geometry));
    float *const motion = to->motion;
    const int16_t *const quarters = frame->motion;
    for (size_t i = 0; i < 4 * count; i++)
        motion[i] = quarters[i] * 0.25f;
    memcpy(to->macroblock_type, frame->type, count);
    memcpy(to->quantiser, frame->quantiser, count);
}

MDC_DEFINE_TWINS(mdc_convert_frame, convert,
                 (MdcGeometry geometry, const MdcFrame *frame, const int16_t *image, const MdcOutput *to),
                 (geometry, frame, image, to))

static void convert_resized(const MdcExporter *exporter, const MdcFrame *frame, const int16_t *image,
                            const MdcOutput *to)
{
    const MdcGeometry coded = exporter->coded, shown = exporter->shown;
    uint8_t *const y = exporter->planes, *const cb = y + area(luma_size(coded)),
                   *const cr = cb + area(chroma_size(coded));
    round_planes(coded, image, y, cb, cr);
    mdc_resample(exporter->luma_plan, y, luma_size(coded).columns, to->y, luma_size(shown).columns);
    mdc_resample(exporter->chroma_plan, cb, coded.columns, to->cb, shown.columns);
    mdc_resample(exporter->chroma_plan, cr, coded.columns, to->cr, shown.columns);

    const Size from = macroblock_size(coded), size = macroblock_size(shown);
    const float scale[2] = {0.25f * (float)shown.width / (float)coded.width,
                            0.25f * (float)shown.height / (float)coded.height};
    for (int row = 0, i = 0; row < size.rows; row++) {
        for (int column = 0; column < size.columns; column++, i++) {
            const int nearest = (2 * row + 1) * from.rows / (2 * size.rows) * from.columns +
                                (2 * column + 1) * from.columns / (2 * size.columns);
            to->macroblock_type[i] = frame->type[nearest];
            to->quantiser[i] = frame->quantiser[nearest];
            for (int k = 0; k < 4; k++)
                to->motion[4 * i + k] = frame->motion[4 * nearest + k] * scale[k & 1];
        }
    }
}

void mdc_export(const MdcExporter *exporter, const MdcFrame *frame, const int16_t *images, int stand_in,
                MdcOutput *output)
{
    const MdcOutput to = next_frame(output, exporter->shown);
    const int16_t *const image = images + frame->image;
    if (!frame->is_skimmed && exporter->planes)
        convert_resized(exporter, frame, image, &to);
    else if (!frame->is_skimmed)
        mdc_convert_frame(exporter->coded, frame, image, &to);

    const size_t index = output->count++;
    const int cells = exporter->coded.columns * exporter->coded.rows;
    const float concealed = frame->concealed || !frame->faulty ? (float)frame->concealed : 0.5f;
    output->damage[index] = stand_in ? 1 : concealed / (float)cells;
    output->picture_type[index] = (uint32_t)"?IPBD"[stand_in ? MDC_LOST_PICTURE : frame->coding_type];
    output->bits[index] = stand_in ? 0 : 8 * frame->coded_bytes;
    output->durations[index] = stand_in ? frame->place.frame_ticks : frame->place.duration;
    if (output->timestamps)
        output->timestamps[index] = stand_in ? MDC_NO_TIMESTAMP : frame->shown_at;
    if (output->splices)
        output->splices[index] = (uint8_t)(stand_in ? 0 : frame->splice);
    if (output->extents)
        output->extents[index] = frame->extent;
    if (stand_in) {
        const size_t count = area(macroblock_size(exporter->shown));
        memset(to.macroblock_type, MDC_MB_CONCEALED, count);
        memset(to.quantiser, 0, count);
        memset(to.motion, 0, 4 * count * sizeof *to.motion);
    }
}
