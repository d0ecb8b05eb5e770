/* The hot loop: four cursors that each walk a grammar through a slice, and fill its records. */
#ifndef MDC_CURSORS_H
#define MDC_CURSORS_H

#include "lanes/grammar.h"
#include "lanes/steps.h"

#define MDC_LANES 4
#define MDC_STEPS_TO_A_CHECK 8

/* What damage can skip before a cursor is found to be past its limit. */
#define MDC_SPARE_RECORDS (33 * MDC_STEPS_TO_A_CHECK + 2)

/* What changes at every step. */
typedef struct {
    uint64_t window; /* the coming bits from the top, then a one whose place counts those taken since `next` */
    const MdcEdge *edge;
    int16_t *slot;
} MdcPosition;

typedef struct {
    MdcPosition position;
    const uint8_t *next;  /* its input is padded as for the bit reader */
    const int16_t *limit; /* the slot where the slice should end */
} MdcCursor;

MDC_INLINE int mdc_has_stopped(MdcPosition position, const MdcCursor *cursor)
{
    return position.edge->steps == mdc_steps.stop.steps || position.slot > cursor->limit;
}

/* Steps until a cursor has stopped. */
void mdc_advance_cursors(MdcCursor cursors[MDC_LANES]);

#endif
