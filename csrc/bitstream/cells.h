/* Storage for a picture's cells. */
#ifndef MDC_CELLS_H
#define MDC_CELLS_H

#include "bitstream/picture.h"

/* Sizes zero-initialised or used cells for a picture. Returns 0 if memory runs out. */
int mdc_cells_resize(MdcCells *cells, const MdcSequence *sequence);

/* Leaves no vectors and no residuals. */
void mdc_cells_clear(MdcCells *cells);
void mdc_cells_free(MdcCells *cells);

/* Makes the macroblocks from `first` up to `end` copies of the previous reference picture. */
void mdc_cells_conceal(MdcCells *cells, int structure, int first, int end);

#endif
