#include "bitstream/splitter.h"

enum { PICTURE = 0x00, LAST_SLICE = 0xAF, USER_DATA = 0xB2, SEQUENCE_HEADER = 0xB3, EXTENSION = 0xB5 };
enum { SEQUENCE_END = 0xB7, GROUP = 0xB8 };

typedef struct {
    int64_t offset, timestamp, decoding_time;
    int is_loss;
} Mark;

void mdc_splitter_init(MdcSplitter *splitter, MdcLimits limits)
{
    *splitter = (MdcSplitter){.limits = limits,
                              .timestamp = MDC_NO_TIMESTAMP,
                              .decoding_time = MDC_NO_TIMESTAMP,
                              .first_timestamp = MDC_NO_TIMESTAMP,
                              .group = {.time_code = -1}};
}

void mdc_splitter_free(MdcSplitter *splitter)
{
    mdc_buffer_free(&splitter->stream);
    mdc_buffer_free(&splitter->marks);
    mdc_buffer_free(&splitter->slices);
    mdc_buffer_free(&splitter->entries);
}

static MdcStatus add_mark(MdcSplitter *splitter, Mark mark)
{
    mark.offset = splitter->dropped + (int64_t)splitter->stream.size;
    return mdc_buffer_append(&splitter->marks, &mark, sizeof mark) ? MDC_OK : MDC_OUT_OF_MEMORY;
}

MdcStatus mdc_splitter_mark_times(MdcSplitter *splitter, int64_t timestamp, int64_t decoding_time)
{
    if (splitter->first_timestamp == MDC_NO_TIMESTAMP && timestamp != MDC_HIDDEN)
        splitter->first_timestamp = timestamp;
    return add_mark(splitter, (Mark){.timestamp = timestamp, .decoding_time = decoding_time});
}

MdcStatus mdc_splitter_mark_time(MdcSplitter *splitter, int64_t timestamp)
{
    return mdc_splitter_mark_times(splitter, timestamp, MDC_NO_TIMESTAMP);
}

MdcStatus mdc_splitter_mark_loss(MdcSplitter *splitter)
{
    return add_mark(splitter, (Mark){.is_loss = 1});
}

MdcStatus mdc_splitter_mark_entry(MdcSplitter *splitter, int64_t position, int pid, int is_needed)
{
    enum { BYTES_BETWEEN_ENTRIES = 1 << 16 };
    const MdcEntry entry = {splitter->dropped + (int64_t)splitter->stream.size, position, pid};
    const MdcEntry *const entries = (const void *)splitter->entries.bytes;
    const size_t count = splitter->entries.size / sizeof entry;
    if (!splitter->keeps_entries ||
        (count && !is_needed && entry.offset - entries[count - 1].offset < BYTES_BETWEEN_ENTRIES))
        return MDC_OK;
    return mdc_buffer_append(&splitter->entries, &entry, sizeof entry) ? MDC_OK : MDC_OUT_OF_MEMORY;
}

MdcStatus mdc_splitter_feed(MdcSplitter *splitter, const uint8_t *bytes, size_t size)
{
    return mdc_buffer_append(&splitter->stream, bytes, size) ? MDC_OK : MDC_OUT_OF_MEMORY;
}

MdcStatus mdc_splitter_prime(MdcSplitter *splitter, const uint8_t *bytes, size_t size)
{
    splitter->primer_end = splitter->previous_end = (int64_t)size;
    return mdc_splitter_feed(splitter, bytes, size);
}

void mdc_splitter_end(MdcSplitter *splitter)
{
    splitter->ended = 1;
}

static void pass_marks(MdcSplitter *splitter, size_t position)
{
    const Mark *const marks = (const void *)splitter->marks.bytes;
    for (; splitter->next_mark < splitter->marks.size / sizeof *marks; splitter->next_mark++) {
        const Mark mark = marks[splitter->next_mark];
        if (mark.offset > splitter->dropped + (int64_t)position)
            break;
        if (mark.is_loss) {
            splitter->loss = 1;
        } else {
            splitter->timestamp = mark.timestamp;
            splitter->decoding_time = mark.decoding_time;
        }
    }
}

/* As in FFmpeg, frames count from the first I picture, or from a sequence or group header in the stream if that comes
 * first; but not the B pictures of an open group that need a picture from before. */
static int counts(MdcSplitter *splitter, const MdcPicture *picture)
{
    const int type = picture->header.coding_type;
    if (splitter->anchors >= 2)
        return 1;
    if (splitter->awaits_sequence)
        return 0;
    splitter->is_at_entry_point |= type == MDC_I_PICTURE || type == MDC_D_PICTURE;
    if (!splitter->is_at_entry_point || (type == MDC_B_PICTURE && !picture->group.closed_gop))
        return 0;
    if (!splitter->started)
        splitter->first_cells = mdc_cell_count(&picture->sequence);
    splitter->started = 1;
    if (type == MDC_B_PICTURE)
        return 1;
    const int second_field = picture->header.structure != MDC_FRAME && splitter->anchors && !splitter->was_second_field;
    splitter->was_second_field = second_field || picture->header.structure == MDC_FRAME;
    splitter->anchors += second_field ? 0 : type == MDC_P_PICTURE ? 2 : 1; /* grey stands in before a first P */
    return 1;
}

static MdcStatus check_sequence(const MdcSplitter *splitter, const MdcSequence *sequence)
{
    if (sequence->scalable)
        return MDC_SCALABLE;
    if (sequence->chroma_format == MDC_CHROMA_444)
        return MDC_UNSUPPORTED_CHROMA;
    return mdc_cell_count(sequence) > splitter->limits.cells ? MDC_PICTURE_TOO_LARGE : MDC_OK;
}

static MdcStatus end_picture(MdcSplitter *splitter, MdcRun *run, size_t end)
{
    if (!splitter->in_picture)
        return MDC_OK;
    splitter->in_picture = 0;
    MdcPicture *const picture = &splitter->picture;
    const int64_t stream_end = splitter->dropped + (int64_t)end;
    picture->coded_bytes = stream_end - splitter->previous_end;
    picture->extent = (MdcExtent){splitter->dropped + (int64_t)splitter->picture_start, stream_end};
    splitter->previous_end = stream_end;
    picture->bytes = splitter->stream.bytes + splitter->picture_start;
    picture->slices = (const void *)splitter->slices.bytes;
    picture->slice_count = splitter->slices.size / sizeof *picture->slices;
    if (!picture->slice_count && picture->header.extended != picture->sequence.mpeg2) {
        splitter->damage = 1; /* a start code that damage made up, or the stub of a header */
        return MDC_OK;
    }
    if (picture->sequence.mpeg2 && (!picture->header.extended || picture->header.coding_type == MDC_D_PICTURE))
        picture->slice_count = 0;
    if (!counts(splitter, picture))
        return MDC_OK;
    const size_t cells = mdc_cell_count(&picture->sequence); /* it is resampled to the first picture's size */
    splitter->cells_given += (int64_t)(cells > splitter->first_cells ? cells : splitter->first_cells);
    if (splitter->cells_given > splitter->limits.cells_per_byte * stream_end + splitter->limits.spare_cells)
        return MDC_TOO_LITTLE_DATA;
    return mdc_run_add(run, picture, end - splitter->picture_start) ? MDC_OK : MDC_OUT_OF_MEMORY;
}

static MdcStatus start_picture(MdcSplitter *splitter, size_t start, size_t end)
{
    MdcPicture *const picture = &splitter->picture;
    const MdcSequence previous = picture->sequence;
    const int64_t timestamp = splitter->timestamp, decoding_time = splitter->decoding_time;
    splitter->timestamp = splitter->decoding_time = MDC_NO_TIMESTAMP;
    if (!splitter->has_sequence)
        return MDC_OK;
    const MdcStatus status = splitter->sequence.width && splitter->sequence.height
                                 ? check_sequence(splitter, &splitter->sequence)
                                 : MDC_PICTURE_TOO_LARGE;
    if (status != MDC_OK) {
        if (!splitter->started)
            return splitter->sequence.width && splitter->sequence.height ? status : MDC_OK;
        splitter->sequence = previous; /* in mid-stream, damage is the likelier cause */
        splitter->damage = 1;
    }
    if (!mdc_parse_picture_header(&picture->header, splitter->stream.bytes + start + 4, end - start - 4)) {
        splitter->damage = 1;
        return MDC_OK;
    }
    picture->sequence = splitter->sequence;
    picture->group = splitter->group;
    picture->group_number = splitter->group_number;
    picture->timestamp = timestamp;
    picture->header.decoding_time = decoding_time;
    picture->follows_damage = splitter->damage && splitter->started;
    picture->follows_orphans = splitter->orphans && splitter->started;
    picture->follows_loss = splitter->loss && splitter->started;
    splitter->damage = splitter->loss = splitter->orphans = 0;
    splitter->in_picture = 1;
    splitter->picture_start = start;
    splitter->slices.size = 0;
    return MDC_OK;
}

static void take_picture_extension(MdcSplitter *splitter, const uint8_t *bytes, size_t size)
{
    MdcPicture *const picture = &splitter->picture;
    MdcSequence *const sequence = &splitter->sequence;
    if (!sequence->mpeg2 && !splitter->last_mpeg2.mpeg2)
        return; /* MPEG-1 has extension data of no meaning */
    if (!mdc_parse_picture_extension(&picture->header, sequence, bytes, size))
        picture->follows_damage = 1;
    if (picture->header.extended && !sequence->mpeg2)
        *sequence = splitter->last_mpeg2; /* the sequence extension was lost */
    picture->sequence = splitter->last_mpeg2 = *sequence;
    if (sequence->progressive_sequence) /* its rows need not pair up into fields */
        picture->header.structure = MDC_FRAME;
}

static MdcStatus take_slice(MdcSplitter *splitter, size_t start, size_t end)
{
    if (!splitter->in_picture) {
        splitter->orphans = 1;
        return MDC_OK;
    }
    const MdcSlice slice = {(uint32_t)(start + 3 - splitter->picture_start), (uint32_t)(end - splitter->picture_start)};
    if (splitter->slices.size / sizeof slice > 2 * mdc_cell_count(&splitter->sequence))
        return MDC_OK;
    return mdc_buffer_append(&splitter->slices, &slice, sizeof slice) ? MDC_OK : MDC_OUT_OF_MEMORY;
}

/* FFmpeg pairs fields as they come. Where a recording starts with a second field, the last one before the first
 * sequence header is left over, hides that header, and makes frames count only from the next. */
static void note_opening(MdcSplitter *splitter, int code, const uint8_t *bytes, size_t size)
{
    enum { PICTURE_CODING_EXTENSION = 8 };
    if (code == EXTENSION && size >= 3 && bytes[0] >> 4 == PICTURE_CODING_EXTENSION && !splitter->has_met_sequence)
        splitter->has_odd_field = (bytes[2] & 3) != MDC_FRAME && !splitter->has_odd_field;
    if (code == SEQUENCE_HEADER) {
        splitter->awaits_sequence = splitter->has_odd_field && !splitter->has_met_sequence;
        splitter->has_met_sequence = 1;
    }
}

static MdcStatus take_unit(MdcSplitter *splitter, size_t start, size_t end)
{
    const uint8_t code = splitter->stream.bytes[start + 3], *const bytes = splitter->stream.bytes + start + 4;
    const size_t size = end - start - 4;
    if (code != EXTENSION && code != USER_DATA)
        splitter->after_sequence_header = 0;
    if (code != PICTURE && code <= LAST_SLICE)
        return take_slice(splitter, start, end);
    pass_marks(splitter, start);
    if (!splitter->started && splitter->dropped + (int64_t)start >= splitter->primer_end) {
        splitter->is_at_entry_point |= code == SEQUENCE_HEADER || code == GROUP;
        note_opening(splitter, code, bytes, size);
    }
    switch (code) {
    case PICTURE:
        return start_picture(splitter, start, end);
    case SEQUENCE_HEADER:
        splitter->after_sequence_header = mdc_parse_sequence_header(&splitter->sequence, bytes, size);
        splitter->has_sequence |= splitter->after_sequence_header;
        splitter->damage |= !splitter->after_sequence_header;
        break;
    case EXTENSION:
        if (splitter->after_sequence_header)
            splitter->damage |= !mdc_parse_sequence_extension(&splitter->sequence, bytes, size);
        else if (splitter->in_picture && !splitter->slices.size)
            take_picture_extension(splitter, bytes, size);
        break;
    case GROUP:
        splitter->damage |= !mdc_parse_group_header(&splitter->group, &splitter->sequence, bytes, size);
        splitter->group_number++;
        break;
    case USER_DATA:
    case SEQUENCE_END:
        break;
    default:
        splitter->damage = 1;
    }
    return MDC_OK;
}

static void drop_used_bytes(MdcSplitter *splitter)
{
    const size_t used = splitter->in_picture ? splitter->picture_start
                        : splitter->in_unit  ? splitter->unit
                                             : splitter->searched;
    pass_marks(splitter, splitter->in_unit ? splitter->unit : used);
    mdc_buffer_drop_front(&splitter->stream, used);
    mdc_buffer_drop_front(&splitter->marks, splitter->next_mark * sizeof(Mark));
    splitter->next_mark = 0;
    splitter->dropped += (int64_t)used;
    splitter->picture_start -= splitter->in_picture ? used : 0;
    splitter->unit -= splitter->in_unit ? used : 0;
    splitter->searched -= used;
}

/* Only a picture's bytes are kept, so a stretch without start codes needs a bound only inside one. A run of zeros
 * there may be a hole in the file, so the picture ends and the scan goes on. */
static MdcStatus bound_picture(MdcSplitter *splitter, MdcRun *run, size_t end)
{
    const size_t start = splitter->in_picture ? splitter->picture_start : splitter->unit;
    if (!splitter->in_unit || end - start <= splitter->limits.picture_bytes)
        return MDC_OK;
    end = start + splitter->limits.picture_bytes;
    if (splitter->in_picture && splitter->unit - start > splitter->limits.picture_bytes / 2)
        return MDC_TOO_MANY_BYTES;
    const MdcStatus status = take_unit(splitter, splitter->unit, end);
    splitter->in_unit = 0;
    splitter->damage = 1;
    return status == MDC_OK ? end_picture(splitter, run, end) : status;
}

MdcStatus mdc_splitter_fill(MdcSplitter *splitter, MdcRun *run)
{
    MdcStatus status = MDC_OK;
    while (status == MDC_OK && !mdc_run_is_full(run)) {
        const size_t size = splitter->stream.size;
        const size_t found = mdc_find_start_code(splitter->stream.bytes, splitter->searched, size);
        const int waiting = found == size && !splitter->ended;
        if (waiting && size > splitter->searched + 3)
            splitter->searched = size - 3;
        if ((status = bound_picture(splitter, run, waiting ? splitter->searched : found)) != MDC_OK)
            break;
        if (waiting) {
            drop_used_bytes(splitter);
            break;
        }
        if (splitter->in_unit && (status = take_unit(splitter, splitter->unit, found)) != MDC_OK)
            break;
        splitter->in_unit = found < size;
        splitter->unit = found;
        splitter->searched = found < size ? found + 4 : size;
        if (found == size)
            return end_picture(splitter, run, size);
        const uint8_t code = splitter->stream.bytes[found + 3];
        if (code == PICTURE || code == SEQUENCE_HEADER || code == GROUP || code == SEQUENCE_END)
            status = end_picture(splitter, run, found);
    }
    return status;
}
