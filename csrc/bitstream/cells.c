#include "bitstream/cells.h"

#include <stdlib.h>
#include <string.h>

int mdc_cells_resize(MdcCells *cells, const MdcSequence *sequence)
{
    const size_t count = mdc_cell_count(sequence);
    if (count != cells->capacity) {
        mdc_cells_free(cells);
        if (!(cells->memory = malloc(count * (sizeof *cells->motion + sizeof *cells->residual + 3))))
            return 0;
        cells->capacity = count;
    }
    cells->columns = mdc_macroblock_columns(sequence);
    cells->rows = mdc_macroblock_rows(sequence);
    cells->motion = cells->memory;
    cells->residual = (MdcCellResidual *)(void *)(cells->motion + count);
    cells->reference_fields = (uint8_t *)(cells->residual + count);
    cells->type = cells->reference_fields + count;
    cells->quantiser = cells->type + count;
    cells->concealed = cells->faulty = cells->followed_by_orphans = 0;
    return 1;
}

void mdc_cells_clear(MdcCells *cells)
{
    memset(cells->memory, 0, (size_t)(cells->type - (uint8_t *)cells->memory));
}

void mdc_cells_free(MdcCells *cells)
{
    free(cells->memory);
    *cells = (MdcCells){0};
}

static void conceal_cell(MdcCells *cells, int cell, int bottom_field)
{
    cells->motion[cell] = (MdcCellMotion){0};
    cells->residual[cell] = (MdcCellResidual){0};
    cells->type[cell] = MDC_MB_CONCEALED | MDC_MB_FORWARD;
    cells->quantiser[cell] = 0;
    cells->reference_fields[cell] = bottom_field ? 15 : 0;
    cells->concealed++;
}

void mdc_cells_conceal(MdcCells *cells, int structure, int first, int end)
{
    for (int address = first; address < end; address++) {
        if (structure == MDC_FRAME) {
            conceal_cell(cells, address, 0);
        } else {
            const int upper = address + address / cells->columns * cells->columns;
            conceal_cell(cells, upper, structure == MDC_BOTTOM_FIELD);
            conceal_cell(cells, upper + cells->columns, structure == MDC_BOTTOM_FIELD);
        }
    }
}
