/* Each function takes the node that follows its element, and returns the node that begins it. */
#include "lanes/grammar.h"

#include <assert.h>

#include "bitstream/headers.h"
#include "lanes/steps.h"

#define MOST_BLOCKS 8
#define SLOT_SIZE (ptrdiff_t)sizeof(int16_t)

MdcEdge mdc_slice_ended, mdc_slice_failed, mdc_idling;

typedef struct {
    const MdcStepTable *table; /* null for no node */
    MdcEdge *edges;
    int slot;
} Node;

typedef struct {
    MdcGrammar *grammar;
    MdcSyntax syntax;
    Node next_macroblock;
    Node patterns[2], intra_bodies[2]; /* by whether blocks have the lines of one field */
    Node vectors[2][3][2][2];          /* by two vectors, what follows, and whether forward and backward are to come */
} Builder;

void mdc_prepare_grammars(void)
{
    _Static_assert(sizeof(MdcEdge) <= MDC_EDGE_SIZE, "a step's edge offsets must leave room for an edge");
    mdc_build_steps();
    mdc_slice_ended = (MdcEdge){mdc_steps.stop.steps, &mdc_slice_ended, 0};
    mdc_slice_failed = (MdcEdge){mdc_steps.stop.steps, &mdc_slice_failed, 0};
    mdc_idling = (MdcEdge){mdc_steps.idle.steps, &mdc_idling, 0};
}

static Node new_node(Builder *builder, const MdcStepTable *table, int slot)
{
    MdcGrammar *const grammar = builder->grammar;
    const Node node = {table, grammar->edges + grammar->edge_count, slot};
    grammar->edge_count += (size_t)table->outcome_count;
    assert(grammar->edge_count <= MDC_MOST_EDGES);
    for (int i = 0; i < table->outcome_count; i++)
        node.edges[i] = mdc_slice_failed;
    return node;
}

static MdcEdge *edge_of(Node node, int outcome)
{
    for (int i = 0; i < node.table->outcome_count; i++)
        if (node.table->outcomes[i] == outcome)
            return &node.edges[i];
    return NULL;
}

static void join(Node from, int outcome, Node to)
{
    MdcEdge *const edge = edge_of(from, outcome);
    if (edge)
        *edge = (MdcEdge){to.table->steps, to.edges, (to.slot - from.slot) * SLOT_SIZE};
}

static Node single(Builder *builder, const MdcStepTable *table, int slot, Node after)
{
    const Node node = new_node(builder, table, slot);
    join(node, MDC_FOUND_ALL, after);
    return node;
}

/* A code that may leave the rest of its value to one of `tails`. Those have one outcome, and share its edge. */
static Node with_tails(Builder *builder, const MdcStepTable *table, const MdcStepTable *tails, int slot, Node after)
{
    const Node node = single(builder, table, slot, after);
    MdcEdge *const onwards = edge_of(node, MDC_FOUND_ALL);
    for (int i = 0; i < table->outcome_count; i++)
        if (table->outcomes[i] >= MDC_FOUND_NUMBER)
            node.edges[i] = (MdcEdge){tails[table->outcomes[i] - MDC_FOUND_NUMBER].steps, onwards, 0};
    return node;
}

static Node escaped_level(Builder *builder, int run, int slot, Node after)
{
    if (builder->syntax.mpeg2)
        return single(builder, run < MDC_LAST_RUN ? &mdc_steps.mpeg2_levels[run] : &mdc_steps.spare_level, slot, after);
    const Node node = single(builder, &mdc_steps.mpeg1_level, slot, after);
    for (int negative = 0; negative < 2; negative++)
        join(node, MDC_FOUND_LONG_LEVEL + negative,
             (Node){&mdc_steps.mpeg1_long_levels[negative], edge_of(node, MDC_FOUND_ALL), slot});
    return node;
}

/* The part of a block that nothing is wanted from. */
typedef struct {
    Node codes, escaped_level, spare_byte, after;
} Rest;

static void join_to_rest(Node node, const Rest *rest)
{
    join(node, MDC_FOUND_RUN + MDC_LAST_RUN, rest->codes);
    join(node, MDC_FOUND_ESCAPE + MDC_LAST_RUN, rest->escaped_level);
    join(node, MDC_FOUND_SPARE_BYTE, rest->spare_byte);
    join(node, MDC_FOUND_END_OF_BLOCK, rest->after);
}

static Rest rest_of_block(Builder *builder, int table_one, Node after)
{
    const Node codes = new_node(builder, &mdc_steps.coefficients[table_one].unwanted, MDC_SLOT_UNWANTED);
    const Node spare_byte = single(builder, &mdc_steps.spare_byte, MDC_SLOT_UNWANTED, codes);
    const Rest rest = {codes, escaped_level(builder, MDC_LAST_RUN, MDC_SLOT_UNWANTED, codes), spare_byte, after};
    join_to_rest(codes, &rest);
    return rest;
}

/* `following` says what reads on after each run. */
static Node wanted_code(Builder *builder, const MdcStepTable *table, const MdcStepTable *long_codes, int slot,
                        const Node following[MDC_LAST_RUN], const Rest *rest)
{
    const Node node = new_node(builder, table, slot), long_code = new_node(builder, long_codes, slot);
    join_to_rest(node, rest);
    join_to_rest(long_code, rest);
    join(node, MDC_FOUND_LONG_CODE, long_code);
    for (int run = 0; run < MDC_LAST_RUN; run++) {
        join(node, MDC_FOUND_RUN + run, following[run]);
        join(long_code, MDC_FOUND_RUN + run, following[run]);
        if (edge_of(node, MDC_FOUND_ESCAPE + run))
            join(node, MDC_FOUND_ESCAPE + run, escaped_level(builder, run, slot, following[run]));
    }
    return node;
}

/* A block's codes from scan position `first` on. `later_blocks` are those of its macroblock that follow it. */
static Node codes_of_block(Builder *builder, int first, int field_lines, int later_blocks, Node after)
{
    const int table_one = first && builder->syntax.intra_vlc_format;
    const MdcCoefficientTables *const tables = &mdc_steps.coefficients[table_one];
    const Rest rest = rest_of_block(builder, table_one, after);
    Node from[2 * MDC_LAST_RUN]; /* by position */
    for (int position = 0; position < 2 * MDC_LAST_RUN; position++)
        from[position] = rest.codes;
    for (int position = field_lines ? builder->syntax.vertical_position : 0; position >= first; position--) {
        const MdcStepTable *const table = position      ? &tables->field
                                          : field_lines ? &mdc_steps.first_field
                                                        : &mdc_steps.first_frame;
        const int slots = position ? MDC_SLOT_LATER_LEVELS + MOST_BLOCKS * (position - 1) : MDC_SLOT_LEVELS;
        from[position] = wanted_code(builder, table, field_lines ? &tables->long_field : &mdc_steps.long_frame,
                                     slots + later_blocks, from + position + 1, &rest);
    }
    return from[first];
}

static Node vector_component(Builder *builder, int vector, int backward, int axis, int skips_select, Node after)
{
    const MdcMotionTables *const tables = &mdc_steps.motion[builder->syntax.r_sizes[backward][axis]];
    return with_tails(builder, &tables->codes[skips_select], tables->residuals,
                      MDC_SLOT_DELTAS + 4 * vector + 2 * backward + axis, after);
}

static Node motion_vector(Builder *builder, int vector, int backward, int skips_select, Node after)
{
    const Node vertical = vector_component(builder, vector, backward, 1, 0, after);
    return vector_component(builder, vector, backward, 0, skips_select, vertical);
}

static Node dual_prime_vector(Builder *builder, Node after)
{
    for (int axis = 1; axis >= 0; axis--) {
        const Node differential = single(builder, &mdc_steps.dmvector, MDC_SLOT_DUAL_PRIME + axis, after);
        after = vector_component(builder, 0, 0, axis, 0, differential);
    }
    return after;
}

static Node concealment_vector(Builder *builder, Node after)
{
    const Node marker_bit = single(builder, &mdc_steps.spare_bit, MDC_SLOT_UNWANTED, after);
    return motion_vector(builder, 0, 0, builder->syntax.field_picture, marker_bit);
}

static int has_field_lines(const Builder *builder, int type)
{
    return builder->syntax.field_picture || type & MDC_MB_FIELD_DCT;
}

static void build_blocks(Builder *builder, int field_lines)
{
    const int count = builder->syntax.chroma_422 ? 8 : 6;
    Node intra = builder->next_macroblock, predicted = intra;
    for (int later = 0; later < count; later++)
        intra = with_tails(builder, &mdc_steps.dc_sizes[later < count - 4], mdc_steps.dc_differentials,
                           MDC_SLOT_LEVELS + later, codes_of_block(builder, 1, field_lines, later, intra));
    builder->intra_bodies[field_lines] =
        builder->syntax.concealment_vectors ? concealment_vector(builder, intra) : intra;
    if (builder->syntax.coding_type == MDC_I_PICTURE)
        return;
    const Node pattern = new_node(builder, &mdc_steps.patterns[builder->syntax.chroma_422], MDC_SLOT_PATTERN);
    join(pattern, MDC_FOUND_NUMBER, predicted);
    for (int later = 0; later < count; later++) {
        predicted = codes_of_block(builder, 0, field_lines, later, predicted);
        join(pattern, MDC_FOUND_NUMBER + later + 1, predicted);
    }
    builder->patterns[field_lines] = pattern;
}

/* What follows a non-intra macroblock's type and quantiser. */
static Node vectors_and_blocks(Builder *builder, int type)
{
    const int has_two = !!(type & MDC_TWO_VECTORS), field_picture = builder->syntax.field_picture;
    const int forward = !!(type & MDC_MB_FORWARD), coded = !!(type & MDC_MB_CODED);
    const int field_lines = coded && has_field_lines(builder, type);
    if (!(type & (MDC_MB_FORWARD | MDC_MB_BACKWARD)))
        return coded ? builder->patterns[field_lines] : builder->next_macroblock;
    if (type & MDC_DUAL_PRIME_VECTOR)
        return dual_prime_vector(builder, vectors_and_blocks(builder, type & ~MDC_MB_FORWARD));
    Node *const known = &builder->vectors[has_two][coded + field_lines][forward][!!(type & MDC_MB_BACKWARD)];
    if (known->table)
        return *known;
    Node node = vectors_and_blocks(builder, type & ~(forward ? MDC_MB_FORWARD : MDC_MB_BACKWARD));
    for (int vector = has_two; vector >= 0; vector--) {
        /* A frame's DC image is the mean of its fields, so only a field picture needs to know which is meant. */
        node = motion_vector(builder, vector, !forward, has_two && !field_picture, node);
        if (field_picture)
            node = single(builder, &mdc_steps.field_select, MDC_SLOT_FIELDS + 2 * vector + !forward, node);
    }
    return *known = node;
}

static Node in_later_record(const Builder *builder, Node node, int records)
{
    node.slot += records * (int)mdc_record_slots(&builder->syntax);
    return node;
}

void mdc_build_grammar(MdcGrammar *grammar, const MdcSyntax *syntax)
{
    Builder builder = {.grammar = grammar, .syntax = *syntax};
    const MdcTypeTables *const tables =
        &mdc_steps.types[syntax->coding_type - 1][syntax->field_modes + syntax->field_picture];
    grammar->edge_count = 0;
    const Node next = new_node(&builder, &tables->next_macroblock, MDC_SLOT_TYPE);
    const Node type = new_node(&builder, &tables->type, MDC_SLOT_TYPE);
    const Node address = new_node(&builder, &mdc_steps.address, MDC_SLOT_TYPE);
    builder.next_macroblock = in_later_record(&builder, next, 1);
    for (int field_lines = syntax->field_picture; field_lines <= syntax->field_modes; field_lines++)
        build_blocks(&builder, field_lines);

    for (int i = 0; i < tables->type.outcome_count; i++) {
        const int outcome = tables->type.outcomes[i], flags = outcome - MDC_FOUND_TYPE;
        if (outcome == MDC_FOUND_INVALID)
            continue;
        Node body = flags & MDC_MB_INTRA ? builder.intra_bodies[has_field_lines(&builder, flags)]
                                         : vectors_and_blocks(&builder, flags);
        if (flags & MDC_MB_QUANT)
            body = single(&builder, &mdc_steps.quantisers[syntax->q_scale_type], MDC_SLOT_QUANTISER, body);
        join(next, outcome, body);
        join(type, outcome, body);
    }
    *edge_of(next, MDC_FOUND_END_OF_SLICE) = mdc_slice_ended;
    join(next, MDC_FOUND_ADDRESS_CODE, address);
    join(address, MDC_FOUND_STUFFING, address);
    join(address, MDC_FOUND_ADDRESS_ESCAPE, in_later_record(&builder, address, 33));
    for (int skipped = 0; skipped < 33; skipped++)
        join(address, MDC_FOUND_NUMBER + skipped, in_later_record(&builder, type, skipped));
    grammar->start = (MdcEdge){type.table->steps, type.edges, type.slot * SLOT_SIZE};
}
