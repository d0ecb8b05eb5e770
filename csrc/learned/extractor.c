#include "learned/extractor.h"

#include "kernels/resample.h"
#include "learned/arithmetic.h"
#include "learned/borders.h"

#define KEPT_FRAMES (MDC_FRAMES_BEFORE + 1 + MDC_FRAMES_AFTER)

typedef struct {
    int columns, rows;
    size_t size, origin; /* `origin` is the first sample inside the bars */
    MdcResamplePlan *plan;
} Plane;

struct MdcExtractor {
    MdcSketch sketches[KEPT_FRAMES];
    float coding[KEPT_FRAMES][MDC_CODING_FEATURES];
    uint8_t *images; /* kept so that all sketches can be drawn again when the bars change */
    void *memory;
    Plane luma, chroma;
    MdcBorders borders;
    int64_t frames;
    float log_rate;
};

static int plan(Plane *plane, MdcBars bars, int grid_columns, int grid_rows)
{
    mdc_resample_plan_destroy(plane->plan);
    plane->origin = (size_t)bars.rows * (size_t)plane->columns + (size_t)bars.columns;
    plane->plan = mdc_resample_plan_create(plane->columns - 2 * bars.columns, plane->rows - 2 * bars.rows, grid_columns,
                                           grid_rows);
    return plane->plan != NULL;
}

static int plan_planes(MdcExtractor *extractor)
{
    const Plane *const luma = &extractor->luma, *const chroma = &extractor->chroma;
    const MdcBars bars = extractor->borders.bars;
    const MdcBars chroma_bars = {bars.columns * chroma->columns / luma->columns, bars.rows * chroma->rows / luma->rows};
    return plan(&extractor->luma, bars, MDC_GRID_COLUMNS, MDC_GRID_ROWS) &&
           plan(&extractor->chroma, chroma_bars, MDC_GRID_COLUMNS / 2, MDC_GRID_ROWS / 2);
}

MdcExtractor *mdc_extractor_create(int columns, int rows, int chroma_columns, int chroma_rows, float frame_rate)
{
    enum { ALIGNMENT = 64 };
    char *const memory = calloc(1, sizeof(MdcExtractor) + ALIGNMENT);
    if (!memory)
        return NULL;
    MdcExtractor *const extractor = (void *)(memory + ALIGNMENT - (uintptr_t)memory % ALIGNMENT);
    extractor->memory = memory;
    extractor->luma = (Plane){columns, rows, (size_t)columns * (size_t)rows, 0, NULL};
    extractor->chroma = (Plane){chroma_columns, chroma_rows, (size_t)chroma_columns * (size_t)chroma_rows, 0, NULL};
    extractor->log_rate = (float)mdc_fixed_log2(frame_rate < 12 ? 12 : frame_rate < 60 ? frame_rate : 60) / 256;
    if (columns > 0 && rows > 0 && plan_planes(extractor) &&
        (extractor->images = malloc(KEPT_FRAMES * (extractor->luma.size + 2 * extractor->chroma.size))))
        return extractor;
    mdc_extractor_destroy(extractor);
    return NULL;
}

void mdc_extractor_destroy(MdcExtractor *extractor)
{
    if (!extractor)
        return;
    mdc_resample_plan_destroy(extractor->luma.plan);
    mdc_resample_plan_destroy(extractor->chroma.plan);
    free(extractor->images);
    free(extractor->memory);
}

static uint8_t *kept_image(const MdcExtractor *extractor, size_t slot)
{
    return extractor->images + slot * (extractor->luma.size + 2 * extractor->chroma.size);
}

static void draw_sketch(MdcExtractor *extractor, size_t slot)
{
    const Plane *const luma = &extractor->luma, *const chroma = &extractor->chroma;
    const uint8_t *const y = kept_image(extractor, slot), *const cb = y + luma->size, *const cr = cb + chroma->size;
    MdcSketch *const sketch = &extractor->sketches[slot];
    uint8_t *const colour = sketch->thumbnail + MDC_GRID_SIZE;
    mdc_resample(luma->plan, y + luma->origin, luma->columns, sketch->thumbnail, MDC_GRID_COLUMNS);
    mdc_resample(chroma->plan, cb + chroma->origin, chroma->columns, colour, MDC_GRID_COLUMNS);
    mdc_resample(chroma->plan, cr + chroma->origin, chroma->columns, colour + MDC_GRID_COLUMNS / 2, MDC_GRID_COLUMNS);
    mdc_complete_sketch(sketch);
}

int mdc_extractor_add(MdcExtractor *extractor, const uint8_t *y, const uint8_t *cb, const uint8_t *cr,
                      const MdcCoding *coding)
{
    const int64_t frame = extractor->frames++;
    const size_t slot = (size_t)(frame % KEPT_FRAMES), luma = extractor->luma.size, chroma = extractor->chroma.size;
    uint8_t *const image = kept_image(extractor, slot);
    memcpy(image, y, luma);
    memcpy(image + luma, cb, chroma);
    memcpy(image + luma + chroma, cr, chroma);
    if (coding)
        mdc_coding_features(coding, extractor->coding[slot]);
    else
        memset(extractor->coding[slot], 0, sizeof extractor->coding[slot]);
    if (!mdc_watch_borders(&extractor->borders, frame, y, extractor->luma.columns, extractor->luma.rows)) {
        draw_sketch(extractor, slot);
        return 1;
    }
    if (!plan_planes(extractor))
        return 0;
    for (size_t kept = 0; kept < KEPT_FRAMES && (int64_t)kept <= frame; kept++)
        draw_sketch(extractor, kept);
    return 1;
}

static size_t slot_of(const MdcExtractor *extractor, int64_t frame)
{
    frame = frame < extractor->frames ? frame : extractor->frames - 1;
    return frame < 0 ? 0 : (size_t)frame % KEPT_FRAMES;
}

void mdc_extractor_describe(MdcExtractor *extractor, int64_t frame, float *features, uint8_t *thumbnail)
{
    MdcSketch *const sketches = extractor->sketches;
    MdcSpanSketches spans[MDC_SPANS];
    for (int i = 0; i < MDC_SPANS; i++)
        spans[i] = (MdcSpanSketches){&sketches[slot_of(extractor, frame + mdc_spans[i].first)],
                                     &sketches[slot_of(extractor, frame + mdc_spans[i].middle)],
                                     &sketches[slot_of(extractor, frame + mdc_spans[i].last)]};
    mdc_picture_features(spans, features);
    features[MDC_PICTURE_FEATURES] = extractor->log_rate;
    const size_t slot = slot_of(extractor, frame);
    memcpy(features + MDC_PICTURE_FEATURES + 1, extractor->coding[slot], sizeof extractor->coding[slot]);
    memcpy(thumbnail, sketches[slot].thumbnail, MDC_THUMBNAIL_SIZE);
}
