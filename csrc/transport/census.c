#include "transport/census.h"

#include <string.h>

#include "transport/pes.h"
#include "transport/programs.h"

enum { SEQUENCE_HEADER = 0xB3, PRIVATE_STREAM = 0xBD, EXTENDED_STREAM = 0xFD };

/* MPEG-4 Visual has the same start code, for a header that is too short to have a frame rate and a marker bit. */
static void look_for_size(MdcContents *contents, const uint8_t *bytes, size_t size)
{
    for (size_t at = 0; (at = mdc_find_start_code(bytes, at, size)) + 11 <= size; at += 3) {
        const uint8_t *const header = bytes + at + 4;
        if (bytes[at + 3] == SEQUENCE_HEADER && header[3] & 15 && header[6] & 0x20) {
            contents->width = header[0] << 4 | header[1] >> 4;
            contents->height = (header[1] & 15) << 8 | header[2];
            return;
        }
    }
}

/* Private streams hold AC-3 and DTS, but also teletext and subtitles, whose times may be far from the program's. */
static int is_audio(int stream_id, int stream_type, const uint8_t *content, size_t size)
{
    enum { FIRST_DISC_AUDIO = 0x80, LAST_DISC_AUDIO = 0x87 };
    if (stream_id != PRIVATE_STREAM && stream_id != EXTENDED_STREAM)
        return stream_id >= 0xC0 && stream_id <= 0xDF;
    if (stream_type >= FIRST_DISC_AUDIO && stream_type <= LAST_DISC_AUDIO)
        return 1;
    return size >= 2 && (!memcmp(content, "\x0B\x77", 2) || !memcmp(content, "\x7F\xFE", 2));
}

static void inspect_header(MdcContents *contents, const MdcPacket *packet, int stream_id, int stream_type)
{
    const uint8_t *const header = packet->payload;
    contents->in_scrambled_unit = 0;
    if (!stream_id || packet->size < MDC_PES_FIXED_SIZE || packet->size < MDC_PES_FIXED_SIZE + (size_t)header[8])
        return;
    const uint8_t *const content = header + MDC_PES_FIXED_SIZE + header[8];
    const size_t size = packet->size - (size_t)(content - header);
    contents->in_scrambled_unit = mdc_is_video_id(stream_id) && mdc_pes_is_scrambled(header, content, size);
    contents->is_audio |= is_audio(stream_id, stream_type, content, size);
    const int64_t timestamp = mdc_pes_timestamp(header, packet->size);
    if (timestamp == MDC_NO_TIMESTAMP)
        return;
    if (!contents->has_timestamp)
        contents->first_timestamp = timestamp;
    contents->last_timestamp = timestamp;
    contents->has_timestamp = 1;
}

int mdc_inspect_packet(MdcContents *contents, const MdcPacket *packet, int stream_type)
{
    if (!packet->size || packet->has_error)
        return 0;
    if (stream_type && stream_type != contents->stream_type) {
        if (contents->stream_type) /* it may be another codec now */
            contents->width = contents->height = 0;
        contents->stream_type = stream_type;
    }
    int starts_video = 0;
    if (packet->starts_unit) {
        const int stream_id = mdc_stream_id_of(packet);
        inspect_header(contents, packet, stream_id, stream_type);
        starts_video = stream_id ? mdc_is_video_id(stream_id) : mdc_is_video_type(stream_type);
    }
    const int is_scrambled = packet->is_scrambled || contents->in_scrambled_unit;
    contents->packets++;
    contents->scrambled_packets += is_scrambled;
    contents->video_units += starts_video;
    if (contents->video_units && !contents->width && !is_scrambled)
        look_for_size(contents, packet->payload, packet->size);
    return starts_video;
}
