#include "transport/packets.h"

#include <string.h>

enum { SYNC_BYTE = 0x47, HEADER_SIZE = 4, PACKET_SIZE = MDC_PACKET_SIZE, TIMED_SPACING = 192, WIDEST_SPACING = 204 };
enum { HAS_ADAPTATION_FIELD = 0x20, HAS_PAYLOAD = 0x10 };

/* So many headers in a row are taken for packets; the search for them looks this far ahead. */
enum { HEADERS_IN_A_ROW = 4, REACH = HEADERS_IN_A_ROW * WIDEST_SPACING + 2 * HEADER_SIZE };

static MdcPacket read_packet(const uint8_t *bytes)
{
    MdcPacket packet = {
        .pid = (bytes[1] & 0x1F) << 8 | bytes[2],
        .counter = bytes[3] & 15,
        .starts_unit = bytes[1] >> 6 & 1,
        .has_error = bytes[1] >> 7,
        .is_scrambled = bytes[3] >> 6 != 0,
        .has_payload = !!(bytes[3] & HAS_PAYLOAD),
    };
    size_t start = HEADER_SIZE;
    if (bytes[3] & HAS_ADAPTATION_FIELD) {
        start += 1 + (size_t)bytes[4];
        packet.restarts_count = bytes[4] && bytes[5] >> 7;
    }
    packet.has_error |= start > PACKET_SIZE;
    packet.size = packet.has_payload && start < PACKET_SIZE ? PACKET_SIZE - start : 0;
    packet.payload = bytes + PACKET_SIZE - packet.size;
    return packet;
}

/* Some descramblers leave transport_scrambling_control set. Scrambled bytes would not begin with a PES header that has
 * another start code after it. */
static void check_scrambling(MdcPacketFinder *finder, MdcPacket *packet)
{
    if (packet->starts_unit)
        finder->is_clear[packet->pid] = packet->is_scrambled && packet->size > 4 &&
                                        !mdc_find_start_code(packet->payload, 0, 4) &&
                                        mdc_find_start_code(packet->payload, 4, packet->size) < packet->size;
    packet->is_scrambled &= !finder->is_clear[packet->pid];
}

/* At the end of a stream, two headers must do. */
static int has_headers(const uint8_t *bytes, size_t at, size_t size, size_t spacing)
{
    int count = 0;
    for (; count < HEADERS_IN_A_ROW && at + HEADER_SIZE <= size; count++, at += spacing)
        if (bytes[at] != SYNC_BYTE || !(bytes[at + 3] & (HAS_ADAPTATION_FIELD | HAS_PAYLOAD)))
            return 0;
    return count >= 2;
}

/* Either byte of a PID can look like a sync byte in packet after packet, and so can the high bytes of the arrival time
 * that a packet of 192 bytes has in front. */
static int is_imitation(const uint8_t *bytes, size_t at, size_t size, size_t spacing)
{
    if (spacing == TIMED_SPACING &&
        (has_headers(bytes, at + 3, size, spacing) || has_headers(bytes, at + 4, size, spacing)))
        return 1;
    return has_headers(bytes, at + spacing - 1, size, spacing) || has_headers(bytes, at + spacing - 2, size, spacing);
}

/* 0 if no packet starts here. */
static size_t spacing_at(const uint8_t *bytes, size_t at, size_t size)
{
    static const size_t spacings[] = {PACKET_SIZE, TIMED_SPACING, WIDEST_SPACING};
    for (size_t i = 0; bytes[at] == SYNC_BYTE && i < sizeof spacings / sizeof *spacings; i++)
        if (has_headers(bytes, at, size, spacings[i]) && !is_imitation(bytes, at, size, spacings[i]))
            return spacings[i];
    return 0;
}

/* Where the next packet starts, or else `end`. */
static size_t search(const uint8_t *bytes, size_t at, size_t end, size_t size)
{
    while (at < end && !spacing_at(bytes, at, size))
        at++;
    return at;
}

/* Takes the packets that can be told, and sets `used` to where the rest begins. */
static MdcStatus take_packets(MdcPacketFinder *finder, const uint8_t *bytes, size_t size, int last,
                              MdcPacketTaker *take, void *context, size_t *used)
{
    const size_t search_end = last ? size : size > REACH ? size - REACH : 0;
    MdcStatus status = MDC_OK;
    size_t at = 0;
    while (status == MDC_OK) {
        if (!finder->is_in_step) {
            if ((at = search(bytes, at, search_end, size)) >= search_end)
                break;
            if (!finder->spacing)
                finder->first_packet = finder->position + (int64_t)at;
            finder->spacing = spacing_at(bytes, at, size);
            finder->is_in_step = 1;
        }
        const size_t start = at, end = at + PACKET_SIZE, next = at + finder->spacing;
        if (next < size && bytes[next] == SYNC_BYTE) {
            at = next;
        } else if (end > search_end) {
            break;
        } else { /* no packet follows this one; if another starts inside it, it has lost bytes */
            at = search(bytes, start + 1, end, size);
            finder->is_in_step = 0;
        }
        if (at >= end) {
            MdcPacket packet = read_packet(bytes + start);
            check_scrambling(finder, &packet);
            packet.position = finder->position + (int64_t)start;
            packet.follows_a_break = finder->after_break;
            finder->breaks += finder->after_break;
            status = take(context, &packet);
        }
        finder->after_break = !finder->is_in_step;
    }
    finder->position += (int64_t)at;
    *used = at;
    return status;
}

/* A piece is read in place. Only its start is copied, as far as it takes to finish what the last one left. */
MdcStatus mdc_find_packets(MdcPacketFinder *finder, const uint8_t *piece, size_t size, int last, MdcPacketTaker *take,
                           void *context)
{
    _Static_assert(sizeof finder->pending > 2 * (REACH + WIDEST_SPACING), "one filling must finish what was left");
    size_t used, start = 0;
    MdcStatus status;
    if (finder->pending_size) {
        const size_t left = finder->pending_size, room = sizeof finder->pending - left;
        const size_t copied = size < room ? size : room;
        if (copied)
            memcpy(finder->pending + left, piece, copied);
        status = take_packets(finder, finder->pending, left + copied, last && copied == size, take, context, &used);
        if (status != MDC_OK)
            return status;
        if (copied == size) {
            finder->pending_size = left + copied - used;
            memmove(finder->pending, finder->pending + used, finder->pending_size);
            return MDC_OK;
        }
        start = used - left;
    }
    if (!size)
        return MDC_OK;
    status = take_packets(finder, piece + start, size - start, last, take, context, &used);
    finder->pending_size = status == MDC_OK ? size - start - used : 0;
    memcpy(finder->pending, piece + start + used, finder->pending_size);
    return status;
}
