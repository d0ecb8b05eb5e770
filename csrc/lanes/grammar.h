/* The macroblock and block layers as a graph. A node is a step table and the slot that gets its values; each of the
 * table's outcomes has an edge to the node that reads on. Counting blocks or vectors is a path through the graph. */
#ifndef MDC_GRAMMAR_H
#define MDC_GRAMMAR_H

#include "lanes/syntax.h"

#define MDC_MOST_EDGES 2600

/* It holds all about the node that it leads to, which saves the step a load that it would have to wait for. */
typedef struct MdcEdge {
    const uint8_t *steps;
    const struct MdcEdge *edges;
    ptrdiff_t advance; /* bytes, from the slot of the node before; it is what moves on to the next record */
} MdcEdge;

typedef struct {
    MdcEdge start; /* from a record's first slot to macroblock_type */
    size_t edge_count;
    MdcEdge edges[MDC_MOST_EDGES];
} MdcGrammar;

/* Loops that take no bits. The first is reached at the type slot of the record after a slice's last; the third is for a
 * lane without work, and does not count as a stop. */
extern MdcEdge mdc_slice_ended, mdc_slice_failed, mdc_idling;

/* Call once, before any grammar is built. */
void mdc_prepare_grammars(void);

void mdc_build_grammar(MdcGrammar *grammar, const MdcSyntax *syntax);

#endif
