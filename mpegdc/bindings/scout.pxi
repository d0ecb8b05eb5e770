cdef extern from "bitstream/scout.h" nogil:
    enum: MDC_INTRA_FRAMES_IN_REACH
    enum: MDC_FRAMES_IN_REACH
    ctypedef struct MdcScout:
        int64_t frames, intra_frames, irregularities, ticks
    ctypedef struct MdcSkimmedRun "MdcRun":
        int is_skimmed
    MdcStatus mdc_scout_run(MdcScout *scout, MdcRun *run)
    void mdc_scout_free(MdcScout *scout)


# It bounds the memory where I frames are rare; then nothing is skimmed.
cdef enum:
    MOST_HELD_RUNS = 24


cdef class Scout:
    cdef MdcScout scout

    def __dealloc__(self):
        mdc_scout_free(&self.scout)

    cdef look_at(self, Run run):
        cdef MdcStatus status
        with nogil:
            status = mdc_scout_run(&self.scout, run.run)
        check_status(status)


def skimmed_before(runs, *, int64_t frame=1 << 62, int64_t tick=1 << 62):
    """Passes on unread runs, and marks as skimmed those that leave all from `frame`, or `tick`, on as it would be."""
    cdef Scout scout = Scout()
    cdef Run run
    # Each has a run, the irregularities before the run before it, and the frames and I frames up to its end.
    held = []
    cdef int64_t earlier = 0, before
    runs = iter(runs)
    for run in runs:
        before = scout.scout.irregularities
        scout.look_at(run)
        held.append((run, earlier, scout.scout.frames, scout.scout.intra_frames))
        earlier = before
        if scout.scout.frames + MDC_FRAMES_IN_REACH > frame or scout.scout.ticks + MDC_TICKS_PER_SECOND > tick:
            break
        while held:
            run, irregularities, frames, intra_frames = held[0]
            if irregularities == scout.scout.irregularities and len(held) <= MOST_HELD_RUNS:
                if (
                    scout.scout.frames - frames < MDC_FRAMES_IN_REACH
                    or scout.scout.intra_frames - intra_frames < MDC_INTRA_FRAMES_IN_REACH
                ):
                    break
                (<MdcSkimmedRun *>run.run).is_skimmed = 1
            yield held.pop(0)[0]
    for entry in held:
        yield entry[0]
    held = None
    yield from runs
