/* The headers above the slice layer, with the standard's names. Only what DC images need is kept. */
#ifndef MDC_HEADERS_H
#define MDC_HEADERS_H

#include <stddef.h>
#include <stdint.h>

/* Every frame rate that a header can state has fields of a whole number of these ticks. */
#define MDC_TICKS_PER_SECOND 2880000

enum { MDC_LOST_PICTURE, MDC_I_PICTURE, MDC_P_PICTURE, MDC_B_PICTURE, MDC_D_PICTURE };
enum { MDC_TOP_FIELD = 1, MDC_BOTTOM_FIELD, MDC_FRAME };
enum { MDC_CHROMA_420 = 1, MDC_CHROMA_422, MDC_CHROMA_444 };

/* Of a quantiser matrix: the weights of the DC term and of the first vertical frequency. */
typedef struct {
    uint8_t dc, vertical;
} MdcWeights;

typedef struct {
    int mpeg2, scalable;
    int width, height;
    int frame_rate_code, frame_rate_extension_n, frame_rate_extension_d;
    int progressive_sequence, chroma_format, low_delay;
    MdcWeights intra_weights[2], non_intra_weights[2]; /* luma, chroma */
} MdcSequence;

typedef struct {
    int64_t time_code; /* in frames, or -1 */
    int closed_gop, broken_link, drop_frame;
} MdcGroup;

typedef struct {
    int temporal_reference, coding_type;
    int full_pel[2], f_code[2][2]; /* forward and backward; horizontal and vertical */
    int extended;
    int intra_dc_precision, structure, top_field_first, frame_pred_frame_dct, concealment_motion_vectors;
    int q_scale_type, intra_vlc_format, alternate_scan, repeat_first_field;
    int64_t decoding_time; /* in ticks, from the header of the packet that holds the picture */
} MdcPictureHeader;

/* Each takes the bytes after a start code. If they are invalid, it returns 0 and changes nothing. */
int mdc_parse_sequence_header(MdcSequence *sequence, const uint8_t *bytes, size_t size);
int mdc_parse_sequence_extension(MdcSequence *sequence, const uint8_t *bytes, size_t size);
int mdc_parse_group_header(MdcGroup *group, const MdcSequence *sequence, const uint8_t *bytes, size_t size);
int mdc_parse_picture_header(MdcPictureHeader *picture, const uint8_t *bytes, size_t size);
int mdc_parse_picture_extension(MdcPictureHeader *picture, MdcSequence *sequence, const uint8_t *bytes, size_t size);

int mdc_macroblock_columns(const MdcSequence *sequence);
int mdc_macroblock_rows(const MdcSequence *sequence);
size_t mdc_cell_count(const MdcSequence *sequence);
int64_t mdc_field_ticks(const MdcSequence *sequence);
int mdc_displayed_fields(const MdcSequence *sequence, const MdcPictureHeader *picture);

#endif
