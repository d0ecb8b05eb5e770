/* A frame under construction or waiting to be shown, and its conversion to the caller's arrays. */
#ifndef MDC_FRAME_H
#define MDC_FRAME_H

#include "bitstream/losses.h"
#include "bitstream/picture.h"
#include "kernels/resample.h"

typedef struct {
    int32_t image, fields[2]; /* offsets of its DC images; a frame picture's fields are its image */
    int16_t *motion;          /* for each macroblock: forward and backward, x and y, in quarter pixels */
    uint8_t *type, *quantiser;
    int coding_type, concealed, faulty;
    int64_t coded_bytes;
    MdcExtent extent; /* of its picture, or of both fields */
    MdcFramePlace place;
    int64_t shown_at; /* its timestamp, or what stands for one */
    int hidden;
    int is_skimmed; /* it has no image or macroblocks, and their places in the output are left as they are */
    int splice; /* 0, unless it is the I frame after a broken link: then 1 more than the frames that the break spoils */
} MdcFrame;

typedef struct {
    int width, height;
    int chroma_422;
    int columns, rows; /* of coded macroblocks */
} MdcGeometry;

/* Arrays with room for `capacity` frames, shaped as in Batch. `timestamps`, `splices` and `extents` may be null. */
typedef struct {
    uint8_t *y, *cb, *cr, *macroblock_type, *quantiser;
    float *motion, *damage;
    uint32_t *picture_type;
    int64_t *bits, *durations, *timestamps;
    uint8_t *splices;
    MdcExtent *extents;
    size_t count, capacity;
} MdcOutput;

/* Converts frames of one geometry to arrays of another, which is that of the video's first picture. */
typedef struct {
    MdcGeometry coded, shown;
    MdcResamplePlan *luma_plan, *chroma_plan; /* null unless the sizes differ */
    uint8_t *planes;
} MdcExporter;

MdcGeometry mdc_geometry_of(const MdcSequence *sequence);

/* Keeps the vectors, types and quantisers of a frame picture or of one field. */
void mdc_frame_keep_macroblocks(MdcFrame *frame, const MdcCells *cells, int structure);

/* Returns 0 if memory runs out. */
int mdc_exporter_configure(MdcExporter *exporter, MdcGeometry coded, MdcGeometry shown);
void mdc_exporter_free(MdcExporter *exporter);

/* Appends a frame; or, if `stand_in`, its picture in place of a lost frame's. */
void mdc_export(const MdcExporter *exporter, const MdcFrame *frame, const int16_t *images, int stand_in,
                MdcOutput *output);

#endif
