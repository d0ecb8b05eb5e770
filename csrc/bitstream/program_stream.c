#include "bitstream/program_stream.h"

#include "bitstream/timestamps.h"

enum { PROGRAM_END = 0xB9, PACK = 0xBA, FIRST_VIDEO = 0xE0, LAST_VIDEO = 0xEF };
enum { PACKET_PREFIX = 6, LOOK_AHEAD = 4, JOINING_BYTES = 4096 };

typedef struct {
    size_t size; /* above the packet's, if the header is invalid */
    int64_t timestamp, decoding_time;
} PacketHeader;

static PacketHeader parse_packet_header(const uint8_t *bytes, size_t size)
{
    PacketHeader header = {size + 1, MDC_NO_TIMESTAMP, MDC_NO_TIMESTAMP};
    if (size >= 3 && bytes[0] >> 6 == 2) {
        header.size = 3 + (size_t)bytes[2];
        if (bytes[1] & 0x80 && header.size >= 8 && header.size <= size)
            header.timestamp = mdc_timestamp_at(bytes + 3);
        if (bytes[1] >> 6 == 3 && header.size >= 13 && header.size <= size)
            header.decoding_time = mdc_timestamp_at(bytes + 8);
        return header;
    }
    size_t at = 0;
    while (at < size && bytes[at] == 0xFF) /* stuffing */
        at++;
    if (at < size && bytes[at] >> 6 == 1) /* STD_buffer_size */
        at += 2;
    if (at >= size)
        return header;
    if (bytes[at] == 0x0F) {
        header.size = at + 1;
    } else if (bytes[at] >> 5 == 1) {
        header.size = at + (bytes[at] & 0x10 ? 10 : 5);
        if (header.size <= size)
            header.timestamp = mdc_timestamp_at(bytes + at);
        if (header.size <= size && bytes[at] & 0x10)
            header.decoding_time = mdc_timestamp_at(bytes + at + 5);
    }
    return header;
}

static MdcStatus take_video_packet(MdcProgramStream *stream, MdcSplitter *splitter, int id, int64_t position,
                                   const uint8_t *bytes, size_t size)
{
    const PacketHeader header = parse_packet_header(bytes, size);
    if (header.size > size)
        return id == stream->stream_id ? mdc_splitter_mark_loss(splitter) : MDC_OK;
    stream->video_streams |= 1u << (id - FIRST_VIDEO);
    if (!stream->stream_id)
        stream->stream_id = id;
    if (id != stream->stream_id)
        return MDC_OK;
    if (mdc_splitter_mark_entry(splitter, position, 0, 0) != MDC_OK)
        return MDC_OUT_OF_MEMORY;
    if (header.timestamp != MDC_NO_TIMESTAMP && header.size < size &&
        mdc_splitter_mark_times(splitter, header.timestamp, header.decoding_time) != MDC_OK)
        return MDC_OUT_OF_MEMORY;
    return mdc_splitter_feed(splitter, bytes + header.size, size - header.size);
}

static size_t find_system_code(const uint8_t *bytes, size_t from, size_t size)
{
    while ((from = mdc_find_start_code(bytes, from, size)) < size && bytes[from + 3] < PROGRAM_END)
        from += 3;
    return from;
}

static int is_system_code(const uint8_t *bytes)
{
    return !bytes[0] && !bytes[1] && bytes[2] == 1 && bytes[3] >= PROGRAM_END;
}

/* A packet that no other follows directly may have a damaged length, or be where a file was cut short and another
 * joined on. It then ends where a pack or a video packet starts inside it. */
static size_t checked_end(const uint8_t *bytes, size_t start, size_t end, size_t size)
{
    if (end + LOOK_AHEAD <= size && is_system_code(bytes + end))
        return end;
    end = end < size ? end : size;
    const size_t reach = end + 3 < size ? end + 3 : size;
    for (size_t at = start + PACKET_PREFIX; (at = find_system_code(bytes, at, reach)) < reach; at += 3)
        if (bytes[at + 3] == PACK || bytes[at + 3] >> 4 == FIRST_VIDEO >> 4)
            return at;
    return end;
}

/* Takes the packets that are whole, and sets `used` to where the rest begins. */
static MdcStatus take_packets(MdcProgramStream *stream, MdcSplitter *splitter, const uint8_t *bytes, size_t size,
                              int last, size_t *used)
{
    MdcStatus status = MDC_OK;
    size_t at = 0;
    while (status == MDC_OK) {
        const size_t start = at + 4 <= size && is_system_code(bytes + at) ? at : find_system_code(bytes, at, size);
        if (start + PACKET_PREFIX > size) {
            at = start < size ? start : size > at + 3 ? size - 3 : at;
            break;
        }
        const int id = bytes[start + 3];
        if (id <= PACK) { /* marker bits keep start codes out of a pack header, so the search passes over it */
            at = start + 4;
            continue;
        }
        const size_t stated_end = start + PACKET_PREFIX + (size_t)(bytes[start + 4] << 8 | bytes[start + 5]);
        if (stated_end + LOOK_AHEAD > size && !last) {
            at = start;
            break;
        }
        at = checked_end(bytes, start, stated_end, size);
        if (id >= FIRST_VIDEO && id <= LAST_VIDEO)
            status = take_video_packet(stream, splitter, id, stream->position + (int64_t)start,
                                       bytes + start + PACKET_PREFIX, at - start - PACKET_PREFIX);
        if (status == MDC_OK && at < stated_end && at < size)
            status = mdc_splitter_mark_loss(splitter);
    }
    stream->position += (int64_t)at;
    *used = at;
    return status;
}

/* A piece is read in place. Only its start is copied, as far as it takes to finish what the last one left. */
MdcStatus mdc_program_stream_feed(MdcProgramStream *stream, MdcSplitter *splitter, const uint8_t *piece, size_t size,
                                  int last)
{
    MdcBuffer *const pending = &stream->pending;
    MdcStatus status = MDC_OK;
    size_t copied = 0, used;
    while (pending->size > copied) {
        const size_t more = size - copied < JOINING_BYTES ? size - copied : JOINING_BYTES;
        if (!mdc_buffer_append(pending, more ? piece + copied : NULL, more))
            return MDC_OUT_OF_MEMORY;
        copied += more;
        status = take_packets(stream, splitter, pending->bytes, pending->size, last && copied == size, &used);
        mdc_buffer_drop_front(pending, used);
        if (status != MDC_OK || copied == size)
            return status;
    }
    if (!size)
        return MDC_OK;
    const size_t start = copied - pending->size;
    pending->size = 0;
    status = take_packets(stream, splitter, piece + start, size - start, last, &used);
    return mdc_buffer_append(pending, piece + start + used, size - start - used) ? status : MDC_OUT_OF_MEMORY;
}

void mdc_program_stream_free(MdcProgramStream *stream)
{
    mdc_buffer_free(&stream->pending);
}
