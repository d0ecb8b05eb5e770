#include "learned/area.h"

#include <stdlib.h>
#include <string.h>

#include "kernels/twins.h"
#include "learned/bars.h"

#define FRAMES_BETWEEN_LOOKS 4
#define FRAMES_IN_PERIOD 128
#define LEAST_CHANGE 8   /* in levels; less is the noise of coding */
#define SMALLEST_SHARE 6 /* an inset under a sixth of the frame is a talking head, and the rest is the picture */

struct MdcAreaFinder {
    int columns, rows;
    int64_t frames;
    MdcBarFinder bars;
    MdcArea window; /* what a still surround leaves; the whole frame if there is none */
    MdcArea area;
    /* Planes of the frame's size, in one allocation. */
    uint8_t *lowest, *highest; /* each sample's range in this period */
    uint8_t *changed;          /* 1 where that range is more than noise */
    uint8_t *previous;         /* the last picture that was looked at */
    uint8_t *moved;            /* 1 where the newest differs from that */
};

static MdcArea whole_frame(const MdcAreaFinder *finder)
{
    return (MdcArea){0, 0, finder->columns, finder->rows};
}

static int size_of(MdcArea area)
{
    return area.columns * area.rows;
}

MdcAreaFinder *mdc_area_finder_create(int columns, int rows)
{
    if (columns > MDC_LONGEST_AREA_SIDE || rows > MDC_LONGEST_AREA_SIDE)
        return NULL;
    const size_t size = (size_t)columns * (size_t)rows;
    MdcAreaFinder *const finder = calloc(1, sizeof *finder + 5 * size);
    if (!finder)
        return NULL;
    finder->columns = columns;
    finder->rows = rows;
    finder->window = finder->area = whole_frame(finder);
    finder->lowest = (uint8_t *)(finder + 1);
    finder->highest = finder->lowest + size;
    finder->changed = finder->highest + size;
    finder->previous = finder->changed + size;
    finder->moved = finder->previous + size;
    return finder;
}

void mdc_area_finder_destroy(MdcAreaFinder *finder)
{
    free(finder);
}

MdcArea mdc_active_area(const MdcAreaFinder *finder)
{
    return finder->area;
}

MDC_INLINE void widen_ranges(uint8_t *restrict lowest, uint8_t *restrict highest, uint8_t *restrict changed,
                             const uint8_t *restrict luma, int size)
{
    for (int i = 0; i < size; i++) {
        lowest[i] = luma[i] < lowest[i] ? luma[i] : lowest[i];
        highest[i] = luma[i] > highest[i] ? luma[i] : highest[i];
        changed[i] = (uint8_t)(highest[i] - lowest[i]) > LEAST_CHANGE;
    }
}

MDC_INLINE void mark_moved(uint8_t *restrict previous, uint8_t *restrict moved, const uint8_t *restrict luma, int size)
{
    for (int i = 0; i < size; i++) {
        moved[i] = abs(luma[i] - previous[i]) > LEAST_CHANGE;
        previous[i] = luma[i];
    }
}

MDC_INLINE void note_changes(MdcAreaFinder *finder, const uint8_t *luma)
{
    const int size = finder->columns * finder->rows;
    widen_ranges(finder->lowest, finder->highest, finder->changed, luma, size);
    mark_moved(finder->previous, finder->moved, luma, size);
}

MDC_DEFINE_TWINS(mdc_note_area_changes, note_changes, (MdcAreaFinder * finder, const uint8_t *luma), (finder, luma))

/* Of bytes that are 0 or 1. The product adds eight of them up in its highest byte. */
MDC_INLINE int count_marks(const uint8_t *marks, int length)
{
    int count = 0, at = 0;
    for (uint64_t eight; at + 8 <= length; at += 8) {
        memcpy(&eight, marks + at, sizeof eight);
        count += (int)(eight * 0x0101010101010101 >> 56);
    }
    for (; at < length; at++)
        count += marks[at];
    return count;
}

static int count_in(const MdcAreaFinder *finder, const uint8_t *marks, MdcArea area)
{
    if (area.columns == finder->columns) /* its rows are one stretch */
        area = (MdcArea){area.top * finder->columns, 0, size_of(area), 1};
    int count = 0;
    for (int row = area.top; row < area.top + area.rows; row++)
        count += count_marks(marks + row * finder->columns + area.left, area.columns);
    return count;
}

/* The row or column `index` of the frame, as far as it runs within `area`. */
static MdcArea line_of(MdcArea area, int index, int is_row)
{
    return is_row ? (MdcArea){area.left, index, area.columns, 1} : (MdcArea){index, area.top, 1, area.rows};
}

static int percent_changed(const MdcAreaFinder *finder, MdcArea area)
{
    return 100 * count_in(finder, finder->changed, area) / size_of(area);
}

/* The changed samples of each row of the frame, or each column, as far as it runs within `area`. */
static void count_by_line(const MdcAreaFinder *finder, MdcArea area, int is_row, uint16_t *restrict counts)
{
    if (is_row) {
        for (int row = 0; row < finder->rows; row++)
            counts[row] = (uint16_t)count_in(finder, finder->changed, line_of(area, row, 1));
        return;
    }
    const int columns = finder->columns;
    memset(counts, 0, (size_t)columns * sizeof *counts);
    for (int row = area.top; row < area.top + area.rows; row++)
        for (int column = 0; column < columns; column++)
            counts[column] = (uint16_t)(counts[column] + finder->changed[row * columns + column]);
}

/* `area` with its rows, or its columns, replaced by the longest run of those in which enough has changed. */
static MdcArea changed_run(const MdcAreaFinder *finder, MdcArea area, int is_row, int least_percent)
{
    uint16_t counts[MDC_LONGEST_AREA_SIDE];
    count_by_line(finder, area, is_row, counts);
    const int lines = is_row ? finder->rows : finder->columns, samples = is_row ? area.columns : area.rows;
    int best_first = 0, best_length = 0, length = 0;
    for (int index = 0; index < lines; index++) {
        length = 100 * counts[index] >= least_percent * samples ? length + 1 : 0;
        if (length > best_length) {
            best_first = index + 1 - length;
            best_length = length;
        }
    }
    return is_row ? (MdcArea){area.left, best_first, area.columns, best_length}
                  : (MdcArea){best_first, area.top, best_length, area.rows};
}

/* The outermost line of a window is partly surround, so this compares the lines on either side of the next two. */
static int has_sharp_edge(const MdcAreaFinder *finder, MdcArea window, int edge, int outward, int is_row)
{
    const int outside = edge + 2 * outward;
    if (outside < 0 || outside >= (is_row ? finder->rows : finder->columns))
        return 1;
    return percent_changed(finder, line_of(window, edge - outward, is_row)) >= 65 &&
           percent_changed(finder, line_of(window, outside, is_row)) <= 8;
}

/* Someone who moves in a still scene changes a part of it too, but leaves no filled rectangle with sharp edges. */
static int is_window(const MdcAreaFinder *finder, MdcArea window)
{
    const int right = window.left + window.columns - 1, bottom = window.top + window.rows - 1;
    return SMALLEST_SHARE * size_of(window) >= size_of(whole_frame(finder)) && window.columns >= 6 &&
           window.rows >= 6 && percent_changed(finder, window) >= 72 &&
           has_sharp_edge(finder, window, window.top, -1, 1) && has_sharp_edge(finder, window, bottom, 1, 1) &&
           has_sharp_edge(finder, window, window.left, -1, 0) && has_sharp_edge(finder, window, right, 1, 0);
}

static MdcArea without_edges(const MdcAreaFinder *finder, MdcArea window)
{
    const int left = window.left > 0, right = window.left + window.columns < finder->columns;
    const int top = window.top > 0, bottom = window.top + window.rows < finder->rows;
    return (MdcArea){window.left + left, window.top + top, window.columns - left - right, window.rows - top - bottom};
}

static MdcArea with_edges(const MdcAreaFinder *finder, MdcArea window)
{
    const int left = window.left > 0, right = window.left + window.columns < finder->columns;
    const int top = window.top > 0, bottom = window.top + window.rows < finder->rows;
    return (MdcArea){window.left - left, window.top - top, window.columns + left + right, window.rows + top + bottom};
}

/* A ticker or a clock may change a part of the surround, but not much of it, nor be all that changes. */
static int surround_holds(const MdcAreaFinder *finder, MdcArea window)
{
    const MdcArea whole = whole_frame(finder), outer = with_edges(finder, window);
    const int surround = size_of(whole) - size_of(outer);
    const int changed = count_in(finder, finder->changed, whole) - count_in(finder, finder->changed, outer);
    const int moved_inside = count_in(finder, finder->moved, outer);
    const int moved_outside = count_in(finder, finder->moved, whole) - moved_inside;
    return 3 * changed <= surround && (100 * moved_outside <= surround || 8 * moved_inside > moved_outside);
}

static int is_near(MdcArea a, MdcArea b)
{
    return abs(a.left - b.left) <= 1 && abs(a.top - b.top) <= 1 && abs(a.columns - b.columns) <= 2 &&
           abs(a.rows - b.rows) <= 2;
}

static void look_for_surround(MdcAreaFinder *finder)
{
    const MdcArea whole = whole_frame(finder);
    if (size_of(finder->window) < size_of(whole) && !surround_holds(finder, finder->window))
        finder->window = whole;
    const int changed = percent_changed(finder, whole);
    if (changed < 12 || changed > 92)
        return;
    MdcArea window = changed_run(finder, whole, 1, 15);
    if (window.rows)
        window = changed_run(finder, window, 0, 30);
    if (size_of(window))
        window = changed_run(finder, window, 1, 30);
    if (!is_window(finder, window))
        return;
    window = without_edges(finder, window);
    if (!is_near(window, finder->window) && surround_holds(finder, window))
        finder->window = window;
}

static MdcArea within_bars(const MdcAreaFinder *finder, MdcArea window)
{
    const MdcBars bars = finder->bars.bars;
    const int left = window.left > bars.columns ? window.left : bars.columns;
    const int top = window.top > bars.rows ? window.top : bars.rows;
    const int right = window.left + window.columns, bottom = window.top + window.rows;
    const int columns = (right < finder->columns - bars.columns ? right : finder->columns - bars.columns) - left;
    const int rows = (bottom < finder->rows - bars.rows ? bottom : finder->rows - bars.rows) - top;
    return columns >= 4 && rows >= 4 ? (MdcArea){left, top, columns, rows} : window;
}

static void begin_period(MdcAreaFinder *finder, const uint8_t *luma)
{
    const size_t size = (size_t)size_of(whole_frame(finder));
    memcpy(finder->lowest, luma, size);
    memcpy(finder->highest, luma, size);
    memcpy(finder->previous, luma, size);
}

int mdc_area_finder_watch(MdcAreaFinder *finder, const uint8_t *luma)
{
    const int64_t frame = finder->frames++;
    if (frame % FRAMES_BETWEEN_LOOKS)
        return 0;
    mdc_look_for_bars(&finder->bars, luma, finder->columns, finder->rows);
    if (frame > 0) {
        mdc_note_area_changes(finder, luma);
        look_for_surround(finder);
    }
    if (frame % FRAMES_IN_PERIOD == 0) {
        mdc_end_period_of_bars(&finder->bars);
        begin_period(finder, luma);
    }
    const MdcArea before = finder->area;
    finder->area = within_bars(finder, finder->window);
    return memcmp(&before, &finder->area, sizeof before) != 0;
}
