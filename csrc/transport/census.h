/* What the packets of each PID turn out to hold. The tables may be missing, late or wrong about that. */
#ifndef MDC_TRANSPORT_CENSUS_H
#define MDC_TRANSPORT_CENSUS_H

#include "transport/packets.h"

/* It starts as zeros. */
typedef struct {
    int64_t packets, scrambled_packets;
    int64_t video_units; /* PES packets of video */
    int64_t first_timestamp, last_timestamp;
    int has_timestamp, is_audio;
    int in_scrambled_unit;
    int stream_type;   /* that the size was found under */
    int width, height; /* from a sequence header; 0 unless it is MPEG-1/2 video */
} MdcContents;

/* `stream_type` is the tables', or 0. Returns whether the packet starts a PES packet of video. */
int mdc_inspect_packet(MdcContents *contents, const MdcPacket *packet, int stream_type);

/* How another video relates to the one that is read. It starts as zeros. */
typedef struct {
    int64_t units;
    int64_t read_before; /* packets of the video that is read, at the other's last unit */
    int runs_alongside;  /* then it is another channel or view, and no continuation */
} MdcRival;

static inline void mdc_note_rival_unit(MdcRival *rival, int64_t packets_read)
{
    rival->runs_alongside |= rival->units && rival->read_before != packets_read;
    rival->read_before = packets_read;
    rival->units++;
}

#endif
