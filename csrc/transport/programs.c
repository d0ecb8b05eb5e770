#include "transport/programs.h"

#include <string.h>

#include "transport/pes.h"

enum { ASSOCIATION_TABLE = 0x00, MAP_TABLE = 0x02, STUFFING = 0xFF };
enum { LENGTH_END = 3, HEADER_SIZE = 8, CHECKSUM_SIZE = 4 };

int mdc_is_video_type(int stream_type)
{
    /* MPEG-4 Visual, H.264 and its further views, JPEG 2000, HEVC, VVC, AVS, Dirac, AVS2, AVS3, VC-1. */
    static const uint8_t others[] = {0x10, 0x1B, 0x20, 0x21, 0x24, 0x33, 0x42, 0xD1, 0xD2, 0xD4, 0xEA};
    return mdc_is_mpeg_video_type(stream_type) || memchr(others, stream_type, sizeof others);
}

static int word_at(const uint8_t *bytes)
{
    return bytes[0] << 8 | bytes[1];
}

static int pid_at(const uint8_t *bytes)
{
    return word_at(bytes) % MDC_PIDS;
}

static size_t length_at(const uint8_t *bytes)
{
    return (size_t)word_at(bytes) & 0xFFF;
}

uint32_t mdc_section_checksum(const uint8_t *bytes, size_t size)
{
    uint32_t remainder = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        remainder ^= (uint32_t)bytes[i] << 24;
        for (int bit = 0; bit < 8; bit++)
            remainder = remainder << 1 ^ (remainder >> 31 ? 0x04C11DB7 : 0);
    }
    return remainder;
}

/* Returns whether the section is valid and new, and then notes it. */
static int is_new_edition(const MdcPrograms *programs, MdcEdition *edition, const uint8_t *bytes, size_t size)
{
    uint32_t checksum;
    memcpy(&checksum, bytes + size - CHECKSUM_SIZE, sizeof checksum);
    if (edition->is_known && (programs->ignores_changes || edition->checksum == checksum))
        return 0;
    if (mdc_section_checksum(bytes, size))
        return 0;
    *edition = (MdcEdition){1, checksum};
    return 1;
}

MdcProgram *mdc_program_numbered(MdcPrograms *programs, int number)
{
    for (int i = 0; i < programs->count; i++)
        if (programs->programs[i].number == number)
            return &programs->programs[i];
    return NULL;
}

static void unlist(MdcPrograms *programs, const MdcProgram *program)
{
    for (int pid = 0; pid < MDC_PIDS; pid++)
        if (programs->listings[pid].program == program->number)
            programs->listings[pid] = (MdcListing){0};
}

static int names_program(const uint8_t *bytes, size_t size, const MdcProgram *program)
{
    for (size_t at = HEADER_SIZE; at + 4 <= size; at += 4)
        if (word_at(bytes + at) == program->number && pid_at(bytes + at + 2) == program->pid)
            return 1;
    return 0;
}

static void read_association(MdcPrograms *programs, const uint8_t *bytes, size_t size)
{
    const int section = bytes[6], last_section = bytes[7];
    for (int later = last_section + 1; later < 256; later++)
        programs->association_editions[later].is_known = 0;
    int kept = 0;
    for (int i = 0; i < programs->count; i++) {
        const MdcProgram program = programs->programs[i];
        programs->section_of[program.pid] = 0;
        if (program.named_by == section ? names_program(bytes, size, &program) : program.named_by <= last_section)
            programs->programs[kept++] = program;
        else if (program.edition.is_known)
            unlist(programs, &program);
    }
    programs->count = kept;
    for (size_t at = HEADER_SIZE; at + 4 <= size && programs->count < MDC_MOST_PROGRAMS; at += 4) {
        const MdcProgram program = {.number = word_at(bytes + at), .pid = pid_at(bytes + at + 2), .named_by = section};
        if (program.number && program.pid && !mdc_program_numbered(programs, program.number)) /* 0 is the network's */
            programs->programs[programs->count++] = program;
    }
    for (int i = 0; i < programs->count; i++) {
        programs->section_of[programs->programs[i].pid] = (uint16_t)(1 + i);
        programs->sections[1 + i].size = 0;
    }
}

int mdc_next_map_entry(const MdcSection *map, MdcMapEntry *entry)
{
    enum { PROGRAM_FIELDS = 4, STREAM_FIELDS = 5 };
    const size_t at = entry->end ? entry->end : HEADER_SIZE + PROGRAM_FIELDS + length_at(map->bytes + HEADER_SIZE + 2);
    if (at + STREAM_FIELDS > map->size)
        return 0;
    const size_t end = at + STREAM_FIELDS + length_at(map->bytes + at + 3);
    *entry = (MdcMapEntry){pid_at(map->bytes + at + 1), map->bytes[at], at, end < map->size ? end : map->size};
    return 1;
}

static void read_map(MdcPrograms *programs, MdcProgram *program, const uint8_t *bytes, size_t size)
{
    unlist(programs, program);
    memcpy(program->map.bytes, bytes, size);
    program->map.size = size;
    for (MdcMapEntry entry = {0}; mdc_next_map_entry(&program->map, &entry);) {
        MdcListing *const listing = &programs->listings[entry.pid];
        if (!listing->program) /* programs may share a stream */
            *listing = (MdcListing){(uint16_t)program->number, (uint8_t)entry.stream_type, ++programs->last_order};
    }
}

static void read_section(MdcPrograms *programs, int pid, const uint8_t *bytes, size_t size)
{
    if (size < HEADER_SIZE + CHECKSUM_SIZE || !(bytes[5] & 1)) /* current_next_indicator */
        return;
    if (!pid) {
        if (bytes[0] == ASSOCIATION_TABLE &&
            is_new_edition(programs, &programs->association_editions[bytes[6]], bytes, size))
            read_association(programs, bytes, size - CHECKSUM_SIZE);
        return;
    }
    MdcProgram *const program = bytes[0] == MAP_TABLE ? mdc_program_numbered(programs, word_at(bytes + 3)) : NULL;
    if (program && program->pid == pid && is_new_edition(programs, &program->edition, bytes, size))
        read_map(programs, program, bytes, size - CHECKSUM_SIZE);
}

/* Adds bytes to a section until it ends, and returns how many that took. One that has lost some fails its checksum. */
static size_t extend_section(MdcPrograms *programs, int pid, const uint8_t *bytes, size_t size)
{
    MdcSection *const section = &programs->sections[programs->section_of[pid]];
    for (size_t taken = 0; taken < size;) {
        section->bytes[section->size++] = bytes[taken++];
        if (section->size < LENGTH_END)
            continue;
        const size_t length = LENGTH_END + length_at(section->bytes + 1);
        if (length > MDC_LONGEST_SECTION) {
            section->size = 0;
            break;
        }
        if (section->size == length) {
            section->size = 0;
            read_section(programs, pid, section->bytes, length);
            return taken;
        }
    }
    return size;
}

int mdc_is_table_packet(const MdcPrograms *programs, const MdcPacket *packet)
{
    const int section = programs->section_of[packet->pid];
    if (!section)
        return !packet->pid;
    return packet->starts_unit ? !mdc_stream_id_of(packet) : programs->sections[section].size > 0;
}

void mdc_take_table_packet(MdcPrograms *programs, const MdcPacket *packet)
{
    MdcSection *const section = &programs->sections[programs->section_of[packet->pid]];
    const uint8_t *const bytes = packet->payload;
    if (!packet->starts_unit) {
        if (section->size)
            extend_section(programs, packet->pid, bytes, packet->size);
        return;
    }
    if (!packet->size || bytes[0] >= packet->size) /* pointer_field */
        return;
    if (section->size)
        extend_section(programs, packet->pid, bytes + 1, bytes[0]);
    section->size = 0;
    for (size_t at = 1 + (size_t)bytes[0]; at < packet->size && bytes[at] != STUFFING;)
        at += extend_section(programs, packet->pid, bytes + at, packet->size - at);
}
