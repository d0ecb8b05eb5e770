#include "learned/bars.h"

#include <stddef.h>

#define BRIGHTEST_BAR 22

static int lesser(int a, int b)
{
    return a < b ? a : b;
}

/* A logo or a subtitle may cover some of a bar. */
static int is_dark(const uint8_t *line, ptrdiff_t step, int length)
{
    int lit = 0;
    for (int i = 0; i < length; i += 2)
        lit += line[i * step] > BRIGHTEST_BAR;
    return 6 * lit < length;
}

/* Dark lines on both sides, up to `most`. */
static int bar_width(const uint8_t *luma, ptrdiff_t across, int lines, ptrdiff_t along, int length, int most)
{
    int width = 0;
    while (width < most && is_dark(luma + width * across, along, length) &&
           is_dark(luma + (lines - 1 - width) * across, along, length))
        width++;
    return width;
}

/* The line next to a bar is partly bar. */
static int with_edge(int width)
{
    return width + (width > 0);
}

void mdc_look_for_bars(MdcBarFinder *finder, const uint8_t *luma, int columns, int rows)
{
    const int most_rows = rows / 3, most_columns = columns * 2 / 5;
    /* Each is judged on the middle of its lines, where the other's bars do not reach. */
    const int bar_rows = bar_width(luma + columns / 3, columns, rows, 1, columns - columns / 3 * 2, most_rows);
    const int bar_columns =
        bar_width(luma + rows / 4 * columns, 1, columns, columns, rows - rows / 4 * 2, most_columns);
    if (bar_rows == most_rows || bar_columns == most_columns) /* a dark picture tells nothing */
        return;
    const MdcBars seen = {with_edge(bar_columns), with_edge(bar_rows)};
    const MdcBars so_far = finder->has_picture ? finder->narrowest : seen;
    const MdcBars held = finder->is_settled ? finder->bars : seen;
    finder->narrowest = (MdcBars){lesser(so_far.columns, seen.columns), lesser(so_far.rows, seen.rows)};
    finder->bars = (MdcBars){lesser(held.columns, seen.columns), lesser(held.rows, seen.rows)};
    finder->has_picture = finder->is_settled = 1;
}

void mdc_end_period_of_bars(MdcBarFinder *finder)
{
    if (finder->has_picture)
        finder->bars = finder->narrowest;
    finder->has_picture = 0;
}
