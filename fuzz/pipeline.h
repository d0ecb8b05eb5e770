/* Drives the C core as the Python package does, from bytes to the network's outputs, for the sanitisers. */
#ifndef MDC_FUZZ_PIPELINE_H
#define MDC_FUZZ_PIPELINE_H

#include <stddef.h>
#include <stdint.h>

typedef enum { ELEMENTARY_STREAM, PROGRAM_STREAM, TRANSPORT_STREAM } Container;

typedef struct {
    Container container;
    size_t piece_size, run_size, batch_size;
    int parse_ahead;    /* on another thread, while the run before is used */
    size_t most_frames; /* and cells in a picture: they keep a fuzzer's runs short */
    size_t most_cells;
    size_t describe_every; /* one frame in so many gets features and the network's outputs, which is slow; or 0 */
    int skims;             /* every other run, after a scout has seen it */
    int hashes_all;        /* or only a sample of each array */
} PipelineOptions;

/* Any other container is read as an elementary stream, with the container's bytes in it as damage. */
Container container_of(const uint8_t *bytes, size_t size);

/* A hash of every array that comes out. */
uint64_t run_pipeline(const uint8_t *bytes, size_t size, PipelineOptions options);

#endif
