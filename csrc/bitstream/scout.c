#include "bitstream/scout.h"

#include "bitstream/macroblocks.h"

/* Rows that go back are what a lost picture header leaves. */
static int has_rows_in_order(const MdcPicture *picture)
{
    for (size_t i = 1; i < picture->slice_count; i++)
        if (mdc_slice_row(picture, i) < mdc_slice_row(picture, i - 1))
            return 0;
    return picture->slice_count > 0;
}

/* From one timestamp to the next, the longer of their distance and of the nominal durations counts. */
static void count_frame(MdcScout *scout, const MdcFrame *frame, int lost_before)
{
    const int64_t most_ticks = INT64_C(1) << 60;
    scout->frames += 1 + lost_before;
    scout->ticks += lost_before * frame->place.frame_ticks;
    if (frame->shown_at != MDC_NO_TIMESTAMP && frame->shown_at != MDC_HIDDEN) {
        const int64_t stated = scout->has_stamp ? scout->ticks_until_stamp + (frame->shown_at - scout->stamp) : 0;
        if (stated > scout->ticks)
            scout->ticks = stated < most_ticks ? stated : most_ticks;
        scout->has_stamp = 1;
        scout->stamp = frame->shown_at;
        scout->ticks_until_stamp = scout->ticks;
    }
    scout->ticks += frame->place.duration;
}

MdcStatus mdc_scout_run(MdcScout *scout, MdcRun *run)
{
    for (size_t i = 0; i < run->count; i++) {
        const MdcPicture *const picture = mdc_run_picture(run, i);
        scout->irregularities += !has_rows_in_order(picture);
        const int is_first_of_frame =
            picture->header.structure == MDC_FRAME || picture->header.temporal_reference != scout->last_reference;
        scout->intra_frames += picture->header.coding_type == MDC_I_PICTURE && is_first_of_frame;
        scout->last_reference = picture->header.temporal_reference;
    }
    const int was_skimmed = run->is_skimmed;
    run->is_skimmed = 1;
    MdcStatus status;
    while ((status = mdc_sequencer_advance(&scout->sequencer, run)) == MDC_OK && scout->sequencer.showing)
        count_frame(scout, scout->sequencer.showing, scout->sequencer.lost_before);
    run->is_skimmed = was_skimmed;
    run->consumed = 0;
    scout->irregularities += scout->sequencer.irregularities;
    scout->sequencer.irregularities = 0;
    return status;
}

void mdc_scout_free(MdcScout *scout)
{
    mdc_sequencer_free(&scout->sequencer);
}
