#include "bitstream/residuals.h"

#include <stdlib.h>

#include "bitstream/coefficients.h"
#include "kernels/twins.h"

/* A DC coefficient is eight times its block's mean. */
#define DC_TO_SAMPLE (1 << (MDC_FRACTION_BITS - 3))

static MdcFieldLayout field_layout(const MdcPicture *picture, int columns)
{
    const int frame = picture->header.structure == MDC_FRAME, cell_below = 8 * columns;
    MdcFieldLayout layout = {.shift = frame};
    for (int block = 0; block < 8; block++) {
        if (block >= 4 && picture->sequence.chroma_format == MDC_CHROMA_420) {
            layout.upper[block] = block;
            layout.lower[block] = frame ? block : block + cell_below;
        } else {
            layout.upper[block] = (block & ~2) + (!frame && block & 2 ? cell_below : 0);
            layout.lower[block] = layout.upper[block] + 2;
        }
    }
    return layout;
}

void mdc_residuals_start(MdcResiduals *residuals, const MdcPicture *picture, MdcCells *cells)
{
    residuals->frame_blocks.count = residuals->field_blocks.count = 0;
    residuals->field_layout = field_layout(picture, cells->columns);
    residuals->picture = picture;
    residuals->samples = (int16_t *)(void *)cells->residual;
}

MDC_INLINE int dequantise(int level, int scale, int intra, int mpeg1)
{
    int magnitude = (2 * abs(level) + !intra) * scale >> 5;
    if (mpeg1)
        magnitude = (magnitude - 1) | 1;
    magnitude = magnitude < 2047 ? magnitude : 2047;
    return (level < 0 ? -magnitude : magnitude) & -(level != 0);
}

MDC_INLINE MdcBits bits_of(uint64_t head)
{
    return (MdcBits){NULL, head, 64};
}

/* Look-ups and stores take one block at a time. The arithmetic between them has loops of its own, to be vectorised. */
MDC_INLINE void add_frame_blocks(MdcResiduals *residuals, int mpeg1)
{
    MdcBlockList *const list = &residuals->frame_blocks;
    const MdcWeights *const weights = residuals->picture->sequence.non_intra_weights;
    const int luma_weight = weights[0].dc, chroma_weight = weights[1].dc;
    const size_t count = list->count, padded = (count + 7) / 8 * 8;
    int32_t values[MDC_BLOCK_LIST_SIZE + 16];
    for (size_t i = count; i < padded; i++)
        list->heads[i] = list->places[i] = 0;
    for (size_t i = 0; i < padded; i++)
        values[i] = (int32_t)mdc_coefficient_index(list->heads[i], 1);
    MDC_UNROLL
    for (size_t i = 0; i < count; i++) {
        values[i] = mdc_tables.dc_level[values[i]];
        if (MDC_UNLIKELY(values[i] == MDC_LEVEL_IS_LONG)) {
            MdcBits bits = bits_of(list->heads[i]);
            const MdcCoefficient escaped = mdc_take_coefficient(&bits, 0, 1, mpeg1);
            values[i] = escaped.run ? 0 : escaped.level;
        }
    }
    for (size_t i = 0; i < padded; i++) {
        const int scale = (list->places[i] & 4 ? chroma_weight : luma_weight) * (int)(list->places[i] >> 24);
        values[i] = dequantise(values[i], scale, 0, mpeg1) * DC_TO_SAMPLE;
    }
    int16_t *const samples = residuals->samples;
    MDC_UNROLL
    for (size_t i = 0; i < count; i++)
        samples[list->places[i] & (MDC_PLACE_INTRA - 1)] = (int16_t)values[i];
}

MDC_INLINE MdcFieldLevels read_field_levels(const uint8_t *bytes, uint64_t position, int intra,
                                            const MdcPictureHeader *header)
{
    MdcBits bits = mdc_bits_at(bytes + position / 8);
    mdc_skip(&bits, position % 8);
    const int kind = intra ? 1 + header->intra_vlc_format : 0;
    const MdcShortLevels known = mdc_tables.field_levels[header->alternate_scan][kind][mdc_peek(&bits, MDC_FIELD_BITS)];
    if (!MDC_UNLIKELY(known.mean == MDC_LEVEL_IS_LONG))
        return (MdcFieldLevels){known.mean, known.vertical};
    return mdc_take_field_levels(&bits, kind, header->alternate_scan);
}

MDC_INLINE void add_field_blocks(MdcResiduals *residuals)
{
    const MdcBlockList *const list = &residuals->field_blocks;
    const MdcFieldLayout *const layout = &residuals->field_layout;
    const MdcSequence *const sequence = &residuals->picture->sequence;
    const MdcPictureHeader header = residuals->picture->header;
    const MdcWeights weights[4] = {sequence->non_intra_weights[0], sequence->non_intra_weights[1],
                                   sequence->intra_weights[0], sequence->intra_weights[1]};
    const size_t count = list->count;
    int32_t means[MDC_BLOCK_LIST_SIZE + 16], tilts[MDC_BLOCK_LIST_SIZE + 16];
    int32_t scales[MDC_BLOCK_LIST_SIZE + 16];
    for (size_t i = 0; i < count; i++) {
        const int intra = !!(list->places[i] & MDC_PLACE_INTRA);
        const MdcFieldLevels levels = read_field_levels(residuals->picture->bytes, list->heads[i], intra, &header);
        const MdcWeights weight = weights[2 * intra + (list->places[i] >> 2 & 1)];
        means[i] = levels.mean;
        tilts[i] = levels.vertical;
        scales[i] = weight.dc << 8 | weight.vertical;
    }
    const int shift = layout->shift;
    for (size_t i = 0; i < count; i++) {
        const int intra = !!(list->places[i] & MDC_PLACE_INTRA), quantiser = (int)(list->places[i] >> 24);
        const int mean = dequantise(means[i], (scales[i] >> 8) * quantiser, intra, 0) * DC_TO_SAMPLE;
        const int tilt =
            dequantise(tilts[i], (scales[i] & 255) * quantiser, intra, 0) * MDC_TILT_IN_QUARTER_SAMPLES / 4;
        means[i] = (mean + tilt) >> shift;
        tilts[i] = (mean - tilt) >> shift;
    }
    for (size_t i = 0; i < count; i++) {
        int16_t *const cell = residuals->samples + (list->places[i] & (MDC_PLACE_INTRA - 8));
        int16_t *const upper = cell + layout->upper[list->places[i] & 7], *const lower =
                                                                              cell + layout->lower[list->places[i] & 7];
        *upper = (int16_t)(*upper + means[i]);
        *lower = (int16_t)(*lower + tilts[i]);
    }
}

MDC_INLINE void flush(MdcResiduals *residuals)
{
    if (residuals->picture->sequence.mpeg2)
        add_frame_blocks(residuals, 0);
    else
        add_frame_blocks(residuals, 1);
    add_field_blocks(residuals);
    residuals->frame_blocks.count = residuals->field_blocks.count = 0;
}

MDC_DEFINE_TWINS(mdc_residuals_flush, flush, (MdcResiduals * residuals), (residuals))
