#include "bitstream/run.h"

#include <stdlib.h>

#include "bitstream/bits.h"
#include "bitstream/cells.h"
#include "bitstream/slices.h"

/* Small enough for memory to stay flat, and large enough to keep the lanes busy. Runs that fit the second-level cache
 * are no faster. */
#define MOST_CELLS 100000
#define MOST_BYTES (4 << 20)

MdcRun *mdc_run_create(size_t capacity)
{
    MdcRun *const run = calloc(1, sizeof *run);
    if (!run)
        return NULL;
    if (!(run->entries = calloc(capacity, sizeof *run->entries)) ||
        !(run->jobs = calloc(capacity, sizeof *run->jobs))) {
        mdc_run_destroy(run);
        return NULL;
    }
    run->capacity = capacity;
    return run;
}

void mdc_run_destroy(MdcRun *run)
{
    if (!run)
        return;
    for (size_t i = 0; i < run->capacity; i++)
        mdc_cells_free(&run->entries[i].cells);
    mdc_buffer_free(&run->bytes);
    mdc_buffer_free(&run->slices);
    mdc_lanes_destroy(run->lanes);
    free(run->jobs);
    free(run->entries);
    free(run);
}

void mdc_run_clear(MdcRun *run)
{
    run->count = run->cell_count = run->parsed = run->consumed = run->declined = 0;
    run->bytes.size = run->slices.size = 0;
    run->is_skimmed = 0;
}

int mdc_run_add(MdcRun *run, const MdcPicture *picture, size_t size)
{
    MdcRunEntry *const entry = &run->entries[run->count];
    entry->picture = *picture;
    entry->bytes_offset = run->bytes.size;
    entry->slices_offset = run->slices.size;
    if (!mdc_buffer_append(&run->bytes, picture->bytes, size) || !mdc_buffer_append(&run->bytes, NULL, MDC_PADDING) ||
        !mdc_buffer_append(&run->slices, picture->slices, picture->slice_count * sizeof *picture->slices))
        return 0;
    run->count++;
    run->cell_count += mdc_cell_count(&picture->sequence);
    return 1;
}

int mdc_run_is_full(const MdcRun *run)
{
    return run->count == run->capacity || run->cell_count >= MOST_CELLS || run->bytes.size >= MOST_BYTES;
}

/* The buffers move as they grow, so a picture's pointers are set only when it is used. */
const MdcPicture *mdc_run_picture(MdcRun *run, size_t index)
{
    MdcRunEntry *const entry = &run->entries[index];
    MdcPicture *const picture = &entry->picture;
    picture->bytes = run->bytes.bytes + entry->bytes_offset;
    picture->slices = picture->slice_count ? (const void *)(run->slices.bytes + entry->slices_offset) : NULL;
    return picture;
}

int mdc_run_parse(MdcRun *run)
{
    if (run->is_skimmed)
        return 1;
    for (size_t i = run->count; i < run->capacity; i++) /* or each could keep a large picture's memory */
        mdc_cells_free(&run->entries[i].cells);
    size_t count = 0;
    for (size_t i = run->parsed; i < run->count; i++) {
        const MdcPicture *const picture = mdc_run_picture(run, i);
        MdcCells *const cells = &run->entries[i].cells;
        if (!mdc_cells_resize(cells, &picture->sequence))
            return 0;
        run->jobs[count++] = (MdcLaneJob){picture, cells, 0};
    }
    mdc_lanes_parse(&run->lanes, run->jobs, count);
    for (const MdcLaneJob *job = run->jobs; job < run->jobs + count; job++) {
        run->declined += (size_t)job->declined;
        if (job->declined && !mdc_parse_picture(job->picture, job->cells))
            return 0;
    }
    run->parsed = run->count;
    return 1;
}
