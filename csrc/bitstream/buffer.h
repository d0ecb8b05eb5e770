/* A growing array of bytes, and the search for start codes in one. */
#ifndef MDC_BUFFER_H
#define MDC_BUFFER_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} MdcBuffer;

/* Appends a copy of `bytes`, or zeros if it is null. Returns 0 if memory runs out. */
int mdc_buffer_append(MdcBuffer *buffer, const void *bytes, size_t size);
void mdc_buffer_drop_front(MdcBuffer *buffer, size_t size);
void mdc_buffer_free(MdcBuffer *buffer);

int mdc_is_all_zero(const uint8_t *bytes, size_t size);

/* The offset of the first 00 00 01 xx that lies wholly between `from` and `size`, or else `size`. */
size_t mdc_find_start_code(const uint8_t *bytes, size_t from, size_t size);

#endif
