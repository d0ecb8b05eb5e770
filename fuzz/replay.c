/* Reads whole files under a sanitiser, with one thread and with two, and demands the same result from both. */
#include <stdio.h>
#include <stdlib.h>

#include "bitstream/tables.h"
#include "lanes/lanes.h"
#include "whole_files.h"

int main(int count, char **paths)
{
    mdc_build_tables();
    mdc_prepare_lanes();
    for (int i = 1; i < count; i++) {
        size_t size;
        const uint8_t *const bytes = read_file(paths[i], &size);
        PipelineOptions options = whole_file_options(bytes, size);
        const uint64_t hash = run_pipeline(bytes, size, options);
        options.parse_ahead = 1;
        if (run_pipeline(bytes, size, options) != hash) {
            fprintf(stderr, "%s: threads change the result\n", paths[i]);
            return 1;
        }
    }
    printf("%d files read\n", count - 1);
    return count < 2;
}
