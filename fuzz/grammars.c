/* Builds the lanes' grammar for every kind of picture. A release has no assertions, so its room is checked here. */
#include <stdio.h>

#include "bitstream/tables.h"
#include "lanes/grammar.h"
#include "lanes/lanes.h"

int main(void)
{
    static MdcGrammar grammar;
    size_t most = 0;
    mdc_build_tables();
    mdc_prepare_lanes();
    for (uint8_t coding_type = MDC_I_PICTURE; coding_type <= MDC_B_PICTURE; coding_type++) {
        for (uint8_t r_size = 0; r_size < MDC_R_SIZES; r_size++) {
            for (int options = -1; options < 64; options++) { /* the first is MPEG-1 */
                const uint8_t mpeg2 = options >= 0;
                const MdcSyntax syntax = {
                    .coding_type = coding_type,
                    .mpeg2 = mpeg2,
                    .field_modes = mpeg2 && options & (1 | 16),
                    .field_picture = mpeg2 && options & 16,
                    .concealment_vectors = mpeg2 && options & 32,
                    .chroma_422 = mpeg2 && options & 2,
                    .intra_vlc_format = mpeg2 && options & 4,
                    .vertical_position = options & 8 ? 2 : 1,
                    .r_sizes = {{r_size, r_size}, {r_size, r_size}},
                };
                mdc_build_grammar(&grammar, &syntax);
                most = grammar.edge_count > most ? grammar.edge_count : most;
            }
        }
    }
    printf("the largest grammar has %zu edges of %d\n", most, MDC_MOST_EDGES);
    return most > MDC_MOST_EDGES;
}
