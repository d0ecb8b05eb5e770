/* Finds out whether pictures need parsing to be counted.
 *
 * A sequencer that is given a skimmed run neither parses nor predicts it. Its frames have their numbers and times, but
 * their images mean nothing, nor do later ones until an I frame has replaced them. It also cannot see damage, which
 * decides how many frames are taken for lost where temporal references or clocks lose step. So a scout skims every run
 * first, and only a run with nothing irregular within reach is skimmed in earnest. */
#ifndef MDC_SCOUT_H
#define MDC_SCOUT_H

#include "bitstream/sequencer.h"

/* Damage is forgotten when both have passed. */
#define MDC_INTRA_FRAMES_IN_REACH 6
#define MDC_FRAMES_IN_REACH 24

/* It starts as zeros. The counts are of all that it has seen. */
typedef struct {
    MdcSequencer sequencer;
    int64_t frames, intra_frames, irregularities;
    int64_t ticks;                    /* no less than the frames last */
    int64_t stamp, ticks_until_stamp; /* of the last frame that had a timestamp */
    int has_stamp, last_reference;
} MdcScout;

/* Leaves the run as it found it, which must be unread. */
MdcStatus mdc_scout_run(MdcScout *scout, MdcRun *run);
void mdc_scout_free(MdcScout *scout);

#endif
