/* Prints a hash of every byte of every array that each file gives, to compare one processor with another. The first
 * argument is "scalar" for the serial parser and the scalar kernels, or "best". */
#include <inttypes.h>
#include <string.h>

#include "bitstream/tables.h"
#include "lanes/lanes.h"
#include "whole_files.h"

int main(int count, char **arguments)
{
    if (count < 3)
        return 2;
    mdc_build_tables();
    mdc_prepare_lanes();
    if (!strcmp(arguments[1], "scalar"))
        mdc_limit_cpu_level(MDC_CPU_SCALAR);
    int empty = 0;
    for (int i = 2; i < count; i++) {
        size_t size;
        const uint8_t *const bytes = read_file(arguments[i], &size);
        PipelineOptions options = whole_file_options(bytes, size);
        options.describe_every = 1;
        options.hashes_all = 1;
        const uint64_t hash = run_pipeline(bytes, size, options);
        printf("%016" PRIx64 " %s\n", hash, arguments[i]);
        empty += !hash;
    }
    return 2 * empty > count - 2; /* files that give no frames would agree for no good reason */
}
