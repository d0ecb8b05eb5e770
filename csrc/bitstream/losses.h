/* Counts the frames that are missing whole, so that later frames keep their numbers.
 *
 * A frame that was added cannot be taken back, so temporal references fill only the gaps that they make certain, and
 * a clock (timestamps, or else time codes) makes up the rest at its next reading. Valid streams may number their
 * pictures oddly, and clocks may jump, so each is believed only if it kept step before the damage. */
#ifndef MDC_LOSSES_H
#define MDC_LOSSES_H

#include <stdint.h>

/* Where a frame says that it belongs. */
typedef struct {
    int temporal_reference; /* -1 if unknown */
    int64_t group;
    int group_is_inferred; /* its header is lost */
    int closed_start;      /* its group may have been cut off from the one before */
    int may_skip;          /* with low delay, temporal references skip where a picture is shown for longer */
    int drop_frame;        /* of the time code */
    int64_t timestamp, time_code, frame_ticks, duration;
} MdcFramePlace;

typedef struct {
    int64_t next;    /* what it should read at the next frame */
    int64_t pending; /* frames that it showed missing once, with nothing else to say so */
    int running, steady;
    int suspicion; /* readings for which damage is still recent */
    int has_hole;  /* something else says that pictures are missing */
} MdcClock;

typedef struct {
    int started;
    int64_t group, inferred_groups, last_inferred;
    int expected_reference, steady_frames, mismatches;
    int group_frames, last_group_frames;
    int suspicion;  /* frames for which damage is still recent */
    int orphans[2]; /* pictures without a header that are not yet counted: in this group, and in later ones */
    MdcClock clocks[2];
    int64_t credit;
} MdcLosses;

/* In coding order. */
void mdc_losses_note_damage(MdcLosses *losses, int is_hole);
void mdc_losses_note_orphans(MdcLosses *losses, int64_t group);

/* Takes each frame in coding order, with the last reference frame, if any, and settles the frame's group. Returns
 * whether it is a B frame whose later reference frame is lost. */
int mdc_losses_place(MdcLosses *losses, MdcFramePlace *frame, int is_b, const MdcFramePlace *anchor);

/* Takes each frame in display order, with the reference frame shown after it, or null at the end. Returns the number
 * of frames lost just before it. */
int mdc_frames_lost_before(MdcLosses *losses, const MdcFramePlace *frame, const MdcFramePlace *later);
int mdc_frames_lost_at_end(const MdcLosses *losses);

#endif
