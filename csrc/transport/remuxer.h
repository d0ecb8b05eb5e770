/* Writes one program as a transport stream of its own, for FFmpeg: its video and tracks keep their first PIDs wherever
 * they move, under tables that never change. So FFmpeg has nothing to choose or to follow.
 *
 * A packet goes to the slot that its position in the source gives, and null packets fill the rest. A position in the
 * output thus leads back to the source, and either can be sought in. */
#ifndef MDC_TRANSPORT_REMUXER_H
#define MDC_TRANSPORT_REMUXER_H

#include "transport/pes.h"
#include "transport/programs.h"

/* The most that `mdc_remuxer_tables` writes. */
#define MDC_TABLES_SIZE (8 * MDC_PACKET_SIZE)

typedef struct {
    MdcBuffer slots;
    int64_t first_slot;

    int video_pid, counter;
    int last_was_padded, follows_tables;
    int64_t last_time, last_step;

    int keeps_tracks;
    MdcSection map;                 /* the program's first; empty if there are no tables */
    uint16_t output_pids[MDC_PIDS]; /* for each PID that carries a track now */
    int lost_track;                 /* the last PID with audio that no track of the output can take */
} MdcRemuxer;

/* Starts the output at this position of the source. `map` is a program map section without its checksum, or empty.
 * Without `keeps_tracks`, only the video is written. Null if memory runs out. */
MdcRemuxer *mdc_remuxer_create(int64_t position, int video_pid, const uint8_t *map, size_t map_size, int keeps_tracks);
void mdc_remuxer_destroy(MdcRemuxer *remuxer);

/* Writes the tables that go in front of the slots, and fills MDC_TABLES_SIZE bytes up with null packets. */
void mdc_remuxer_tables(const MdcRemuxer *remuxer, uint8_t *output);

/* Gives each of the first tracks its successor in the program's latest map. */
void mdc_remuxer_follow_map(MdcRemuxer *remuxer, const MdcSection *map);

MdcStatus mdc_remux_video(MdcRemuxer *remuxer, MdcPesReader *reader, const MdcPacket *packet, MdcPesTrouble *trouble);
MdcStatus mdc_remux_track(MdcRemuxer *remuxer, const MdcPacket *packet);

/* Fills `slots` up to this position of the source, and returns how many of their bytes lie before it; or -1 if memory
 * runs out. The caller takes those, and then drops them. */
int64_t mdc_remuxer_fill(MdcRemuxer *remuxer, int64_t position);
void mdc_remuxer_drop(MdcRemuxer *remuxer, size_t size);

#endif
