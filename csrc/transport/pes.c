#include "transport/pes.h"

#include <string.h>

#include "bitstream/timestamps.h"

enum { LOWEST_STREAM_ID = 0xBC, LENGTH_END = 6, TIMESTAMP_SIZE = 5 };
enum { SHORTEST_HOLE_SECONDS = 4, TIMES_IN_DOUBT = 4 };

static int stream_id_at(const uint8_t *bytes)
{
    return !bytes[0] && !bytes[1] && bytes[2] == 1 && bytes[3] >= LOWEST_STREAM_ID ? bytes[3] : 0;
}

int mdc_stream_id_of(const MdcPacket *packet)
{
    return packet->starts_unit && !packet->is_scrambled && packet->size >= 4 ? stream_id_at(packet->payload) : 0;
}

int64_t mdc_pes_timestamp(const uint8_t *bytes, size_t size)
{
    if (size < MDC_PES_FIXED_SIZE + TIMESTAMP_SIZE || bytes[6] >> 6 != 2 || !(bytes[7] & 0x80) ||
        bytes[8] < TIMESTAMP_SIZE)
        return MDC_NO_TIMESTAMP;
    return mdc_timestamp_at(bytes + MDC_PES_FIXED_SIZE);
}

int64_t mdc_pes_decoding_time(const uint8_t *bytes, size_t size)
{
    const int has_both =
        size >= MDC_PES_FIXED_SIZE + 2 * TIMESTAMP_SIZE && bytes[7] >> 6 == 3 && bytes[8] >= 2 * TIMESTAMP_SIZE;
    return has_both ? mdc_timestamp_at(bytes + MDC_PES_FIXED_SIZE + TIMESTAMP_SIZE) : MDC_NO_TIMESTAMP;
}

int mdc_pes_is_scrambled(const uint8_t *header, const uint8_t *content, size_t content_size)
{
    return header[6] & 0x30 && mdc_find_start_code(content, 0, content_size) == content_size;
}

static void note_gap(MdcPesReader *reader, MdcPesTrouble *trouble)
{
    trouble->gaps++;
    reader->after_loss = 1;
    reader->bytes_left = -1;
}

/* Some muxers never advance the counter, so it must have done so just before. */
int mdc_is_repeat(const MdcPesReader *reader, const MdcPacket *packet)
{
    return reader->may_repeat && packet->counter == reader->counter && packet->size == reader->last_size &&
           !memcmp(packet->payload, reader->last_payload, packet->size);
}

int mdc_count_packet(MdcPesReader *reader, const MdcPacket *packet)
{
    const int is_due = !reader->is_counting || packet->restarts_count || packet->counter == (reader->counter + 1) % 16;
    reader->may_repeat = !reader->is_counting || packet->counter != reader->counter;
    reader->is_counting = 1;
    reader->counter = packet->counter;
    reader->last_size = packet->size;
    memcpy(reader->last_payload, packet->payload, packet->size);
    return is_due;
}

static void look_for_hole(MdcPesTrouble *trouble, int64_t timestamp)
{
    const int64_t second = MDC_TICKS_PER_SECOND, leap = trouble->has_latest ? timestamp - trouble->latest : 0;
    if (trouble->times_in_doubt && leap > SHORTEST_HOLE_SECONDS * second && trouble->hole_count < MDC_MOST_HOLES)
        trouble->holes[trouble->hole_count++] = (MdcHole){trouble->latest, timestamp};
    trouble->times_in_doubt -= trouble->times_in_doubt > 0;
    if (leap >= 0 || leap < -second) /* a small step back is a B picture */
        trouble->latest = timestamp;
    trouble->has_latest = 1;
}

static MdcStatus pass_on(MdcPesReader *reader, const uint8_t *bytes, size_t size, MdcSplitter *splitter,
                         MdcPesTrouble *trouble)
{
    if (!size)
        return MDC_OK;
    if (reader->after_loss)
        trouble->times_in_doubt = TIMES_IN_DOUBT;
    if (reader->has_times)
        look_for_hole(trouble, reader->timestamp);
    if (reader->after_loss && mdc_splitter_mark_loss(splitter) != MDC_OK)
        return MDC_OUT_OF_MEMORY;
    if (reader->has_times && mdc_splitter_mark_times(splitter, reader->timestamp, reader->decoding_time) != MDC_OK)
        return MDC_OUT_OF_MEMORY;
    reader->after_loss = reader->has_times = 0;
    return mdc_splitter_feed(splitter, bytes, size);
}

/* Copies the header as far as `end`, and returns whether that much is there. */
static int gather_header(MdcPesReader *reader, size_t end, const uint8_t **bytes, size_t *size)
{
    const size_t missing = end > reader->header_size ? end - reader->header_size : 0;
    const size_t taken = missing < *size ? missing : *size;
    memcpy(reader->header + reader->header_size, *bytes, taken);
    reader->header_size += taken;
    *bytes += taken;
    *size -= taken;
    return taken == missing;
}

/* A header may span packets. It leaves `bytes` and `size` at what follows it. */
static void take_header(MdcPesReader *reader, const uint8_t **bytes, size_t *size, MdcPesTrouble *trouble)
{
    const uint8_t *const header = reader->header;
    if (!gather_header(reader, MDC_PES_FIXED_SIZE, bytes, size))
        return;
    const int stream_id = stream_id_at(header);
    if (stream_id && !mdc_is_video_id(stream_id)) { /* padding, or the PID has been given to a sound track */
        reader->state = MDC_PES_SKIPPING;
        reader->after_loss |= stream_id != 0xBE;
        return;
    }
    if (!stream_id || header[6] >> 6 != 2) { /* the rest may still be good */
        reader->state = MDC_PES_IN_VIDEO;
        note_gap(reader, trouble);
        return;
    }
    if (!gather_header(reader, MDC_PES_FIXED_SIZE + (size_t)header[8], bytes, size))
        return;
    const int length = header[4] << 8 | header[5];
    reader->bytes_left = length ? LENGTH_END + length - (int64_t)reader->header_size : -1;
    reader->timestamp = mdc_pes_timestamp(header, reader->header_size);
    reader->decoding_time = mdc_pes_decoding_time(header, reader->header_size);
    reader->has_times = reader->timestamp != MDC_NO_TIMESTAMP;
    reader->state = mdc_pes_is_scrambled(header, *bytes, *size) ? MDC_PES_IN_SCRAMBLED : MDC_PES_IN_VIDEO;
}

/* Muxers get the length of a long PES packet wrong, so what is past it counts as video unless it is padding. */
static size_t without_padding(MdcPesReader *reader, const uint8_t *bytes, size_t size)
{
    const int64_t left = reader->bytes_left;
    reader->bytes_left = left >= (int64_t)size ? left - (int64_t)size : -1;
    if (left < 0 || left >= (int64_t)size)
        return size;
    for (size_t i = (size_t)left; i < size; i++)
        if (bytes[i] != 0xFF)
            return size;
    return (size_t)left;
}

MdcStatus mdc_take_video_packet(MdcPesReader *reader, const MdcPacket *packet, MdcSplitter *splitter,
                                MdcPesTrouble *trouble)
{
    if (!packet->has_payload) {
        reader->is_counting &= !packet->restarts_count;
        return MDC_OK;
    }
    if (mdc_is_repeat(reader, packet))
        return MDC_OK;
    const int is_cut_short = packet->starts_unit && reader->state == MDC_PES_IN_VIDEO && reader->bytes_left > 0;
    if (!mdc_count_packet(reader, packet) || packet->has_error || is_cut_short) {
        note_gap(reader, trouble);
        reader->state = reader->state == MDC_PES_IN_HEADER ? MDC_PES_IN_VIDEO : reader->state;
    }
    const uint8_t *bytes = packet->payload;
    size_t size = packet->size;
    if (packet->starts_unit && !packet->is_scrambled) {
        if (mdc_splitter_mark_entry(splitter, packet->position, packet->pid, reader->after_loss) != MDC_OK)
            return MDC_OUT_OF_MEMORY;
        reader->state = MDC_PES_IN_HEADER;
        reader->header_size = 0;
        reader->has_times = 0;
    }
    if (reader->state == MDC_PES_IN_HEADER && !packet->is_scrambled)
        take_header(reader, &bytes, &size, trouble);
    if (packet->is_scrambled || reader->state == MDC_PES_IN_SCRAMBLED) {
        trouble->scrambled_packets++;
        reader->after_loss = 1;
        reader->bytes_left = -1;
        return MDC_OK;
    }
    if (reader->state != MDC_PES_IN_VIDEO)
        return MDC_OK;
    return pass_on(reader, bytes, without_padding(reader, bytes, size), splitter, trouble);
}
