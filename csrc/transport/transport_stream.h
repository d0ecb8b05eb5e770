/* Takes one video out of an MPEG-2 transport stream, and follows it if it moves to another PID. */
#ifndef MDC_TRANSPORT_STREAM_H
#define MDC_TRANSPORT_STREAM_H

#include "transport/census.h"
#include "transport/pes.h"
#include "transport/programs.h"

typedef struct {
    MdcPacketFinder finder;
    MdcPrograms programs;
    MdcContents contents[MDC_PIDS];

    int pid;     /* that is read */
    int program; /* that last listed it */
    int64_t packets_read;
    MdcPesReader reader;
    MdcRival rivals[MDC_PIDS];

    /* A video that has turned up since the last packet of ours is kept, until it is clear whether it continues ours. */
    int held_pid;
    int64_t held_units;
    MdcBuffer held;

    MdcPesTrouble trouble;
    int64_t moves;
    int64_t foreign_packets; /* left out because the video went on in another codec */
    int foreign_pid;         /* of the last of those */
    MdcSplitter *splitter;   /* during a call */
} MdcTransportStream;

/* Null if memory runs out. */
MdcTransportStream *mdc_transport_stream_create(int pid);
void mdc_transport_stream_destroy(MdcTransportStream *stream);

/* Takes pieces of any size; `last` says that no more will come. */
MdcStatus mdc_transport_stream_feed(MdcTransportStream *stream, MdcSplitter *splitter, const uint8_t *bytes,
                                    size_t size, int last);

#endif
