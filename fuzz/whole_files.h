/* For the programs that read whole files. */
#ifndef MDC_FUZZ_WHOLE_FILES_H
#define MDC_FUZZ_WHOLE_FILES_H

#include <stdio.h>
#include <stdlib.h>

#include "pipeline.h"

/* The bytes last until the next call. It exits if the file cannot be opened. */
static inline const uint8_t *read_file(const char *path, size_t *size)
{
    static uint8_t bytes[16 << 20];
    FILE *const file = fopen(path, "rb");
    if (!file) {
        perror(path);
        exit(1);
    }
    *size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    return bytes;
}

static inline PipelineOptions whole_file_options(const uint8_t *bytes, size_t size)
{
    return (PipelineOptions){
        .container = container_of(bytes, size),
        .piece_size = 1 << 16,
        .run_size = 4,
        .batch_size = 7,
        .most_frames = SIZE_MAX,
        .most_cells = 1 << 18,
        .describe_every = 16,
    };
}

#endif
