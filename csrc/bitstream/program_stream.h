/* Takes the video out of an MPEG-1 system stream or an MPEG-2 program stream. */
#ifndef MDC_PROGRAM_STREAM_H
#define MDC_PROGRAM_STREAM_H

#include "bitstream/splitter.h"

typedef struct {
    MdcBuffer pending;
    int64_t position;       /* of the first byte that is not yet used */
    int stream_id;          /* the one that is read: the first video stream seen */
    unsigned video_streams; /* a bit for each that was seen */
} MdcProgramStream;

/* Takes pieces of any size; `last` says that no more will come. */
MdcStatus mdc_program_stream_feed(MdcProgramStream *stream, MdcSplitter *splitter, const uint8_t *bytes, size_t size,
                                  int last);
void mdc_program_stream_free(MdcProgramStream *stream);

#endif
