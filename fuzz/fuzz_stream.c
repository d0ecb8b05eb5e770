/* A libFuzzer target for the demultiplexers, the parser and the features. The last two bytes of an input also choose
 * the options, and one choice reads it twice, with the scalar code and with vectors, and in different pieces, and
 * demands the same result. */
#include <stdlib.h>

#include "bitstream/tables.h"
#include "lanes/lanes.h"
#include "pipeline.h"

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    mdc_build_tables();
    mdc_prepare_lanes();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size < 4)
        return 0;
    const unsigned choice = bytes[size - 1], other = bytes[size - 2];
    PipelineOptions options = {
        .container = container_of(bytes, size),
        .piece_size = choice & 1 ? 1 + other : 4096,
        .run_size = 1 + other % 7,
        .batch_size = 1 + other % 5,
        .most_frames = 80,
        .most_cells = 400,
        .describe_every = (choice & 14) == 2 ? 16 : 0,
        .skims = (choice & 14) == 4 && (choice & 96) != 96, /* what it leaves in the arrays is arbitrary */
        .hashes_all = (choice & 96) == 96,
    };
    const MdcCpuLevel level = choice & 16 ? MDC_CPU_PLAIN : MDC_CPU_AVX512;
    mdc_limit_cpu_level(choice & 128 ? MDC_CPU_SCALAR : level);
    const uint64_t hash = run_pipeline(bytes, size, options);
    if ((choice & 96) == 96) {
        mdc_limit_cpu_level(choice & 128 ? level : MDC_CPU_SCALAR);
        options.piece_size = 1 << 16;
        options.batch_size = 8;
        options.parse_ahead = 1;
        if (run_pipeline(bytes, size, options) != hash)
            abort();
    }
    return 0;
}
