#include "lanes/syntax.h"

#include "bitstream/tables.h"

int mdc_suits_lanes(const MdcPicture *picture)
{
    const MdcPictureHeader *const header = &picture->header;
    return picture->slice_count && header->coding_type != MDC_D_PICTURE &&
           (picture->sequence.mpeg2 || !header->extended);
}

MdcSyntax mdc_syntax_of(const MdcPicture *picture)
{
    const MdcPictureHeader *const header = &picture->header;
    MdcSyntax syntax = {
        .coding_type = (uint8_t)header->coding_type,
        .mpeg2 = (uint8_t)picture->sequence.mpeg2,
        .field_modes = !header->frame_pred_frame_dct,
        .field_picture = header->structure != MDC_FRAME,
        .concealment_vectors = (uint8_t)header->concealment_motion_vectors,
        .chroma_422 = picture->sequence.mpeg2 && picture->sequence.chroma_format == MDC_CHROMA_422,
        .intra_vlc_format = (uint8_t)header->intra_vlc_format,
        .q_scale_type = (uint8_t)header->q_scale_type,
        .vertical_position = header->alternate_scan ? 1 : 2,
    };
    const int directions =
        header->coding_type == MDC_I_PICTURE ? syntax.concealment_vectors : header->coding_type - MDC_I_PICTURE;
    for (int backward = 0; backward < directions; backward++) {
        syntax.full_pel[backward] = (uint8_t)header->full_pel[backward];
        for (int axis = 0; axis < 2; axis++)
            syntax.r_sizes[backward][axis] = (uint8_t)mdc_r_size(header->f_code[backward][axis]);
    }
    return syntax;
}
