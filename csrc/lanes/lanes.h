/* Parses four slices at once, without a branch. A serial parser waits for each look-up and mispredicts the end of each
 * macroblock; here the other lanes fill the waits. It takes only pictures that are wholly regular, gives for them
 * the cells that the serial parser would, and leaves all others to that. */
#ifndef MDC_LANES_H
#define MDC_LANES_H

#include "bitstream/picture.h"

typedef struct {
    const MdcPicture *picture;
    MdcCells *cells; /* sized for the picture */
    int declined;    /* set if the cells are still to be filled */
} MdcLaneJob;

typedef struct MdcLanes MdcLanes;

/* Call once, after mdc_build_tables. */
void mdc_prepare_lanes(void);

/* `lanes` starts as null, and keeps memory from call to call. The jobs come back in another order. */
void mdc_lanes_parse(MdcLanes **lanes, MdcLaneJob *jobs, size_t count);
void mdc_lanes_destroy(MdcLanes *lanes);

#endif
