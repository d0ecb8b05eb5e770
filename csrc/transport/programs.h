/* The program association and program map tables (ISO/IEC 13818-1, 2.4.4): what each PID is said to carry. */
#ifndef MDC_TRANSPORT_PROGRAMS_H
#define MDC_TRANSPORT_PROGRAMS_H

#include "transport/packets.h"

#define MDC_MOST_PROGRAMS 256
#define MDC_LONGEST_SECTION 1024

typedef struct {
    uint16_t program; /* 0 while no table lists the PID */
    uint8_t stream_type;
    uint32_t order; /* in which the tables named it */
} MdcListing;

typedef struct {
    size_t size; /* so far; 0 between sections */
    uint8_t bytes[MDC_LONGEST_SECTION];
} MdcSection;

/* A section's checksum tells whether it has changed. Its version does not, where two recordings are joined. */
typedef struct {
    int is_known;
    uint32_t checksum;
} MdcEdition;

typedef struct {
    int number, pid; /* that of its map */
    int named_by;    /* a section of the association table */
    MdcEdition edition;
    MdcSection map; /* its latest, without the checksum */
} MdcProgram;

/* A stream in a program map: its entry there, with the descriptors. */
typedef struct {
    int pid, stream_type;
    size_t start, end;
} MdcMapEntry;

/* It starts as zeros. */
typedef struct {
    int ignores_changes;
    MdcListing listings[MDC_PIDS];
    uint32_t last_order;
    MdcProgram programs[MDC_MOST_PROGRAMS];
    int count;
    MdcEdition association_editions[256];
    uint16_t section_of[MDC_PIDS];              /* for a program map's PID, its place in `sections` */
    MdcSection sections[1 + MDC_MOST_PROGRAMS]; /* the first is the association table's */
} MdcPrograms;

/* Where recordings are joined, one's video may have the PID of the other's table; so the packet is looked at too. */
int mdc_is_table_packet(const MdcPrograms *programs, const MdcPacket *packet);
void mdc_take_table_packet(MdcPrograms *programs, const MdcPacket *packet);

/* Null if the tables have no such program. */
MdcProgram *mdc_program_numbered(MdcPrograms *programs, int number);

/* Steps `entry`, which starts as zeros, on to the map's next stream. Returns 0 after the last. */
int mdc_next_map_entry(const MdcSection *map, MdcMapEntry *entry);

/* The CRC that ends a section; 0 over a whole section that is intact. */
uint32_t mdc_section_checksum(const uint8_t *bytes, size_t size);

int mdc_is_video_type(int stream_type);

static inline int mdc_is_mpeg_video_type(int stream_type)
{
    return stream_type == 1 || stream_type == 2;
}

#endif
