/* Cuts a video elementary stream, fed in pieces of any size, into pictures. */
#ifndef MDC_SPLITTER_H
#define MDC_SPLITTER_H

#include "bitstream/run.h"

/* In place of a timestamp: the picture is decoded, since others may refer to it, but an edit list hides it. */
#define MDC_HIDDEN (MDC_NO_TIMESTAMP + 1)

typedef enum {
    MDC_OK,
    MDC_OUT_OF_MEMORY,
    MDC_PICTURE_TOO_LARGE,
    MDC_TOO_MANY_BYTES,
    MDC_TOO_LITTLE_DATA, /* far more pictures than the bytes can hold */
    MDC_SCALABLE,
    MDC_UNSUPPORTED_CHROMA,
} MdcStatus;

typedef struct {
    size_t cells;         /* in a picture; at most 1 << 20 */
    size_t picture_bytes; /* below 4 GiB */
    /* On the cells of all pictures so far, so that a small file cannot take long. */
    int64_t cells_per_byte, spare_cells;
} MdcLimits;

/* A place from which a new demultiplexer gives the same bytes: the start of a PES packet. */
typedef struct {
    int64_t offset;   /* in the elementary stream */
    int64_t position; /* in the file */
    int64_t pid;      /* 0 in a program stream */
} MdcEntry;

typedef struct {
    MdcLimits limits;
    MdcBuffer stream, marks, slices;
    int keeps_entries;
    MdcBuffer entries;
    int64_t dropped; /* the stream's bytes before those in the buffer */
    size_t unit;     /* where the start code is whose end is being sought, if `in_unit` */
    size_t searched;
    int in_unit, ended;
    size_t next_mark;
    int64_t timestamp, decoding_time;
    int64_t first_timestamp; /* of all that were marked: where the video starts on its own clock */

    MdcSequence sequence, last_mpeg2;
    int has_sequence, after_sequence_header;
    MdcGroup group;
    int64_t group_number;
    int damage, loss, orphans;

    MdcPicture picture;
    int in_picture;
    size_t picture_start;
    int64_t previous_end;
    int64_t primer_end;
    int is_at_entry_point;
    int has_odd_field, has_met_sequence, awaits_sequence; /* before the frames that count */
    size_t first_cells;
    int started, anchors, was_second_field; /* of the frames that count */
    int64_t cells_given;
} MdcSplitter;

void mdc_splitter_init(MdcSplitter *splitter, MdcLimits limits);
void mdc_splitter_free(MdcSplitter *splitter);

/* The first picture that starts from here on has this time, in ticks. */
MdcStatus mdc_splitter_mark_time(MdcSplitter *splitter, int64_t timestamp);
/* Likewise, with the time at which it is decoded. Either may be MDC_NO_TIMESTAMP. */
MdcStatus mdc_splitter_mark_times(MdcSplitter *splitter, int64_t timestamp, int64_t decoding_time);
/* The container has lost bytes hereabouts. */
MdcStatus mdc_splitter_mark_loss(MdcSplitter *splitter);
/* A PES packet starts here. If entries are kept, it becomes one when the last is far off, or when `is_needed`. */
MdcStatus mdc_splitter_mark_entry(MdcSplitter *splitter, int64_t position, int pid, int is_needed);
/* Gives the headers that a container keeps apart, before anything is fed. */
MdcStatus mdc_splitter_prime(MdcSplitter *splitter, const uint8_t *bytes, size_t size);
MdcStatus mdc_splitter_feed(MdcSplitter *splitter, const uint8_t *bytes, size_t size);
void mdc_splitter_end(MdcSplitter *splitter);

/* Adds complete pictures until the run is full or the bytes are used up. Pictures before the first that can be
 * decoded are left out. */
MdcStatus mdc_splitter_fill(MdcSplitter *splitter, MdcRun *run);

#endif
