/* From pictures in coding order to frames in display order: it keeps the reference frames and pairs the fields. */
#ifndef MDC_SEQUENCER_H
#define MDC_SEQUENCER_H

#include "bitstream/frame.h"
#include "bitstream/splitter.h"

typedef struct {
    MdcExporter exporter;
    int configured;
    int16_t *images;
    void *macroblocks;
    MdcFrame frames[3];
    MdcFrame *older, *newer, *between; /* the two reference frames, and the B frame */
    int newer_is_waiting;              /* to be shown */

    MdcFrame *half; /* a frame with only its first field */
    MdcPicture first_field;

    const MdcFrame *showing;
    int lost_before, lost_after;
    MdcLosses losses;
    int placed, anchor_is_lost; /* for the next picture, which may take several steps */
    MdcFramePlace place;
    int after_fault;
    int64_t irregularities; /* frames whose count may depend on damage nearby */
    int64_t last_group;
    int links_were_whole; /* the group before had no broken link; some encoders flag every one */
    int has_shown;
    MdcFramePlace first_shown;
    MdcCells scratch;
} MdcSequencer;

/* Zero-initialise a sequencer. Its output has the geometry `shown`, that of the first picture, in every call. */

/* Consumes a run's pictures until they are used up or the output is full. */
MdcStatus mdc_sequencer_read(MdcSequencer *sequencer, MdcRun *run, MdcGeometry shown, MdcOutput *output);

/* Consumes a run's pictures up to the next frame, and only sets `showing` to that; to null if the run ends first. */
MdcStatus mdc_sequencer_advance(MdcSequencer *sequencer, MdcRun *run);

/* Gives the frames still held at the end of the stream; call it until it leaves room in the output. */
MdcStatus mdc_sequencer_flush(MdcSequencer *sequencer, MdcOutput *output);

void mdc_sequencer_free(MdcSequencer *sequencer);

#endif
