#include "bitstream/sequencer.h"

#include <stdlib.h>
#include <string.h>

#include "bitstream/cells.h"
#include "bitstream/prediction.h"
#include "bitstream/slices.h"
#include "kernels/twins.h"

#define GREY (128 << MDC_FRACTION_BITS)
#define MOST_SPOILT_FRAMES 16

void mdc_sequencer_free(MdcSequencer *sequencer)
{
    mdc_exporter_free(&sequencer->exporter);
    mdc_cells_free(&sequencer->scratch);
    free(sequencer->images);
    free(sequencer->macroblocks);
}

static int32_t image_size(const MdcSequencer *sequencer)
{
    return (int32_t)mdc_image_size(sequencer->exporter.coded.columns, sequencer->exporter.coded.rows);
}

static int configure(MdcSequencer *sequencer, MdcGeometry coded, MdcGeometry shown)
{
    const size_t size = mdc_image_size(coded.columns, coded.rows), cells = (size_t)coded.columns * (size_t)coded.rows;
    free(sequencer->images);
    free(sequencer->macroblocks);
    sequencer->images = malloc(9 * size * sizeof *sequencer->images);
    sequencer->macroblocks = calloc(3 * 10, cells);
    sequencer->configured =
        sequencer->images && sequencer->macroblocks && mdc_exporter_configure(&sequencer->exporter, coded, shown);
    if (!sequencer->configured)
        return 0;
    for (size_t i = 0; i < 9 * size; i++)
        sequencer->images[i] = GREY;
    for (size_t i = 0; i < 3; i++) {
        uint8_t *const memory = (uint8_t *)sequencer->macroblocks + i * 10 * cells;
        const int32_t image = (int32_t)(3 * i * size);
        sequencer->frames[i] = (MdcFrame){.image = image,
                                          .fields = {image, image},
                                          .motion = (void *)memory,
                                          .type = memory + 8 * cells,
                                          .quantiser = memory + 9 * cells};
    }
    sequencer->older = sequencer->newer = NULL;
    sequencer->between = &sequencer->frames[2];
    return 1;
}

/* A clock that goes back, as where files are joined, adds no frames whatever damage there is. */
static int loses_step(const MdcLosses *before, const MdcLosses *after, const MdcFramePlace *frame)
{
    for (int i = 0; i < 2; i++) {
        const int64_t advance = after->clocks[i].next - before->clocks[i].next;
        if (after->clocks[i].pending ||
            (before->clocks[i].running && advance >= frame->duration + frame->frame_ticks / 2))
            return 1;
    }
    const int expected = before->group == after->group ? before->expected_reference : 0;
    return before->started && frame->temporal_reference != expected;
}

static void show(MdcSequencer *sequencer, const MdcFrame *frame, const MdcFramePlace *later)
{
    sequencer->showing = frame->hidden ? NULL : frame;
    if (sequencer->showing && !sequencer->has_shown) {
        sequencer->has_shown = 1;
        sequencer->first_shown = frame->place;
    }
    const MdcLosses before = sequencer->losses;
    sequencer->lost_before = mdc_frames_lost_before(&sequencer->losses, &frame->place, later);
    sequencer->irregularities += before.suspicion || loses_step(&before, &sequencer->losses, &frame->place);
}

static void show_newer(MdcSequencer *sequencer, const MdcFramePlace *later)
{
    sequencer->newer_is_waiting = 0;
    show(sequencer, sequencer->newer, later);
}

/* Returns whether all that was to be shown is out. `lost_before` counts down through 0, the frame itself. */
static int drain(MdcSequencer *sequencer, MdcOutput *output)
{
    while (sequencer->showing && output->count < output->capacity) {
        mdc_export(&sequencer->exporter, sequencer->showing, sequencer->images, sequencer->lost_before != 0, output);
        if (sequencer->lost_before-- == -sequencer->lost_after)
            sequencer->showing = NULL;
    }
    return !sequencer->showing;
}

static MdcFramePlace place_of(const MdcPicture *picture)
{
    const int64_t field_ticks = mdc_field_ticks(&picture->sequence);
    return (MdcFramePlace){
        .temporal_reference = picture->header.temporal_reference,
        .group = picture->group_number,
        .closed_start = picture->group.closed_gop || picture->group.broken_link,
        .may_skip = picture->sequence.low_delay,
        .drop_frame = picture->group.drop_frame,
        .timestamp = picture->timestamp == MDC_HIDDEN ? MDC_NO_TIMESTAMP : picture->timestamp,
        .time_code = picture->group.time_code,
        .frame_ticks = 2 * field_ticks,
        .duration = field_ticks * mdc_displayed_fields(&picture->sequence, &picture->header),
    };
}

/* Takes each frame in coding order. Returns its `splice`. */
static int note_group(MdcSequencer *sequencer, const MdcPicture *picture)
{
    if (picture->group_number == sequencer->last_group)
        return 0;
    const int is_splice = picture->group.broken_link && sequencer->links_were_whole &&
                          picture->header.coding_type == MDC_I_PICTURE && !sequencer->losses.suspicion;
    sequencer->last_group = picture->group_number;
    sequencer->links_were_whole = !picture->group.broken_link;
    const int leading = picture->group.closed_gop ? 0 : picture->header.temporal_reference;
    return is_splice ? 1 + (leading < MOST_SPOILT_FRAMES ? leading : MOST_SPOILT_FRAMES) : 0;
}

static MdcFrame *start_frame(MdcSequencer *sequencer, const MdcPicture *picture)
{
    MdcFrame *frame = sequencer->between;
    if (picture->header.coding_type != MDC_B_PICTURE) {
        frame = &sequencer->frames[sequencer->newer == &sequencer->frames[0]];
        sequencer->older = sequencer->newer;
        sequencer->newer = frame;
    }
    for (int field = 0; field < 2; field++)
        frame->fields[field] =
            frame->image + (picture->header.structure == MDC_FRAME ? 0 : (1 + field) * image_size(sequencer));
    frame->coding_type = picture->header.coding_type;
    frame->concealed = frame->faulty = 0;
    frame->coded_bytes = 0;
    frame->extent = picture->extent;
    frame->place = sequencer->place;
    frame->shown_at = frame->place.timestamp;
    frame->hidden = picture->timestamp == MDC_HIDDEN;
    frame->splice = note_group(sequencer, picture);
    return frame;
}

static void predict(MdcSequencer *sequencer, MdcFrame *frame, const MdcPicture *picture, const MdcCells *cells)
{
    const int structure = picture->header.structure, bottom = structure == MDC_BOTTOM_FIELD;
    const int is_b = frame == sequencer->between;
    /* A missing reference is grey, as in decoders: it is an image that no reference frame has used yet. */
    const MdcFrame *const grey = &sequencer->frames[1];
    const MdcFrame *const references[2] = {sequencer->older ? sequencer->older : grey,
                                           is_b && sequencer->newer ? sequencer->newer : grey};
    MdcPrediction prediction = {
        .images = sequencer->images,
        .target = structure == MDC_FRAME ? frame->image : frame->fields[bottom],
        .chroma_422 = sequencer->exporter.coded.chroma_422,
        .field_picture = structure != MDC_FRAME,
        .bidirectional = is_b,
    };
    for (int direction = 0; direction < 2; direction++)
        for (int field = 0; field < 2; field++)
            prediction.references[direction][field] =
                structure == MDC_FRAME ? references[direction]->image : references[direction]->fields[field];
    if (sequencer->half && !is_b) { /* a second field refers to its first */
        prediction.references[0][!bottom] = frame->fields[!bottom];
        if (!sequencer->older)
            prediction.references[0][bottom] = frame->fields[!bottom];
    }
    mdc_predict(cells, &prediction);
}

MDC_INLINE void average(uint16_t *restrict means, const uint16_t *a, const uint16_t *b, size_t count)
{
    for (size_t i = 0; i < count; i++)
        means[i] = (uint16_t)((a[i] + b[i] + 1) >> 1);
}

MDC_DEFINE_TWINS(mdc_average_samples, average, (uint16_t *means, const uint16_t *a, const uint16_t *b, size_t count),
                 (means, a, b, count))

static void merge_fields(MdcSequencer *sequencer, const MdcFrame *frame)
{
    const MdcGeometry coded = sequencer->exporter.coded;
    const size_t count = (size_t)(coded.columns * coded.rows) * (coded.chroma_422 ? 8 : 6);
    uint16_t *const images = (uint16_t *)sequencer->images; /* no sample is negative */
    mdc_average_samples(images + frame->image, images + frame->fields[0], images + frame->fields[1], count);
}

/* A picture that is only counted has no `cells`, and is taken to be whole. */
static void add_picture(MdcSequencer *sequencer, const MdcPicture *picture, const MdcCells *cells)
{
    const int structure = picture->header.structure;
    MdcFrame *const frame = sequencer->half ? sequencer->half : start_frame(sequencer, picture);
    static const MdcCells whole;
    frame->is_skimmed = !cells;
    if (cells) {
        predict(sequencer, frame, picture, cells);
        mdc_frame_keep_macroblocks(frame, cells, structure);
    }
    if (cells && structure != MDC_FRAME && sequencer->half)
        merge_fields(sequencer, frame);
    cells = cells ? cells : &whole;
    frame->concealed += structure == MDC_FRAME ? cells->concealed : cells->concealed / 2;
    frame->faulty |= cells->faulty || picture->follows_damage;
    frame->coded_bytes += picture->coded_bytes;
    frame->extent.end = picture->extent.end;
    sequencer->after_fault = cells->concealed || cells->faulty;
    if (sequencer->after_fault)
        mdc_losses_note_damage(&sequencer->losses, 0);

    if (structure != MDC_FRAME && !sequencer->half) {
        sequencer->half = frame;
        sequencer->first_field = *picture;
        return;
    }
    sequencer->half = NULL;
    if (frame == sequencer->between)
        show(sequencer, frame, sequencer->newer ? &sequencer->newer->place : NULL);
    else
        sequencer->newer_is_waiting = 1;
    if (cells->followed_by_orphans && structure == MDC_FRAME)
        mdc_losses_note_orphans(&sequencer->losses, frame->place.group);
}

/* `picture` has no slices, so all of it is concealed. */
static MdcStatus add_lost_picture(MdcSequencer *sequencer, MdcPicture picture)
{
    picture.slice_count = 0;
    picture.coded_bytes = 0;
    if (!mdc_parse_picture(&picture, &sequencer->scratch))
        return MDC_OUT_OF_MEMORY;
    add_picture(sequencer, &picture, &sequencer->scratch);
    return MDC_OK;
}

static MdcStatus add_lost_field(MdcSequencer *sequencer)
{
    MdcPicture field = sequencer->first_field;
    field.header.structure = MDC_TOP_FIELD + MDC_BOTTOM_FIELD - field.header.structure;
    return add_lost_picture(sequencer, field);
}

static MdcStatus add_lost_anchor(MdcSequencer *sequencer, MdcPicture b_picture)
{
    b_picture.header = (MdcPictureHeader){.structure = MDC_FRAME};
    const MdcStatus status = add_lost_picture(sequencer, b_picture);
    if (status != MDC_OK)
        return status;
    MdcFramePlace *const place = &sequencer->newer->place;
    place->temporal_reference = -1;
    place->timestamp = sequencer->newer->shown_at = MDC_NO_TIMESTAMP;
    place->duration = place->frame_ticks;
    sequencer->anchor_is_lost = 0;
    return status;
}

static int is_second_field(const MdcSequencer *sequencer, const MdcPicture *picture)
{
    const MdcPictureHeader *const first = &sequencer->first_field.header, *const second = &picture->header;
    return first->structure + second->structure == MDC_TOP_FIELD + MDC_BOTTOM_FIELD &&
           (first->coding_type == MDC_B_PICTURE) == (second->coding_type == MDC_B_PICTURE) &&
           (first->temporal_reference == second->temporal_reference || !sequencer->losses.suspicion);
}

static void note_damage_before(MdcSequencer *sequencer, const MdcPicture *picture)
{
    if (picture->follows_damage || picture->follows_loss || picture->follows_orphans)
        mdc_losses_note_damage(&sequencer->losses, picture->follows_loss);
    if (picture->follows_orphans && picture->header.structure == MDC_FRAME)
        mdc_losses_note_orphans(&sequencer->losses, picture->group_number + sequencer->losses.inferred_groups);
}

/* A reference frame is shown when the next one is decoded, which gives a time to one that has no timestamp. */
static void time_by_next_anchor(MdcSequencer *sequencer, const MdcPicture *next)
{
    const int is_delayed = next->header.decoding_time != next->timestamp && !next->sequence.low_delay;
    if (sequencer->newer->shown_at == MDC_NO_TIMESTAMP && is_delayed && !sequencer->losses.suspicion &&
        next->header.coding_type != MDC_B_PICTURE)
        sequencer->newer->shown_at = next->header.decoding_time;
}

/* Does one thing towards consuming the run's next picture, which shows at most one frame. */
static MdcStatus step(MdcSequencer *sequencer, MdcRun *run, MdcGeometry shown)
{
    const MdcPicture *const picture = mdc_run_picture(run, run->consumed);
    const MdcGeometry coded = mdc_geometry_of(&picture->sequence);
    const int resized = !sequencer->configured || memcmp(&coded, &sequencer->exporter.coded, sizeof coded);
    const int is_b = picture->header.coding_type == MDC_B_PICTURE;
    if (sequencer->half && (resized || !is_second_field(sequencer, picture)))
        return add_lost_field(sequencer);
    if (!sequencer->placed) {
        sequencer->placed = 1;
        note_damage_before(sequencer, picture);
        sequencer->place = place_of(picture);
        if (sequencer->after_fault || picture->follows_damage || picture->follows_orphans)
            sequencer->place.timestamp = MDC_NO_TIMESTAMP; /* it may be that of a picture that is lost */
        const MdcFramePlace *const anchor = sequencer->newer && !resized ? &sequencer->newer->place : NULL;
        sequencer->anchor_is_lost =
            !sequencer->half && mdc_losses_place(&sequencer->losses, &sequencer->place, is_b, anchor);
    }
    if (!sequencer->half && sequencer->newer_is_waiting && (resized || !is_b || sequencer->anchor_is_lost)) {
        time_by_next_anchor(sequencer, picture);
        show_newer(sequencer, &sequencer->place);
        return MDC_OK;
    }
    if (resized)
        return configure(sequencer, coded, shown) ? MDC_OK : MDC_OUT_OF_MEMORY;
    if (sequencer->anchor_is_lost)
        return add_lost_anchor(sequencer, *picture);

    if (run->consumed == run->parsed && !mdc_run_parse(run))
        return MDC_OUT_OF_MEMORY;
    add_picture(sequencer, picture, run->is_skimmed ? NULL : &run->entries[run->consumed].cells);
    run->consumed++;
    sequencer->placed = 0;
    return MDC_OK;
}

MdcStatus mdc_sequencer_read(MdcSequencer *sequencer, MdcRun *run, MdcGeometry shown, MdcOutput *output)
{
    MdcStatus status = MDC_OK;
    while (status == MDC_OK && drain(sequencer, output) && run->consumed < run->count)
        status = step(sequencer, run, shown);
    return status;
}

MdcStatus mdc_sequencer_advance(MdcSequencer *sequencer, MdcRun *run)
{
    MdcStatus status = MDC_OK;
    sequencer->showing = NULL;
    while (status == MDC_OK && !sequencer->showing && run->consumed < run->count)
        status = step(sequencer, run, mdc_geometry_of(&mdc_run_picture(run, run->consumed)->sequence));
    return status;
}

MdcStatus mdc_sequencer_flush(MdcSequencer *sequencer, MdcOutput *output)
{
    MdcStatus status = MDC_OK;
    while (status == MDC_OK && drain(sequencer, output) && (sequencer->half || sequencer->newer_is_waiting)) {
        if (sequencer->half) {
            status = add_lost_field(sequencer);
        } else {
            show_newer(sequencer, NULL);
            sequencer->lost_after = mdc_frames_lost_at_end(&sequencer->losses);
        }
    }
    return status;
}
