/* Reads whole files under a sanitiser, with one thread and with two, and demands the same result from both. */
#include <stdio.h>
#include <stdlib.h>

#include "bitstream/tables.h"
#include "lanes/lanes.h"
#include "pipeline.h"

int main(int count, char **paths)
{
    enum { MOST_BYTES = 16 << 20 };
    static uint8_t bytes[MOST_BYTES];
    mdc_build_tables();
    mdc_prepare_lanes();
    for (int i = 1; i < count; i++) {
        FILE *const file = fopen(paths[i], "rb");
        if (!file) {
            perror(paths[i]);
            return 1;
        }
        const size_t size = fread(bytes, 1, MOST_BYTES, file);
        fclose(file);
        /* Any other container is read as an elementary stream with the container's bytes in it as damage. */
        PipelineOptions options = {bytes[3] == 0xBA, 1 << 16, 4, 7, 0, SIZE_MAX, 1 << 18, 1};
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
