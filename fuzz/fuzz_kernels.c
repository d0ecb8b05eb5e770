/* A libFuzzer target for the kernels that take pictures and vectors from a decoder. Every array has its exact size. */
#include <stdlib.h>
#include <string.h>

#include "cpu.h"
#include "kernels/activity.h"
#include "kernels/block_means.h"
#include "kernels/lines.h"
#include "kernels/quarters.h"
#include "kernels/regions.h"
#include "kernels/resample.h"
#include "kernels/vector_grid.h"

enum { HEADER = 6, MOST_ARRAYS = 16 };

typedef struct {
    void *arrays[MOST_ARRAYS];
    int count;
} Arena;

static void *array(Arena *arena, int count, size_t size)
{
    return arena->arrays[arena->count++] = malloc((size_t)count * size);
}

static uint8_t *plane(Arena *arena, int size, const uint8_t *bytes, size_t available)
{
    uint8_t *const samples = array(arena, size, 1);
    for (int i = 0; i < size; i++)
        samples[i] = bytes[(size_t)i % available];
    return samples;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size < HEADER + 2)
        return 0;
    const int width = 1 + bytes[0] % 80, height = 1 + bytes[1] % 40, area = width * height, choice = bytes[4];
    const int across = 1 + bytes[2] % 48, down = 1 + bytes[3] % 48, lines = 3 * (width + height) - 2;
    const uint8_t *const body = bytes + HEADER;
    const size_t available = size - HEADER;
    Arena arena = {0};
    mdc_limit_cpu_level(bytes[5] & 1 ? MDC_CPU_PLAIN : MDC_CPU_AVX2);
    const uint8_t *const a = plane(&arena, area, body, available), *const b =
                                                                       plane(&arena, area, body + 1, available - 1);
    if (choice % 4 == 0) {
        MdcResamplePlan *const plan = mdc_resample_plan_create(width, height, across, down);
        uint8_t *const resampled = array(&arena, across * down, 1), *const model = array(&arena, across * down, 1);
        mdc_resample(plan, a, width, resampled, across);
        mdc_limit_cpu_level(MDC_CPU_SCALAR);
        mdc_resample(plan, a, width, model, across);
        if (memcmp(resampled, model, (size_t)(across * down)))
            abort();
        mdc_resample_plan_destroy(plan);
    } else if (choice % 4 == 1) {
        const int wide = choice >> 2 & 1, block_width = 1 + across % 16, block_height = 1 + down % 16;
        const MdcDecodedPlane decoded = {plane(&arena, area << wide, body, available), width << wide, width, height,
                                         wide};
        const int blocks = ((width - 1) / block_width + 1) * ((height - 1) / block_height + 1);
        mdc_block_means(&decoded, block_width, block_height, 0.86f, 16, array(&arena, blocks, 1));
    } else if (choice % 4 == 2) {
        mdc_grid_vectors(body, available / sizeof(MdcExportedVector), choice >> 2 & 1, down, across,
                         array(&arena, 4 * across * down, sizeof(float)), array(&arena, across * down, 1));
    } else {
        uint8_t *const bins = array(&arena, area, 1), *const histograms = array(&arena, lines, MDC_LINE_BINS);
        mdc_activity(a, b, width, height, array(&arena, 2 * (width + height), sizeof(int32_t)));
        mdc_quarter_sums(a, width, height, array(&arena, 8, sizeof(int64_t)));
        mdc_line_sums(a, width, height, array(&arena, lines, sizeof(int32_t)));
        mdc_colour_bins(a, b, a, (size_t)area, (MdcColourBins){choice >> 2 & 1, 8, 0.3f, 0.4f, 4}, bins);
        mdc_line_histograms(bins, width, height, histograms);
        mdc_intersect_lines(histograms, histograms, width, 1, array(&arena, width, 1));
        mdc_hsv(a, b, a, (size_t)area, 32, bins, array(&arena, area, 1), array(&arena, area, 1));
    }
    while (arena.count)
        free(arena.arrays[--arena.count]);
    return 0;
}
