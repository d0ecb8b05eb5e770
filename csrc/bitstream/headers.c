#include "bitstream/headers.h"

#include "bitstream/bits.h"

enum { SEQUENCE_EXTENSION = 1, QUANT_MATRIX_EXTENSION = 3, SEQUENCE_SCALABLE_EXTENSION = 5 };
enum { PICTURE_CODING_EXTENSION = 8 };
enum { LONGEST_HEADER = 4 * 64 + 2 };

/* Codes 9 to 13 are not in the standard: they are the low rates of the Xing encoder and of libmpeg3. */
static const struct {
    int frames, seconds;
} frame_rates[16] = {
    {25, 1}, {24000, 1001}, {24, 1}, {25, 1}, {30000, 1001}, {30, 1}, {50, 1}, {60000, 1001},
    {60, 1}, {15, 1},       {5, 1},  {10, 1}, {12, 1},       {15, 1}, {25, 1}, {25, 1},
};

typedef struct {
    uint8_t bytes[LONGEST_HEADER + 16];
    size_t size;
    MdcBits bits;
} Header;

static MdcBits *open_header(Header *header, const uint8_t *bytes, size_t size)
{
    header->size = size < LONGEST_HEADER ? size : LONGEST_HEADER;
    memset(header->bytes, 0, sizeof header->bytes);
    memcpy(header->bytes, bytes, header->size);
    header->bits = mdc_bits_at(header->bytes);
    return &header->bits;
}

static int is_whole(const Header *header)
{
    return mdc_bits_since(&header->bits, header->bytes) <= header->size * 8;
}

static int field(MdcBits *bits, unsigned count)
{
    return (int)mdc_read(bits, count);
}

/* A matrix comes in zigzag order whatever the scan, so the first vertical frequency is its third weight. */
static void load_matrix(MdcBits *bits, MdcWeights *first, MdcWeights *last)
{
    if (!field(bits, 1))
        return;
    uint8_t matrix[64];
    for (int i = 0; i < 64; i++)
        matrix[i] = (uint8_t)field(bits, 8);
    *first = *last = (MdcWeights){matrix[0], matrix[2]};
}

int mdc_parse_sequence_header(MdcSequence *sequence, const uint8_t *bytes, size_t size)
{
    Header header;
    MdcBits *const bits = open_header(&header, bytes, size);
    MdcSequence parsed = {
        .progressive_sequence = 1,
        .chroma_format = MDC_CHROMA_420,
        .intra_weights = {{8, 16}, {8, 16}},
        .non_intra_weights = {{16, 16}, {16, 16}},
    };
    parsed.width = field(bits, 12);
    parsed.height = field(bits, 12);
    field(bits, 4); /* aspect_ratio_information */
    parsed.frame_rate_code = field(bits, 4);
    field(bits, 18); /* bit_rate_value */
    const int marker = field(bits, 1);
    field(bits, 11); /* vbv_buffer_size_value, constrained_parameters_flag */
    load_matrix(bits, &parsed.intra_weights[0], &parsed.intra_weights[1]);
    load_matrix(bits, &parsed.non_intra_weights[0], &parsed.non_intra_weights[1]);
    if (!marker || !is_whole(&header))
        return 0;
    *sequence = parsed;
    return 1;
}

int mdc_parse_sequence_extension(MdcSequence *sequence, const uint8_t *bytes, size_t size)
{
    Header header;
    MdcBits *const bits = open_header(&header, bytes, size);
    MdcSequence parsed = *sequence;
    const int identifier = field(bits, 4);
    if (identifier == SEQUENCE_SCALABLE_EXTENSION) {
        parsed.scalable = 1;
    } else if (identifier == SEQUENCE_EXTENSION) {
        parsed.mpeg2 = 1;
        field(bits, 8); /* profile_and_level_indication */
        parsed.progressive_sequence = field(bits, 1);
        parsed.chroma_format = field(bits, 2);
        parsed.width |= field(bits, 2) << 12;
        parsed.height |= field(bits, 2) << 12;
        field(bits, 21); /* bit_rate_extension, marker_bit, vbv_buffer_size_extension */
        parsed.low_delay = field(bits, 1);
        parsed.frame_rate_extension_n = field(bits, 2);
        parsed.frame_rate_extension_d = field(bits, 5);
    }
    if (!parsed.chroma_format || !is_whole(&header))
        return 0;
    *sequence = parsed;
    return 1;
}

int mdc_parse_group_header(MdcGroup *group, const MdcSequence *sequence, const uint8_t *bytes, size_t size)
{
    Header header;
    MdcBits *const bits = open_header(&header, bytes, size);
    const int drop_frame = field(bits, 1), hours = field(bits, 5), minutes = 60 * hours + field(bits, 6);
    const int marker = field(bits, 1), seconds = 60 * minutes + field(bits, 6), pictures = field(bits, 6);
    const int closed_gop = field(bits, 1), broken_link = field(bits, 1);
    if (!is_whole(&header))
        return 0;
    const int64_t ticks = mdc_field_ticks(sequence), rate = (MDC_TICKS_PER_SECOND + ticks) / (2 * ticks);
    const int64_t dropped = drop_frame ? rate / 15 * (minutes - minutes / 10) : 0;
    *group = (MdcGroup){marker ? rate * seconds + pictures - dropped : -1, closed_gop, broken_link, drop_frame};
    return 1;
}

int mdc_parse_picture_header(MdcPictureHeader *picture, const uint8_t *bytes, size_t size)
{
    Header header;
    MdcBits *const bits = open_header(&header, bytes, size);
    MdcPictureHeader parsed = {.structure = MDC_FRAME, .frame_pred_frame_dct = 1};
    parsed.temporal_reference = field(bits, 10);
    parsed.coding_type = field(bits, 3);
    field(bits, 16); /* vbv_delay */
    const int directions = parsed.coding_type == MDC_B_PICTURE ? 2 : parsed.coding_type == MDC_P_PICTURE;
    for (int direction = 0; direction < directions; direction++) {
        parsed.full_pel[direction] = field(bits, 1);
        parsed.f_code[direction][0] = parsed.f_code[direction][1] = field(bits, 3);
    }
    if (parsed.coding_type < MDC_I_PICTURE || parsed.coding_type > MDC_D_PICTURE || !is_whole(&header))
        return 0;
    *picture = parsed;
    return 1;
}

static void parse_coding_extension(MdcPictureHeader *picture, MdcBits *bits)
{
    picture->extended = 1;
    for (int direction = 0; direction < 2; direction++) {
        picture->full_pel[direction] = 0;
        picture->f_code[direction][0] = field(bits, 4);
        picture->f_code[direction][1] = field(bits, 4);
    }
    picture->intra_dc_precision = field(bits, 2);
    picture->structure = field(bits, 2);
    picture->top_field_first = field(bits, 1);
    picture->frame_pred_frame_dct = field(bits, 1) && picture->structure == MDC_FRAME;
    picture->concealment_motion_vectors = field(bits, 1);
    picture->q_scale_type = field(bits, 1);
    picture->intra_vlc_format = field(bits, 1);
    picture->alternate_scan = field(bits, 1);
    picture->repeat_first_field = field(bits, 1);
}

int mdc_parse_picture_extension(MdcPictureHeader *picture, MdcSequence *sequence, const uint8_t *bytes, size_t size)
{
    Header header;
    MdcBits *const bits = open_header(&header, bytes, size);
    MdcPictureHeader parsed = *picture;
    MdcSequence weighted = *sequence;
    const int identifier = field(bits, 4);
    if (identifier == PICTURE_CODING_EXTENSION && !picture->extended) {
        parse_coding_extension(&parsed, bits);
    } else if (identifier == QUANT_MATRIX_EXTENSION) {
        load_matrix(bits, &weighted.intra_weights[0], &weighted.intra_weights[1]);
        load_matrix(bits, &weighted.non_intra_weights[0], &weighted.non_intra_weights[1]);
        load_matrix(bits, &weighted.intra_weights[1], &weighted.intra_weights[1]);
        load_matrix(bits, &weighted.non_intra_weights[1], &weighted.non_intra_weights[1]);
    }
    if (!parsed.structure || !is_whole(&header))
        return 0;
    *picture = parsed;
    *sequence = weighted;
    return 1;
}

int mdc_macroblock_columns(const MdcSequence *sequence)
{
    return (sequence->width + 15) / 16;
}

int mdc_macroblock_rows(const MdcSequence *sequence)
{
    return sequence->progressive_sequence ? (sequence->height + 15) / 16 : (sequence->height + 31) / 32 * 2;
}

size_t mdc_cell_count(const MdcSequence *sequence)
{
    return (size_t)mdc_macroblock_columns(sequence) * (size_t)mdc_macroblock_rows(sequence);
}

int64_t mdc_field_ticks(const MdcSequence *sequence)
{
    const int code = sequence->frame_rate_code;
    const int64_t seconds = frame_rates[code].seconds * (sequence->frame_rate_extension_d + 1);
    return MDC_TICKS_PER_SECOND * seconds / (2 * frame_rates[code].frames * (sequence->frame_rate_extension_n + 1));
}

int mdc_displayed_fields(const MdcSequence *sequence, const MdcPictureHeader *picture)
{
    if (!picture->repeat_first_field || picture->structure != MDC_FRAME)
        return 2;
    if (!sequence->progressive_sequence)
        return 3;
    return picture->top_field_first ? 6 : 4;
}
