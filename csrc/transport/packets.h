/* Finds the packets of a transport stream (ISO/IEC 13818-1, 2.4.3) in pieces of any size, and finds them again after
 * damage. They may be 188 bytes apart, or 192 as on Blu-ray discs, or 204 with their parity bytes. */
#ifndef MDC_TRANSPORT_PACKETS_H
#define MDC_TRANSPORT_PACKETS_H

#include "bitstream/splitter.h"

#define MDC_PIDS 8192
#define MDC_PACKET_SIZE 188
#define MDC_LONGEST_PAYLOAD 184

typedef struct {
    int pid, counter;
    int starts_unit, has_error, is_scrambled;
    int has_payload;        /* only then does the counter advance */
    int restarts_count;     /* discontinuity_indicator */
    int follows_a_break;    /* bytes before it belong to no packet */
    int64_t position;       /* of its sync byte in the stream */
    const uint8_t *payload; /* it ends where the packet does */
    size_t size;
} MdcPacket;

typedef MdcStatus MdcPacketTaker(void *context, const MdcPacket *packet);

/* It starts as zeros. */
typedef struct {
    size_t spacing; /* of the packets that were last found */
    int is_in_step, after_break;
    int64_t position;     /* of the first byte that is not yet used */
    int64_t first_packet; /* its position, once `spacing` is set */
    int64_t breaks;
    uint8_t is_clear[MDC_PIDS]; /* the PID's current PES packet is marked as scrambled, but is not */
    size_t pending_size;
    uint8_t pending[4096];
} MdcPacketFinder;

static inline const uint8_t *mdc_packet_bytes(const MdcPacket *packet)
{
    return packet->payload + packet->size - MDC_PACKET_SIZE;
}

/* `last` says that no more will come. A packet that is cut short is dropped. */
MdcStatus mdc_find_packets(MdcPacketFinder *finder, const uint8_t *piece, size_t size, int last, MdcPacketTaker *take,
                           void *context);

#endif
