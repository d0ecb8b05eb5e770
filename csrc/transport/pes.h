/* Takes the video out of one PID's packets: it checks their count, and strips the PES headers (ISO/IEC 13818-1,
 * 2.4.3.6). */
#ifndef MDC_TRANSPORT_PES_H
#define MDC_TRANSPORT_PES_H

#include "transport/packets.h"

#define MDC_PES_FIXED_SIZE 9
#define MDC_MOST_HOLES 64

/* The timestamps on either side of a loss, where they are seconds apart. */
typedef struct {
    int64_t from, to;
} MdcHole;

typedef struct {
    int64_t gaps;              /* places where packets are missing, or marked as damaged */
    int64_t scrambled_packets; /* they are left out */
    MdcHole holes[MDC_MOST_HOLES];
    int hole_count;
    int has_latest, times_in_doubt; /* so many of the next timestamps may show a hole */
    int64_t latest;
} MdcPesTrouble;

/* It starts as zeros. */
typedef struct {
    enum { MDC_PES_SKIPPING, MDC_PES_IN_HEADER, MDC_PES_IN_VIDEO, MDC_PES_IN_SCRAMBLED } state;
    uint8_t header[MDC_PES_FIXED_SIZE + 255];
    size_t header_size;
    int64_t bytes_left; /* by PES_packet_length; negative if it states none */
    int has_times;      /* they are marked with the next byte of video */
    int64_t timestamp, decoding_time;
    int after_loss;

    int is_counting, may_repeat, counter;
    uint8_t last_payload[MDC_LONGEST_PAYLOAD];
    size_t last_size;
} MdcPesReader;

MdcStatus mdc_take_video_packet(MdcPesReader *reader, const MdcPacket *packet, MdcSplitter *splitter,
                                MdcPesTrouble *trouble);

/* Whether this is the last packet over again, as the standard allows. */
int mdc_is_repeat(const MdcPesReader *reader, const MdcPacket *packet);

/* Follows continuity_counter, and returns whether the packet is the one that was due. */
int mdc_count_packet(MdcPesReader *reader, const MdcPacket *packet);

/* The stream_id of the PES packet that starts in a transport packet, or else 0. */
int mdc_stream_id_of(const MdcPacket *packet);

static inline int mdc_is_video_id(int stream_id)
{
    return stream_id >> 4 == 0xE;
}

/* In ticks, from as much of a PES packet as is at hand; or else MDC_NO_TIMESTAMP. */
int64_t mdc_pes_timestamp(const uint8_t *bytes, size_t size);
int64_t mdc_pes_decoding_time(const uint8_t *bytes, size_t size);

/* Whether a PES packet is marked as scrambled, and rightly: some muxers mark clear ones, which a start code betrays. */
int mdc_pes_is_scrambled(const uint8_t *header, const uint8_t *content, size_t content_size);

#endif
