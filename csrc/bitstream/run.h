/* A run of consecutive coded pictures that owns its bytes: the unit of work that a thread can parse alone. */
#ifndef MDC_RUN_H
#define MDC_RUN_H

#include "bitstream/buffer.h"
#include "lanes/lanes.h"

typedef struct {
    MdcPicture picture;
    size_t bytes_offset, slices_offset;
    MdcCells cells;
} MdcRunEntry;

typedef struct {
    MdcRunEntry *entries;
    size_t count, capacity;
    size_t cell_count;
    size_t parsed, consumed; /* entries */
    MdcBuffer bytes, slices;
    MdcLaneJob *jobs;
    MdcLanes *lanes;
    int is_skimmed;  /* its pictures are only counted, as scout.h explains */
    size_t declined; /* pictures that the lanes left to the serial parser */
} MdcRun;

MdcRun *mdc_run_create(size_t capacity);
void mdc_run_destroy(MdcRun *run);

/* Empties a run and keeps its memory. */
void mdc_run_clear(MdcRun *run);

/* Copies a picture whose bytes are `size` long and not yet padded. Returns 0 if memory runs out. */
int mdc_run_add(MdcRun *run, const MdcPicture *picture, size_t size);
int mdc_run_is_full(const MdcRun *run);
const MdcPicture *mdc_run_picture(MdcRun *run, size_t index);

/* Parses every picture that is not yet parsed. It is safe beside any work on other runs. */
int mdc_run_parse(MdcRun *run);

#endif
