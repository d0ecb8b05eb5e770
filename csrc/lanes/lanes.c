#include "lanes/lanes.h"

#include <stdlib.h>

#include "bitstream/buffer.h"
#include "bitstream/macroblocks.h"
#include "lanes/cursors.h"
#include "lanes/records.h"

#if MDC_HAS_WORDS
#define LONGEST_SLICE 16384 /* macroblocks; it bounds the memory */
#define KEPT_READERS 24

typedef struct {
    MdcSyntax syntax;
    MdcVectorRules rules;
    MdcGrammar grammar;
} Reader;

typedef struct {
    MdcLaneJob *job; /* null while idle */
    const uint8_t *end;
    const Reader *reader;
    MdcSlicePlace place;
    int16_t *records; /* all zero between slices */
    size_t capacity;
} Lane;

struct MdcLanes {
    MdcCursor cursors[MDC_LANES];
    Lane lanes[MDC_LANES];
    Reader *readers[KEPT_READERS];
    size_t oldest_reader;

    MdcLaneJob *job, *last_job; /* the queue of slices */
    const Reader *reader;
    int macroblocks;
    size_t slice;
    MdcSliceStart start;

    int16_t idle_slot;
};

void mdc_prepare_lanes(void)
{
    mdc_prepare_grammars();
    mdc_prepare_records();
}

void mdc_lanes_destroy(MdcLanes *lanes)
{
    for (int i = 0; lanes && i < MDC_LANES; i++)
        free(lanes->lanes[i].records);
    for (int i = 0; lanes && i < KEPT_READERS; i++)
        free(lanes->readers[i]);
    free(lanes);
}

static int is_in_use(const MdcLanes *lanes, const Reader *reader)
{
    for (int i = 0; i < MDC_LANES; i++)
        if (lanes->lanes[i].job && lanes->lanes[i].reader == reader)
            return 1;
    return 0;
}

static const Reader *reader_for(MdcLanes *lanes, MdcSyntax syntax)
{
    for (int i = 0; i < KEPT_READERS && lanes->readers[i]; i++)
        if (!memcmp(&lanes->readers[i]->syntax, &syntax, sizeof syntax))
            return lanes->readers[i];
    while (is_in_use(lanes, lanes->readers[lanes->oldest_reader]))
        lanes->oldest_reader = (lanes->oldest_reader + 1) % KEPT_READERS;
    Reader **const reader = &lanes->readers[lanes->oldest_reader];
    if (!*reader && !(*reader = malloc(sizeof **reader)))
        return NULL;
    lanes->oldest_reader = (lanes->oldest_reader + 1) % KEPT_READERS;
    (*reader)->syntax = syntax;
    mdc_build_vector_rules(&(*reader)->rules, &syntax);
    mdc_build_grammar(&(*reader)->grammar, &syntax);
    return *reader;
}

static int make_room(Lane *lane, size_t slots)
{
    if (slots > lane->capacity) {
        free(lane->records);
        lane->records = calloc(2 * slots, sizeof *lane->records);
        lane->capacity = lane->records ? 2 * slots : 0;
    }
    return lane->records != NULL;
}

/* Puts the queue's next slice in a lane. It is to end where the following one starts. Returns 0 if it is irregular. */
static int start_slice(MdcLanes *lanes, Lane *lane, MdcCursor *cursor)
{
    const MdcPicture *const picture = lanes->job->picture;
    const size_t slice = lanes->slice++;
    if (!slice) {
        lanes->macroblocks = mdc_macroblock_count(picture);
        lanes->start = mdc_read_slice_start(picture, 0, lanes->macroblocks);
        if (lanes->start.first || !(lanes->reader = reader_for(lanes, mdc_syntax_of(picture))))
            return 0;
    }
    const MdcSliceStart start = lanes->start;
    lanes->start = lanes->slice < picture->slice_count ? mdc_read_slice_start(picture, lanes->slice, lanes->macroblocks)
                                                       : (MdcSliceStart){.first = lanes->macroblocks, .row = start.row};
    const int count = lanes->start.first - start.first;
    const size_t slots = mdc_record_slots(&lanes->reader->syntax);
    if (count < 1 || count > LONGEST_SLICE || lanes->start.row < start.row ||
        !make_room(lane, (size_t)(count + MDC_SPARE_RECORDS) * slots))
        return 0;
    lane->job = lanes->job;
    lane->reader = lanes->reader;
    lane->place = (MdcSlicePlace){picture, lanes->job->cells, start.first, lanes->start.first, start.quantiser};
    cursor->next = picture->bytes + picture->slices[slice].start + start.bits / 8;
    lane->end = picture->bytes + picture->slices[slice].end;
    mdc_prefetch(cursor->next); /* IMX has a slice for each macroblock, and each header would wait for memory */
    mdc_prefetch(lane->end);
    cursor->limit = lane->records + (size_t)count * slots + MDC_SLOT_TYPE;
    cursor->position = (MdcPosition){1u << start.bits % 8, &lane->reader->grammar.start, lane->records};
    return 1;
}

/* Returns whether the lane has a slice again. */
static int fill(MdcLanes *lanes, Lane *lane, MdcCursor *cursor)
{
    static const uint8_t no_bytes[8];
    lane->job = NULL;
    for (; lanes->job < lanes->last_job; lanes->job++, lanes->slice = 0) {
        if (lanes->job->declined || lanes->slice == lanes->job->picture->slice_count)
            continue;
        if (start_slice(lanes, lane, cursor))
            return 1;
        lanes->job->declined = 1;
    }
    *cursor = (MdcCursor){{1, &mdc_idling, &lanes->idle_slot}, no_bytes, &lanes->idle_slot};
    return 0;
}

static MdcUnpacker *unpacker(void)
{
#if MDC_X86
    if (mdc_cpu_level() >= MDC_CPU_AVX2)
        return mdc_unpack_records_avx2;
#endif
    return mdc_unpack_records;
}

static void finish_slice(Lane *lane, const MdcCursor *cursor, MdcUnpacker *unpack)
{
    const MdcPosition position = cursor->position;
    const uint8_t *const rest = cursor->next + (__builtin_ctzll(position.window) + 7) / 8;
    const int is_whole = position.edge->edges == &mdc_slice_ended && position.slot == cursor->limit &&
                         (rest == lane->end || (rest < lane->end && mdc_is_all_zero(rest, (size_t)(lane->end - rest))));
    if (is_whole && unpack(lane->records, &lane->reader->syntax, &lane->reader->rules, &lane->place))
        return;
    lane->job->declined = 1;
    const size_t written = (size_t)(position.slot - lane->records) + MDC_FIELD_SLOTS;
    memset(lane->records, 0, (written < lane->capacity ? written : lane->capacity) * sizeof *lane->records);
}

static int by_falling_size(const void *first, const void *second)
{
    const int64_t a = ((const MdcLaneJob *)first)->picture->coded_bytes;
    const int64_t b = ((const MdcLaneJob *)second)->picture->coded_bytes;
    return (a < b) - (a > b);
}

static void parse(MdcLanes *lanes, MdcLaneJob *jobs, size_t count)
{
    for (size_t i = 0; i < count; i++)
        jobs[i].declined = !mdc_suits_lanes(jobs[i].picture);
    qsort(jobs, count, sizeof *jobs, by_falling_size); /* so that the lanes run out of work together */
    lanes->job = jobs;
    lanes->last_job = jobs + count;
    lanes->slice = 0;
    MdcUnpacker *const unpack = unpacker();
    int busy = 0;
    for (int i = 0; i < MDC_LANES; i++)
        busy += fill(lanes, &lanes->lanes[i], &lanes->cursors[i]);
    while (busy) {
        mdc_advance_cursors(lanes->cursors);
        for (int i = 0; i < MDC_LANES; i++) {
            MdcCursor *const cursor = &lanes->cursors[i];
            if (mdc_has_stopped(cursor->position, cursor)) {
                finish_slice(&lanes->lanes[i], cursor, unpack);
                busy -= !fill(lanes, &lanes->lanes[i], cursor);
            }
        }
    }
}
#else
void mdc_prepare_lanes(void)
{
}

void mdc_lanes_destroy(MdcLanes *lanes)
{
    free(lanes);
}
#endif

void mdc_lanes_parse(MdcLanes **lanes, MdcLaneJob *jobs, size_t count)
{
#if MDC_HAS_WORDS
    if (mdc_cpu_level() >= MDC_CPU_PLAIN && (*lanes || (*lanes = calloc(1, sizeof **lanes)))) {
        parse(*lanes, jobs, count);
        return;
    }
#else
    (void)lanes;
#endif
    for (size_t i = 0; i < count; i++)
        jobs[i].declined = 1;
}
