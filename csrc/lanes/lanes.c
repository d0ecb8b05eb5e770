#include "lanes/lanes.h"

#include <stdlib.h>

#include "bitstream/buffer.h"
#include "bitstream/macroblocks.h"
#include "lanes/grammar.h"
#include "lanes/records.h"
#include "lanes/steps.h"

#if MDC_X86
#include <immintrin.h>

#define LANES 4
#define STEPS_TO_A_REFILL (56 / MDC_LONGEST_STEP)
#define REFILLS_TO_A_CHECK 2
#define SPARE_RECORDS (33 * STEPS_TO_A_REFILL * REFILLS_TO_A_CHECK + 2) /* what damage can skip between two checks */
#define LONGEST_SLICE 16384                                             /* macroblocks; it bounds the memory */
#define KEPT_READERS 24

typedef struct {
    MdcSyntax syntax;
    MdcVectorRules rules;
    MdcGrammar grammar;
} Reader;

/* What changes at every step. */
typedef struct {
    uint64_t window; /* the coming bits from the top, then a one whose place counts those taken since `next` */
    const MdcEdge *edge;
    int16_t *slot;
} Cursor;

typedef struct {
    Cursor cursor;
    const uint8_t *next;
    const int16_t *limit; /* the slot where the slice should end */
    MdcLaneJob *job;      /* null while idle */
    const uint8_t *end;
    const Reader *reader;
    MdcSlicePlace place;
    int16_t *records; /* all zero between slices */
    size_t capacity;
} Lane;

struct MdcLanes {
    Lane lanes[LANES];
    Reader *readers[KEPT_READERS];
    size_t oldest_reader;

    MdcLaneJob *job, *last_job; /* the queue of slices */
    const Reader *reader;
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
    for (int i = 0; lanes && i < LANES; i++)
        free(lanes->lanes[i].records);
    for (int i = 0; lanes && i < KEPT_READERS; i++)
        free(lanes->readers[i]);
    free(lanes);
}

/* Left to itself, a compiler starts the next steps early, and runs out of registers. */
MDC_INLINE void keep_order(void)
{
    __asm__ volatile("" : : : "memory");
}

MDC_AVX2 MDC_INLINE void refill(Cursor *cursor, Lane *lane)
{
    const uint64_t taken = _tzcnt_u64(cursor->window);
    lane->next += taken / 8;
    cursor->window = (mdc_load_be64(lane->next) | 1) << taken % 8;
    keep_order();
}

MDC_AVX2 MDC_INLINE void step(Cursor *cursor)
{
    const MdcEdge *const edge = cursor->edge;
    uint32_t found;
    memcpy(&found, edge->steps + sizeof found * (cursor->window >> (uintptr_t)edge->steps % 64), sizeof found);
    cursor->slot = (int16_t *)(void *)((char *)cursor->slot + edge->advance);
    *cursor->slot = (int16_t)found;
    found >>= MDC_STEP_LENGTH_SHIFT;
    __asm__("" : "+r"(found));
    cursor->window <<= found % 64;
    cursor->edge = (const void *)((const char *)edge->edges + (found >> (MDC_STEP_EDGE_SHIFT - MDC_STEP_LENGTH_SHIFT)));
    keep_order();
}

MDC_INLINE int has_stopped(const Cursor *cursor, const Lane *lane)
{
    return cursor->edge->steps == mdc_steps.stop.steps || cursor->slot > lane->limit;
}

/* Until a lane stops. The four cursors fill the registers. */
MDC_AVX2 __attribute__((noinline)) static void run(Lane *lanes)
{
    Cursor a = lanes[0].cursor, b = lanes[1].cursor, c = lanes[2].cursor, d = lanes[3].cursor;
    do {
        _Pragma("GCC unroll 8") for (int i = 0; i < STEPS_TO_A_REFILL * REFILLS_TO_A_CHECK; i++)
        {
            if (i % STEPS_TO_A_REFILL == 0) {
                refill(&a, lanes), refill(&b, lanes + 1), refill(&c, lanes + 2), refill(&d, lanes + 3);
            }
            step(&a), step(&b), step(&c), step(&d);
        }
    } while (!has_stopped(&a, lanes) && !has_stopped(&b, lanes + 1) && !has_stopped(&c, lanes + 2) &&
             !has_stopped(&d, lanes + 3));
    lanes[0].cursor = a, lanes[1].cursor = b, lanes[2].cursor = c, lanes[3].cursor = d;
}

static int suits_lanes(const MdcPicture *picture)
{
    const MdcPictureHeader *const header = &picture->header;
    return picture->slice_count && header->coding_type != MDC_D_PICTURE && header->structure == MDC_FRAME &&
           !header->concealment_motion_vectors && !header->full_pel[0] && !header->full_pel[1] &&
           (picture->sequence.mpeg2 || !header->extended);
}

static MdcSyntax syntax_of(const MdcPicture *picture)
{
    const MdcPictureHeader *const header = &picture->header;
    MdcSyntax syntax = {
        .coding_type = (uint8_t)header->coding_type,
        .mpeg2 = (uint8_t)picture->sequence.mpeg2,
        .field_modes = !header->frame_pred_frame_dct,
        .chroma_422 = picture->sequence.mpeg2 && picture->sequence.chroma_format == MDC_CHROMA_422,
        .intra_vlc_format = (uint8_t)header->intra_vlc_format,
        .q_scale_type = (uint8_t)header->q_scale_type,
        .vertical_position = header->alternate_scan ? 1 : 2,
    };
    for (int backward = 0; backward < header->coding_type - MDC_I_PICTURE; backward++)
        for (int axis = 0; axis < 2; axis++)
            syntax.r_sizes[backward][axis] = (uint8_t)mdc_r_size(header->f_code[backward][axis]);
    return syntax;
}

static int is_in_use(const MdcLanes *lanes, const Reader *reader)
{
    for (int i = 0; i < LANES; i++)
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
static int start_slice(MdcLanes *lanes, Lane *lane)
{
    const MdcPicture *const picture = lanes->job->picture;
    const size_t slice = lanes->slice++;
    if (!slice) {
        lanes->start = mdc_read_slice_start(picture, 0);
        if (lanes->start.first || !(lanes->reader = reader_for(lanes, syntax_of(picture))))
            return 0;
    }
    const MdcSliceStart start = lanes->start;
    lanes->start = lanes->slice < picture->slice_count
                       ? mdc_read_slice_start(picture, lanes->slice)
                       : (MdcSliceStart){.first = (int)mdc_cell_count(&picture->sequence), .row = start.row};
    const int count = lanes->start.first - start.first;
    const size_t slots = mdc_record_slots(&lanes->reader->syntax);
    if (count < 1 || count > LONGEST_SLICE || lanes->start.row < start.row ||
        !make_room(lane, (size_t)(count + SPARE_RECORDS) * slots))
        return 0;
    lane->job = lanes->job;
    lane->reader = lanes->reader;
    lane->place = (MdcSlicePlace){picture, lanes->job->cells, start.first, lanes->start.first, start.quantiser};
    lane->next = picture->bytes + picture->slices[slice].start + start.bits / 8;
    lane->end = picture->bytes + picture->slices[slice].end;
    lane->limit = lane->records + (size_t)count * slots + MDC_SLOT_TYPE;
    lane->cursor = (Cursor){1u << start.bits % 8, &lane->reader->grammar.start, lane->records};
    return 1;
}

/* Returns whether the lane has a slice again. */
static int fill(MdcLanes *lanes, Lane *lane)
{
    static const uint8_t no_bytes[8];
    lane->job = NULL;
    for (; lanes->job < lanes->last_job; lanes->job++, lanes->slice = 0) {
        if (lanes->job->declined || lanes->slice == lanes->job->picture->slice_count)
            continue;
        if (start_slice(lanes, lane))
            return 1;
        lanes->job->declined = 1;
    }
    lane->next = no_bytes;
    lane->limit = &lanes->idle_slot;
    lane->cursor = (Cursor){1, &mdc_idling, &lanes->idle_slot};
    return 0;
}

MDC_AVX2 static void finish_slice(Lane *lane)
{
    const Cursor cursor = lane->cursor;
    const uint8_t *const rest = lane->next + (_tzcnt_u64(cursor.window) + 7) / 8;
    const int is_whole = cursor.edge->edges == &mdc_slice_ended && cursor.slot == lane->limit && rest <= lane->end &&
                         mdc_is_all_zero(rest, (size_t)(lane->end - rest));
    if (is_whole && mdc_unpack_records(lane->records, &lane->reader->syntax, &lane->reader->rules, &lane->place))
        return;
    lane->job->declined = 1;
    const size_t written = (size_t)(cursor.slot - lane->records) + MDC_FIELD_SLOTS;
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
        jobs[i].declined = !suits_lanes(jobs[i].picture);
    qsort(jobs, count, sizeof *jobs, by_falling_size); /* so that the lanes run out of work together */
    lanes->job = jobs;
    lanes->last_job = jobs + count;
    lanes->slice = 0;
    int busy = 0;
    for (int i = 0; i < LANES; i++)
        busy += fill(lanes, &lanes->lanes[i]);
    while (busy) {
        run(lanes->lanes);
        for (Lane *lane = lanes->lanes; lane < lanes->lanes + LANES; lane++) {
            if (has_stopped(&lane->cursor, lane)) {
                finish_slice(lane);
                busy -= !fill(lanes, lane);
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
#if MDC_X86
    if (mdc_cpu_level() >= MDC_CPU_AVX2 && (*lanes || (*lanes = calloc(1, sizeof **lanes)))) {
        parse(*lanes, jobs, count);
        return;
    }
#else
    (void)lanes;
#endif
    for (size_t i = 0; i < count; i++)
        jobs[i].declined = 1;
}
