/* Takes one video out of an MPEG-2 transport stream, and follows it if it moves to another PID. It goes to the
 * splitter, or with its program's other tracks to a remuxer. */
#ifndef MDC_TRANSPORT_STREAM_H
#define MDC_TRANSPORT_STREAM_H

#include "transport/census.h"
#include "transport/remuxer.h"

#define MDC_KEPT_CLOCKS 64

typedef struct {
    MdcPacketFinder finder;
    MdcPrograms programs;
    MdcContents contents[MDC_PIDS];

    int pid;         /* that is read */
    int program;     /* that last listed it */
    int is_pinned;   /* read this PID whatever happens */
    int stream_type; /* of a video that is not MPEG-1/2, or -1 if no table says; 0 for MPEG-1/2 */
    int64_t packets_read;
    MdcPesReader reader;
    MdcRival rivals[MDC_PIDS];

    /* A video that has turned up since the last packet of ours is kept, until it is clear whether it continues ours. */
    int held_pid;
    int64_t held_units;
    MdcBuffer held;

    MdcPesTrouble trouble;
    int64_t moves;
    int64_t moved_at; /* the position of the last move */

    /* The first timestamps of the latest clocks that discontinuity_indicator has announced, as a ring. */
    int64_t new_clocks[MDC_KEPT_CLOCKS], new_clock_count;
    int clock_is_announced;

    int64_t foreign_packets; /* left out because the video went on in another codec */
    int foreign_pid;         /* of the last of those */
    MdcSplitter *splitter;   /* during a call */
    MdcRemuxer *remuxer;     /* in its place, if it is set; the stream then owns it */
    uint32_t tables_seen;    /* `last_order` of the tables that the remuxer's tracks follow */
} MdcTransportStream;

/* Null if memory runs out. */
MdcTransportStream *mdc_transport_stream_create(int pid);
void mdc_transport_stream_destroy(MdcTransportStream *stream);

/* Takes pieces of any size; `last` says that no more will come. */
MdcStatus mdc_transport_stream_feed(MdcTransportStream *stream, MdcSplitter *splitter, const uint8_t *bytes,
                                    size_t size, int last);

/* The position in the source before which every packet has gone to the remuxer, or never will. */
int64_t mdc_transport_stream_settled(const MdcTransportStream *stream);

#endif
