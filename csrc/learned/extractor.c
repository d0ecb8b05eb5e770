#include "learned/extractor.h"

#include "kernels/resample.h"
#include "learned/area.h"
#include "learned/arithmetic.h"

#define KEPT_FRAMES (MDC_FRAMES_BEFORE + 1 + MDC_FRAMES_AFTER)
#define KEPT_LINKS 32 /* a power of two, so that frames before 0 have their place too */
#define SHORTEST_FRAME (1.0f / 60)
#define LONGEST_FRAME 4.0f

typedef struct {
    int columns, rows;
    size_t size, origin; /* `origin` is the first sample of the active area */
    MdcResamplePlan *plan;
} Plane;

struct MdcExtractor {
    MdcSketch sketches[KEPT_FRAMES];
    float coding[KEPT_FRAMES][MDC_CODING_FEATURES];
    float log_seconds[KEPT_FRAMES];
    MdcLinks links[KEPT_LINKS];
    uint8_t *images; /* kept so that all sketches can be drawn again when the active area changes */
    void *memory;
    Plane luma, chroma;
    MdcAreaFinder *finder;
    int64_t frames;
    int has_links;
};

static int plan(Plane *plane, MdcArea area, int grid_columns, int grid_rows)
{
    mdc_resample_plan_destroy(plane->plan);
    plane->origin = (size_t)area.top * (size_t)plane->columns + (size_t)area.left;
    plane->plan = mdc_resample_plan_create(area.columns, area.rows, grid_columns, grid_rows);
    return plane->plan != NULL;
}

static int plan_planes(MdcExtractor *extractor)
{
    const Plane *const luma = &extractor->luma, *const chroma = &extractor->chroma;
    const MdcArea area = mdc_active_area(extractor->finder);
    const int left = area.left * chroma->columns / luma->columns, top = area.top * chroma->rows / luma->rows;
    const int right = (luma->columns - area.left - area.columns) * chroma->columns / luma->columns;
    const int bottom = (luma->rows - area.top - area.rows) * chroma->rows / luma->rows;
    const MdcArea chroma_area = {left, top, chroma->columns - left - right, chroma->rows - top - bottom};
    return plan(&extractor->luma, area, MDC_GRID_COLUMNS, MDC_GRID_ROWS) &&
           plan(&extractor->chroma, chroma_area, MDC_GRID_COLUMNS / 2, MDC_GRID_ROWS / 2);
}

MdcExtractor *mdc_extractor_create(int columns, int rows, int chroma_columns, int chroma_rows)
{
    enum { ALIGNMENT = 64 };
    char *const memory = calloc(1, sizeof(MdcExtractor) + ALIGNMENT);
    if (!memory)
        return NULL;
    MdcExtractor *const extractor = (void *)(memory + ALIGNMENT - (uintptr_t)memory % ALIGNMENT);
    extractor->memory = memory;
    extractor->luma = (Plane){columns, rows, (size_t)columns * (size_t)rows, 0, NULL};
    extractor->chroma = (Plane){chroma_columns, chroma_rows, (size_t)chroma_columns * (size_t)chroma_rows, 0, NULL};
    if (columns > 0 && rows > 0 && (extractor->finder = mdc_area_finder_create(columns, rows)) &&
        plan_planes(extractor) &&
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
    mdc_area_finder_destroy(extractor->finder);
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

/* Draws the newest frame's sketch, and the others again if the active area has changed. Returns 0 if memory runs out.
 */
static int draw_sketches(MdcExtractor *extractor, size_t slot)
{
    if (!mdc_area_finder_watch(extractor->finder, kept_image(extractor, slot))) {
        draw_sketch(extractor, slot);
        return 1;
    }
    if (!plan_planes(extractor))
        return 0;
    for (size_t kept = 0; kept < KEPT_FRAMES && (int64_t)kept < extractor->frames; kept++)
        draw_sketch(extractor, kept);
    extractor->has_links = 0;
    return 1;
}

int mdc_extractor_add(MdcExtractor *extractor, const uint8_t *y, const uint8_t *cb, const uint8_t *cr, float seconds,
                      const MdcCoding *coding)
{
    const size_t slot = (size_t)(extractor->frames++ % KEPT_FRAMES);
    const size_t luma = extractor->luma.size, chroma = extractor->chroma.size;
    uint8_t *const image = kept_image(extractor, slot);
    memcpy(image, y, luma);
    memcpy(image + luma, cb, chroma);
    memcpy(image + luma + chroma, cr, chroma);
    seconds = seconds > LONGEST_FRAME ? LONGEST_FRAME : seconds > SHORTEST_FRAME ? seconds : SHORTEST_FRAME;
    extractor->log_seconds[slot] = mdc_log2(seconds);
    if (coding)
        mdc_prefetch_coding(coding);
    if (!draw_sketches(extractor, slot))
        return 0;
    if (coding)
        mdc_coding_features(coding, extractor->coding[slot]);
    else
        memset(extractor->coding[slot], 0, sizeof extractor->coding[slot]);
    return 1;
}

static size_t slot_of(const MdcExtractor *extractor, int64_t frame)
{
    frame = frame < extractor->frames ? frame : extractor->frames - 1;
    return frame < 0 ? 0 : (size_t)frame % KEPT_FRAMES;
}

static MdcLinks *links_of(MdcExtractor *extractor, int64_t frame)
{
    return &extractor->links[(uint64_t)frame % KEPT_LINKS];
}

static void describe_links(MdcExtractor *extractor, int64_t frame, float *features)
{
    /* All but the newest were worked out for earlier frames. */
    for (int ahead = extractor->has_links ? MDC_LINK_REACH : 0; ahead <= MDC_LINK_REACH; ahead++) {
        const MdcSignature *signatures[MDC_LINK_LAGS + 1];
        for (int lag = 0; lag <= MDC_LINK_LAGS; lag++)
            signatures[lag] = &extractor->sketches[slot_of(extractor, frame + ahead - lag)].signature;
        mdc_link(signatures, links_of(extractor, frame + ahead));
    }
    extractor->has_links = 1;
    const MdcLinks *links[MDC_LINK_REACH + 1];
    for (int ahead = 0; ahead <= MDC_LINK_REACH; ahead++)
        links[ahead] = links_of(extractor, frame + ahead);
    mdc_link_features(links, features);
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
    features += MDC_PICTURE_FEATURES;
    describe_links(extractor, frame, features);
    features += MDC_LINK_FEATURES;
    *features++ = extractor->log_seconds[slot_of(extractor, frame - 1)];
    const size_t slot = slot_of(extractor, frame);
    memcpy(features, extractor->coding[slot], sizeof extractor->coding[slot]);
    memcpy(thumbnail, sketches[slot].thumbnail, MDC_THUMBNAIL_SIZE);
}
