#include "transport/transport_stream.h"

#include <stdlib.h>
#include <string.h>

/* Without a word from the tables, another video takes over when ours has been silent for this much of it. Tables are
 * repeated within half a second, which is sooner. */
enum { MOST_HELD_UNITS = 60, MOST_HELD_BYTES = 16 << 20 };
/* A remuxer keeps all its output from the first held packet on. */
enum { FARTHEST_HELD_BYTES = 64 << 20 };

typedef struct {
    MdcPacket packet;
    uint8_t bytes[MDC_PACKET_SIZE];
} HeldPacket;

MdcTransportStream *mdc_transport_stream_create(int pid)
{
    MdcTransportStream *const stream = calloc(1, sizeof *stream);
    if (stream)
        stream->pid = pid & (MDC_PIDS - 1);
    return stream;
}

void mdc_transport_stream_destroy(MdcTransportStream *stream)
{
    if (stream) {
        mdc_buffer_free(&stream->held);
        mdc_remuxer_destroy(stream->remuxer);
    }
    free(stream);
}

static int is_listed(const MdcTransportStream *stream, int pid)
{
    return stream->programs.listings[pid].program != 0;
}

/* The tables may give MPEG-2 video a private or a wrong type, so a sequence header overrules them. */
static int has_another_codec(const MdcTransportStream *stream)
{
    const int stream_type = stream->programs.listings[stream->pid].stream_type;
    if (stream->is_pinned)
        return 0;
    if (stream->stream_type > 0)
        return mdc_is_video_type(stream_type) && stream_type != stream->stream_type;
    if (stream->stream_type < 0)
        return stream->moves && stream->contents[stream->pid].width;
    if (stream->contents[stream->pid].width || mdc_is_mpeg_video_type(stream_type))
        return 0;
    return stream_type ? mdc_is_video_type(stream_type) : stream->moves > 0;
}

static void note_new_clock(MdcTransportStream *stream, const MdcPacket *packet)
{
    const int64_t timestamp = mdc_pes_timestamp(packet->payload, packet->size);
    if (mdc_stream_id_of(packet) && timestamp != MDC_NO_TIMESTAMP) {
        stream->new_clocks[stream->new_clock_count++ % MDC_KEPT_CLOCKS] = timestamp;
        stream->clock_is_announced = 0;
    }
}

static MdcStatus read_video(MdcTransportStream *stream, const MdcPacket *packet)
{
    if (has_another_codec(stream)) {
        stream->foreign_packets += packet->size > 0;
        stream->foreign_pid = stream->pid;
        stream->reader = (MdcPesReader){.after_loss = 1};
        return MDC_OK;
    }
    if (stream->clock_is_announced)
        note_new_clock(stream, packet);
    if (stream->remuxer)
        return mdc_remux_video(stream->remuxer, &stream->reader, packet, &stream->trouble);
    return mdc_take_video_packet(&stream->reader, packet, stream->splitter, &stream->trouble);
}

static void drop_held(MdcTransportStream *stream)
{
    stream->held_pid = 0;
    stream->held_units = 0;
    stream->held.size = 0;
}

static void follow_tracks(MdcTransportStream *stream)
{
    const MdcProgram *const program = mdc_program_numbered(&stream->programs, stream->program);
    stream->tables_seen = stream->programs.last_order;
    if (stream->remuxer && program && program->map.size)
        mdc_remuxer_follow_map(stream->remuxer, &program->map);
}

int64_t mdc_transport_stream_settled(const MdcTransportStream *stream)
{
    return stream->held.size ? ((const HeldPacket *)(const void *)stream->held.bytes)->packet.position
                             : stream->finder.position;
}

static MdcStatus move_to(MdcTransportStream *stream, int pid, int64_t position)
{
    const size_t count = stream->held_pid == pid ? stream->held.size / sizeof(HeldPacket) : 0;
    stream->moves += stream->packets_read > 0;
    stream->moved_at = count ? mdc_transport_stream_settled(stream) : position;
    stream->contents[stream->pid] = (MdcContents){0};
    stream->pid = pid;
    stream->program = stream->programs.listings[pid].program;
    stream->reader = (MdcPesReader){.after_loss = 1};
    memset(stream->rivals, 0, sizeof stream->rivals);
    follow_tracks(stream);
    MdcStatus status = MDC_OK;
    for (size_t i = 0; i < count && status == MDC_OK; i++) {
        HeldPacket *const held = (HeldPacket *)(void *)stream->held.bytes + i;
        held->packet.payload = held->bytes + MDC_PACKET_SIZE - held->packet.size;
        status = read_video(stream, &held->packet);
    }
    drop_held(stream);
    return status;
}

static int multiplex_goes_on(const MdcTransportStream *stream)
{
    for (int pid = 0; pid < MDC_PIDS; pid++)
        if (stream->rivals[pid].runs_alongside && is_listed(stream, pid))
            return 1;
    return 0;
}

/* Ours must be gone from the tables. The other is then in its program, or in tables that have replaced the old ones. */
static int tables_name_successor(const MdcTransportStream *stream, int pid)
{
    if (!stream->program || is_listed(stream, stream->pid) || !is_listed(stream, pid))
        return 0;
    if (stream->programs.listings[pid].program == stream->program)
        return 1;
    return !stream->rivals[pid].runs_alongside && !multiplex_goes_on(stream);
}

static void consider_holding(MdcTransportStream *stream, int pid)
{
    const MdcRival *const rival = &stream->rivals[pid];
    if (rival->runs_alongside || (is_listed(stream, pid) && is_listed(stream, stream->pid))) {
        drop_held(stream); /* only ours has fallen silent, so this is no new recording */
        return;
    }
    /* A damaged header makes up a PID, which is not heard from again. */
    if (stream->held_pid != pid && (!stream->held_pid || rival->units > stream->held_units + 1)) {
        drop_held(stream);
        stream->held_pid = stream->packets_read ? pid : 0;
    }
    stream->held_units += stream->held_pid == pid;
}

static MdcStatus take_other_packet(MdcTransportStream *stream, const MdcPacket *packet, int starts_video)
{
    if (starts_video) {
        mdc_note_rival_unit(&stream->rivals[packet->pid], stream->packets_read);
        /* Of a new multiplex, the video that is held comes first, so that none of it is lost. */
        const int held_one_is_listed = stream->held_pid != packet->pid && is_listed(stream, stream->held_pid);
        if (!(stream->held_pid && held_one_is_listed) && tables_name_successor(stream, packet->pid)) {
            const MdcStatus status = move_to(stream, packet->pid, packet->position);
            return status == MDC_OK ? read_video(stream, packet) : status;
        }
        consider_holding(stream, packet->pid);
    }
    if (packet->pid != stream->held_pid)
        return MDC_OK;
    HeldPacket held = {*packet, {0}};
    memcpy(held.bytes, mdc_packet_bytes(packet), MDC_PACKET_SIZE);
    if (!mdc_buffer_append(&stream->held, &held, sizeof held))
        return MDC_OUT_OF_MEMORY;
    const int has_waited = stream->held_units > MOST_HELD_UNITS || stream->held.size > MOST_HELD_BYTES;
    return has_waited ? move_to(stream, packet->pid, packet->position) : MDC_OK;
}

/* On the PID of the program's clock, the flag says that the timestamps start anew (2.4.3.5). */
static int announces_new_clock(MdcTransportStream *stream, const MdcPacket *packet)
{
    enum { PCR_PID_AT = 8 };
    if (!packet->restarts_count || packet->has_error)
        return 0;
    const MdcProgram *const program = mdc_program_numbered(&stream->programs, stream->program);
    const uint8_t *const field = program && program->map.size ? program->map.bytes + PCR_PID_AT : NULL;
    return packet->pid == (field ? (field[0] << 8 | field[1]) % MDC_PIDS : stream->pid);
}

static MdcStatus take_track_packet(MdcTransportStream *stream, const MdcPacket *packet)
{
    MdcRemuxer *const remuxer = stream->remuxer;
    if (remuxer->output_pids[packet->pid])
        return mdc_remux_track(remuxer, packet);
    const int is_ours = stream->programs.listings[packet->pid].program == stream->program;
    if (stream->contents[packet->pid].is_audio && is_ours && (stream->program || !remuxer->map.size))
        remuxer->lost_track = packet->pid;
    return MDC_OK;
}

static MdcStatus take_packet(void *context, const MdcPacket *packet)
{
    MdcTransportStream *const stream = context;
    stream->reader.after_loss |= packet->follows_a_break; /* the counter misses a loss of 16 packets */
    if (mdc_is_table_packet(&stream->programs, packet)) {
        mdc_take_table_packet(&stream->programs, packet);
        if (is_listed(stream, stream->pid))
            stream->program = stream->programs.listings[stream->pid].program;
        if (stream->tables_seen != stream->programs.last_order)
            follow_tracks(stream);
        if (stream->remuxer)
            stream->remuxer->follows_tables = 1;
        return MDC_OK;
    }
    stream->clock_is_announced |= announces_new_clock(stream, packet);
    const int pid = packet->pid;
    const int starts_video =
        mdc_inspect_packet(&stream->contents[pid], packet, stream->programs.listings[pid].stream_type);
    if (pid != stream->pid && stream->is_pinned)
        return MDC_OK;
    if (pid != stream->pid && stream->remuxer && stream->remuxer->keeps_tracks && !stream->contents[pid].video_units)
        return take_track_packet(stream, packet);
    if (pid != stream->pid)
        return take_other_packet(stream, packet, starts_video);
    if (packet->size) {
        stream->packets_read++;
        drop_held(stream);
    }
    return read_video(stream, packet);
}

MdcStatus mdc_transport_stream_feed(MdcTransportStream *stream, MdcSplitter *splitter, const uint8_t *bytes,
                                    size_t size, int last)
{
    stream->splitter = splitter;
    const MdcStatus status = mdc_find_packets(&stream->finder, bytes, size, last, take_packet, stream);
    if (status == MDC_OK && last && stream->held_units > 1)
        return move_to(stream, stream->held_pid, stream->finder.position);
    if (last || stream->finder.position - mdc_transport_stream_settled(stream) > FARTHEST_HELD_BYTES)
        drop_held(stream);
    return status;
}
