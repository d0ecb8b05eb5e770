#include "bitstream/losses.h"

#include "bitstream/picture.h"

#define SUSPICION_FRAMES 8
#define SUSPICION_READINGS 4
#define STEADY_FRAMES 12
/* The longest gaps that are filled: by references beside a clock or with no sign of damage, by them alone, by a clock.
 */
#define SHORT_GAP 3
#define REFERENCE_GAP 60
#define CLOCK_GAP 300

enum { TIMESTAMPS, TIME_CODES };

static int references_ahead(int from, int to)
{
    return ((to - from + 512) & 1023) - 512;
}

static int has_clock(const MdcLosses *losses)
{
    return losses->clocks[TIMESTAMPS].steady || losses->clocks[TIME_CODES].steady;
}

static int longest_gap(const MdcLosses *losses)
{
    if (losses->steady_frames < (losses->suspicion ? 0 : STEADY_FRAMES))
        return 0;
    return losses->suspicion && !has_clock(losses) ? REFERENCE_GAP : SHORT_GAP;
}

static void alert_clocks(MdcLosses *losses, int is_hole)
{
    for (int i = 0; i < 2; i++) {
        losses->clocks[i].suspicion = SUSPICION_READINGS;
        losses->clocks[i].has_hole |= is_hole;
    }
}

void mdc_losses_note_damage(MdcLosses *losses, int is_hole)
{
    losses->suspicion = SUSPICION_FRAMES;
    alert_clocks(losses, is_hole);
}

void mdc_losses_note_orphans(MdcLosses *losses, int64_t group)
{
    mdc_losses_note_damage(losses, 1);
    int *const orphans = &losses->orphans[losses->started && group != losses->group];
    *orphans += *orphans < REFERENCE_GAP;
}

int mdc_losses_place(MdcLosses *losses, MdcFramePlace *frame, int is_b, const MdcFramePlace *anchor)
{
    frame->group += losses->inferred_groups;
    const int trusted = anchor && anchor->temporal_reference >= 0 && longest_gap(losses);
    const int past_anchor = trusted ? references_ahead(anchor->temporal_reference, frame->temporal_reference) : 0;
    if (trusted && losses->suspicion && frame->group == anchor->group) {
        const int already_shown = frame->group == losses->group &&
                                  references_ahead(losses->expected_reference, frame->temporal_reference) < 0;
        if (is_b ? already_shown || !past_anchor : past_anchor <= 0) {
            losses->inferred_groups++;
            losses->last_inferred = ++frame->group;
            mdc_losses_note_damage(losses, 1);
        }
    }
    frame->group_is_inferred = losses->inferred_groups && frame->group == losses->last_inferred;
    if (frame->group_is_inferred)
        frame->time_code = -1;
    if (!is_b || !trusted)
        return 0;
    const int reach = losses->suspicion ? REFERENCE_GAP : SHORT_GAP;
    return frame->group != anchor->group || (past_anchor > 0 && past_anchor <= reach);
}

static int64_t reading_of(const MdcFramePlace *frame, int clock)
{
    if (clock == TIMESTAMPS)
        return frame->timestamp;
    const int known = frame->time_code >= 0 && frame->temporal_reference >= 0;
    return known ? (frame->time_code + frame->temporal_reference) * frame->frame_ticks : MDC_NO_TIMESTAMP;
}

/* In frames; negative if the clock has gone back, or has jumped further than any gap that is filled. */
static int lead_of(const MdcClock *clock, int64_t reading, int64_t frame_ticks)
{
    const int64_t late = reading - clock->next + frame_ticks / 2;
    return late < 0 || late / frame_ticks > CLOCK_GAP ? -1 : (int)(late / frame_ticks);
}

/* A stream that was cut short lacks the B pictures before its last frame, but they were never there to lose. */
static int ends_recording(const MdcLosses *losses, const MdcFramePlace *frame, const MdcFramePlace *later)
{
    if (!later || later->group == frame->group)
        return !later;
    for (int i = 0; i < 2; i++)
        if (losses->clocks[i].steady && reading_of(later, i) != MDC_NO_TIMESTAMP)
            return lead_of(&losses->clocks[i], reading_of(later, i), frame->frame_ticks) < 0;
    return 0;
}

static int is_in_order(const MdcFramePlace *frame, const MdcFramePlace *later)
{
    return !later || later->temporal_reference < 0 || later->group != frame->group ||
           references_ahead(frame->temporal_reference, later->temporal_reference) > 0;
}

static int gap_by_references(MdcLosses *losses, const MdcFramePlace *frame, const MdcFramePlace *later, int new_group)
{
    const int reference = frame->temporal_reference, expected = new_group ? 0 : losses->expected_reference;
    const int skips = reference >= 0 && frame->may_skip && !losses->suspicion;
    if (reference < 0 || reference == expected || skips) {
        losses->expected_reference = ((skips ? reference : expected) + 1) & 1023;
        losses->steady_frames += losses->steady_frames < STEADY_FRAMES;
        losses->mismatches = 0;
        return 0;
    }
    const int gap = references_ahead(expected, reference);
    const int in_order = is_in_order(frame, later);
    const int doubtful =
        new_group && (losses->suspicion ? frame->group_is_inferred && has_clock(losses) : frame->closed_start);
    const int filled = gap > 0 && gap <= longest_gap(losses) && in_order && !doubtful;
    if (losses->steady_frames == STEADY_FRAMES && in_order && !doubtful)
        alert_clocks(losses, 1); /* whole pictures may go without a trace, but for what both then say */
    if (losses->suspicion) {
        mdc_losses_note_damage(losses, 1);
        losses->steady_frames -= losses->steady_frames > -STEADY_FRAMES;
    } else if (filled || losses->mismatches) {
        losses->steady_frames = filled ? 0 : -STEADY_FRAMES;
    }
    /* One number out of order is a damaged one. After more, the stream's own count is taken up again. */
    const int follow = losses->mismatches++ || new_group || (gap > 0 && in_order);
    losses->expected_reference = ((follow ? reference : expected) + 1) & 1023;
    return filled ? gap : 0;
}

/* Returns the frames that the clock shows missing beyond `gap`. */
static int read_clock(MdcClock *clock, int64_t reading, int64_t frame_ticks, int gap, int may_add)
{
    const int lead = clock->running ? lead_of(clock, reading, frame_ticks) : gap, missing = lead - gap;
    const int suspected = clock->steady && (clock->suspicion || clock->pending);
    clock->suspicion -= clock->suspicion > 0;
    clock->running = 1;
    const int added = suspected && may_add && missing > 0 && (clock->has_hole || missing == clock->pending);
    if (suspected && missing && !added && !clock->pending) { /* the reading itself may be damaged: await the next */
        clock->pending = missing;
        return 0;
    }
    clock->steady = suspected || !missing;
    clock->has_hole &= clock->suspicion > 0;
    clock->pending = 0;
    clock->next = reading - (gap + (added ? missing : 0)) * frame_ticks;
    return added ? missing : 0;
}

static int count_orphans(MdcLosses *losses, const MdcFramePlace *frame, int new_group, int gap)
{
    int unplaced = 0;
    if (new_group) {
        unplaced = has_clock(losses) ? 0 : losses->orphans[0];
        losses->orphans[0] = losses->orphans[1];
        losses->orphans[1] = 0;
    }
    const int placed = gap + (frame->temporal_reference < 0);
    losses->orphans[0] -= placed < losses->orphans[0] ? placed : losses->orphans[0];
    return unplaced;
}

/* A group is short by just what a clock has gained, give or take whole groups. */
static int group_lost_its_end(const MdcLosses *losses, const MdcFramePlace *frame, int clock)
{
    const int usual = losses->last_group_frames, shortfall = usual - losses->group_frames;
    if (shortfall <= 0 || !losses->clocks[clock].steady || reading_of(frame, clock) == MDC_NO_TIMESTAMP)
        return 0;
    return lead_of(&losses->clocks[clock], reading_of(frame, clock), frame->frame_ticks) % usual == shortfall;
}

/* Time codes count pictures, so where they run on, a gap in the timestamps is a pause. */
static int time_codes_run_on(const MdcLosses *losses, const MdcFramePlace *frame)
{
    const MdcClock *const clock = &losses->clocks[TIME_CODES];
    const int64_t reading = reading_of(frame, TIME_CODES);
    return clock->steady && reading != MDC_NO_TIMESTAMP && lead_of(clock, reading, frame->frame_ticks) == 0;
}

int mdc_frames_lost_before(MdcLosses *losses, const MdcFramePlace *frame, const MdcFramePlace *later)
{
    const int first = !losses->started, new_group = !first && frame->group != losses->group;
    if (first) {
        losses->started = 1;
        losses->expected_reference = frame->temporal_reference & 1023;
        losses->steady_frames = STEADY_FRAMES - 3;
        losses->credit = 2 * CLOCK_GAP;
    }
    losses->group = frame->group;
    const int goes_on = !ends_recording(losses, frame, later);
    int gap = goes_on ? gap_by_references(losses, frame, later, new_group) : 0;
    if (new_group) {
        if (is_in_order(frame, later) && !frame->may_skip && !time_codes_run_on(losses, frame) &&
            (group_lost_its_end(losses, frame, TIMESTAMPS) || group_lost_its_end(losses, frame, TIME_CODES)))
            alert_clocks(losses, 1);
        losses->last_group_frames = losses->group_frames;
        losses->group_frames = 0;
    }
    losses->group_frames += losses->group_frames < CLOCK_GAP;
    gap += count_orphans(losses, frame, new_group, gap);
    for (int i = 0; i < 2; i++) {
        /* A time code is that of a group; it is the temporal reference that makes it a frame's. */
        const int is_read = i == TIMESTAMPS || ((new_group || first) && is_in_order(frame, later));
        const int64_t reading = is_read ? reading_of(frame, i) : MDC_NO_TIMESTAMP;
        if (reading != MDC_NO_TIMESTAMP)
            gap += read_clock(&losses->clocks[i], reading, frame->frame_ticks, gap, goes_on);
    }
    /* Lost frames cost no bytes, so their number is tied to that of the real ones. */
    gap = gap < losses->credit ? gap : (int)losses->credit;
    losses->credit += 1 - gap;
    for (int i = 0; i < 2; i++)
        losses->clocks[i].next += gap * frame->frame_ticks + frame->duration;
    losses->suspicion -= losses->suspicion > 0;
    return gap;
}

int mdc_frames_lost_at_end(const MdcLosses *losses)
{
    return losses->orphans[0] > 0;
}
