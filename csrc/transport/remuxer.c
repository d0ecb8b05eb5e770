#include "transport/remuxer.h"

#include <stdlib.h>
#include <string.h>

enum { NULL_PID = 0x1FFF, HEADER_SIZE = 4, CHECKSUM_SIZE = 4, PCR_FIELD_SIZE = 8, LONGEST_HOLE_SECONDS = 60 };
enum { STARTS_UNIT = 0x40, HAS_PAYLOAD = 0x10, CONTENT_FLAGS = 0x30 };

static int map_lists(const MdcSection *map, int pid, int stream_type)
{
    for (MdcMapEntry entry = {0}; mdc_next_map_entry(map, &entry);)
        if (entry.pid == pid && (stream_type < 0 || entry.stream_type == stream_type))
            return 1;
    return 0;
}

static int is_track(const MdcRemuxer *remuxer, MdcMapEntry entry)
{
    return remuxer->keeps_tracks && entry.pid != remuxer->video_pid && !mdc_is_video_type(entry.stream_type);
}

MdcRemuxer *mdc_remuxer_create(int64_t position, int video_pid, const uint8_t *map, size_t map_size, int keeps_tracks)
{
    MdcRemuxer *const remuxer = calloc(1, sizeof *remuxer);
    if (!remuxer)
        return NULL;
    remuxer->first_slot = position / MDC_PACKET_SIZE;
    remuxer->video_pid = video_pid;
    remuxer->last_time = MDC_NO_TIMESTAMP;
    remuxer->keeps_tracks = keeps_tracks;
    if (map_size && map_size <= MDC_LONGEST_SECTION - CHECKSUM_SIZE)
        memcpy(remuxer->map.bytes, map, remuxer->map.size = map_size);
    mdc_remuxer_follow_map(remuxer, &remuxer->map);
    return remuxer;
}

void mdc_remuxer_destroy(MdcRemuxer *remuxer)
{
    if (remuxer)
        mdc_buffer_free(&remuxer->slots);
    free(remuxer);
}

static void write_header(uint8_t *packet, int pid, int unit_flags, int flags_and_counter)
{
    packet[0] = 0x47;
    packet[1] = (uint8_t)(unit_flags | pid >> 8);
    packet[2] = (uint8_t)pid;
    packet[3] = (uint8_t)flags_and_counter;
}

static void write_null_packets(uint8_t *output, size_t size)
{
    memset(output, 0xFF, size);
    for (size_t at = 0; at < size; at += MDC_PACKET_SIZE)
        write_header(output + at, NULL_PID, 0, HAS_PAYLOAD);
}

/* `unit` is a pointer_field and then a section, with room for the checksum. Its length is filled in. */
static void write_section(uint8_t *output, int pid, uint8_t *unit, size_t size)
{
    unit[2] = (uint8_t)(0xB0 | size >> 8);
    unit[3] = (uint8_t)size;
    const uint32_t checksum = mdc_section_checksum(unit + 1, size - 1);
    for (int shift = 24; shift >= 0; shift -= 8)
        unit[size++] = (uint8_t)(checksum >> shift);
    for (size_t at = 0; at < size; at += MDC_LONGEST_PAYLOAD, output += MDC_PACKET_SIZE) {
        write_header(output, pid, at ? 0 : STARTS_UNIT, HAS_PAYLOAD | (int)(at / MDC_LONGEST_PAYLOAD));
        memcpy(output + HEADER_SIZE, unit + at, size - at < MDC_LONGEST_PAYLOAD ? size - at : MDC_LONGEST_PAYLOAD);
    }
}

void mdc_remuxer_tables(const MdcRemuxer *remuxer, uint8_t *output)
{
    write_null_packets(output, MDC_TABLES_SIZE);
    const MdcSection *const map = &remuxer->map;
    MdcMapEntry entry = {0};
    if (!mdc_next_map_entry(map, &entry))
        return;
    int map_pid = 0x20;
    while (map_lists(map, map_pid, -1) || map_pid == remuxer->video_pid)
        map_pid++;
    uint8_t association[17] = {
        0, 0, 0, 0, 0, 1, 0xC1, 0, 0, map->bytes[3], map->bytes[4], (uint8_t)(0xE0 | map_pid >> 8), (uint8_t)map_pid};
    write_section(output, 0, association, sizeof association - CHECKSUM_SIZE);

    uint8_t unit[1 + MDC_LONGEST_SECTION] = {0};
    size_t size = 1 + entry.start;
    memcpy(unit + 1, map->bytes, entry.start);
    do {
        if (entry.pid == remuxer->video_pid || is_track(remuxer, entry)) {
            memcpy(unit + size, map->bytes + entry.start, entry.end - entry.start);
            size += entry.end - entry.start;
        }
    } while (mdc_next_map_entry(map, &entry));
    write_section(output + MDC_PACKET_SIZE, map_pid, unit, size);
}

/* A track stays on its PID if it can, and otherwise goes on in the first new stream of its type. */
void mdc_remuxer_follow_map(MdcRemuxer *remuxer, const MdcSection *map)
{
    if (!remuxer->map.size)
        return;
    memset(remuxer->output_pids, 0, sizeof remuxer->output_pids);
    for (MdcMapEntry first = {0}; mdc_next_map_entry(&remuxer->map, &first);) {
        const int stays = map_lists(map, first.pid, first.stream_type);
        for (MdcMapEntry now = {0}; is_track(remuxer, first) && mdc_next_map_entry(map, &now);) {
            const int is_new = now.stream_type == first.stream_type && !remuxer->output_pids[now.pid] &&
                               !map_lists(&remuxer->map, now.pid, now.stream_type);
            if (stays ? now.pid == first.pid : is_new) {
                remuxer->output_pids[now.pid] = (uint16_t)first.pid;
                break;
            }
        }
    }
}

int64_t mdc_remuxer_fill(MdcRemuxer *remuxer, int64_t position)
{
    const int64_t slots = position / MDC_PACKET_SIZE - remuxer->first_slot;
    const size_t size = slots > 0 ? (size_t)slots * MDC_PACKET_SIZE : 0, filled = remuxer->slots.size;
    if (size > filled) {
        if (!mdc_buffer_append(&remuxer->slots, NULL, size - filled))
            return -1;
        write_null_packets(remuxer->slots.bytes + filled, size - filled);
    }
    return (int64_t)size;
}

void mdc_remuxer_drop(MdcRemuxer *remuxer, size_t size)
{
    mdc_buffer_drop_front(&remuxer->slots, size);
    remuxer->first_slot += (int64_t)(size / MDC_PACKET_SIZE);
}

static MdcStatus write_packet(MdcRemuxer *remuxer, const MdcPacket *packet, int pid, int counter)
{
    const int64_t end = mdc_remuxer_fill(remuxer, packet->position + MDC_PACKET_SIZE);
    if (end <= 0)
        return end ? MDC_OUT_OF_MEMORY : MDC_OK;
    uint8_t *const slot =
        memcpy(remuxer->slots.bytes + end - MDC_PACKET_SIZE, mdc_packet_bytes(packet), MDC_PACKET_SIZE);
    write_header(slot, pid, slot[1] & 0xE0, (slot[3] & CONTENT_FLAGS) | counter);
    return MDC_OK;
}

MdcStatus mdc_remux_track(MdcRemuxer *remuxer, const MdcPacket *packet)
{
    return write_packet(remuxer, packet, remuxer->output_pids[packet->pid], packet->counter);
}

/* Takes the start of a PES packet, and returns whether a jump of the counter there has lost nothing. So it is where
 * segments or recordings are joined: the last PES packet was whole, and no time is missing. */
static int is_clean_join(MdcRemuxer *remuxer, const MdcPacket *packet)
{
    int64_t time = mdc_pes_decoding_time(packet->payload, packet->size);
    time = time == MDC_NO_TIMESTAMP ? mdc_pes_timestamp(packet->payload, packet->size) : time;
    const int64_t last_time = remuxer->last_time, last_step = remuxer->last_step;
    remuxer->last_time = time;
    if (time == MDC_NO_TIMESTAMP || last_time == MDC_NO_TIMESTAMP)
        return 0;
    const int64_t step = remuxer->last_step = time - last_time;
    const int is_regular = step > 0 && step < last_step + last_step * 3 / 4;
    const int is_new_clock = step <= 0 || step > LONGEST_HOLE_SECONDS * (int64_t)MDC_TICKS_PER_SECOND;
    return remuxer->last_was_padded ? is_regular || is_new_clock : is_regular && remuxer->follows_tables;
}

/* The counter is written anew, and skips only where something is lost. FFmpeg then flags the damage. */
MdcStatus mdc_remux_video(MdcRemuxer *remuxer, MdcPesReader *reader, const MdcPacket *packet, MdcPesTrouble *trouble)
{
    if (!packet->has_payload) {
        reader->is_counting &= !packet->restarts_count;
        return MDC_OK;
    }
    if (mdc_is_repeat(reader, packet))
        return MDC_OK;
    reader->after_loss |= !mdc_count_packet(reader, packet);
    if (packet->is_scrambled) {
        trouble->scrambled_packets++;
        reader->after_loss = 1;
        return MDC_OK;
    }
    if (mdc_stream_id_of(packet) && is_clean_join(remuxer, packet))
        reader->after_loss = 0;
    remuxer->counter = (remuxer->counter + 1 + reader->after_loss) % 16;
    reader->after_loss = remuxer->follows_tables = 0;
    remuxer->last_was_padded = packet->size < MDC_LONGEST_PAYLOAD - PCR_FIELD_SIZE;
    return write_packet(remuxer, packet, remuxer->video_pid, remuxer->counter);
}
