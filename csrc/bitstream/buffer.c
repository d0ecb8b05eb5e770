#include "bitstream/buffer.h"

#include <stdlib.h>
#include <string.h>

#include "words.h"

int mdc_buffer_append(MdcBuffer *buffer, const void *bytes, size_t size)
{
    if (!size)
        return 1;
    if (size > buffer->capacity - buffer->size) {
        const size_t needed = buffer->size + size, capacity = needed + needed / 2;
        uint8_t *const grown = realloc(buffer->bytes, capacity);
        if (!grown)
            return 0;
        buffer->bytes = grown;
        buffer->capacity = capacity;
    }
    if (bytes)
        memcpy(buffer->bytes + buffer->size, bytes, size);
    else
        memset(buffer->bytes + buffer->size, 0, size);
    buffer->size += size;
    return 1;
}

void mdc_buffer_drop_front(MdcBuffer *buffer, size_t size)
{
    if (size) {
        buffer->size -= size;
        memmove(buffer->bytes, buffer->bytes + size, buffer->size);
    }
}

void mdc_buffer_free(MdcBuffer *buffer)
{
    free(buffer->bytes);
    *buffer = (MdcBuffer){0};
}

int mdc_is_all_zero(const uint8_t *bytes, size_t size)
{
    uint8_t any = 0;
    for (size_t i = 0; i < size; i++)
        any |= bytes[i];
    return !any;
}

static size_t find_plain(const uint8_t *bytes, size_t from, size_t size)
{
    while (from + 4 <= size) {
        const uint8_t *const one = memchr(bytes + from + 2, 1, size - from - 3);
        if (!one)
            break;
        from = (size_t)(one - bytes) - 2;
        if (!one[-1] && !one[-2])
            return from;
        from += 3;
    }
    return size;
}

#if MDC_HAS_WORDS
/* Passes over stretches without two zeros in a row. A byte of 1, which find_plain looks for, is far more common. */
static size_t find_in_words(const uint8_t *bytes, size_t from, size_t size)
{
    enum { STRETCH = 64, OVERLAP = 3 };
    for (; from + STRETCH + OVERLAP <= size; from += STRETCH) {
        MdcBytes least = ~(MdcBytes){0};
        for (size_t at = from; at < from + STRETCH; at += sizeof least)
            least = mdc_lesser_bytes(least, mdc_load_bytes(bytes + at) | mdc_load_bytes(bytes + at + 1));
        if (!mdc_any_is_set((MdcWords)(least == 0)))
            continue;
        const size_t end = from + STRETCH + OVERLAP, found = find_plain(bytes, from, end);
        if (found < end)
            return found;
    }
    return find_plain(bytes, from, size);
}
#endif

#if MDC_X86
MDC_AVX2 MDC_INLINE uint64_t start_codes_in_32(const uint8_t *bytes)
{
    const __m256i first = _mm256_loadu_si256((const void *)bytes),
                  second = _mm256_loadu_si256((const void *)(bytes + 1));
    const __m256i third = _mm256_xor_si256(_mm256_loadu_si256((const void *)(bytes + 2)), _mm256_set1_epi8(1));
    const __m256i any = _mm256_or_si256(_mm256_or_si256(first, second), third);
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(any, _mm256_setzero_si256()));
}

MDC_AVX2 static size_t find_avx2(const uint8_t *bytes, size_t from, size_t size)
{
    for (; from + 67 <= size; from += 64) {
        const uint64_t found = start_codes_in_32(bytes + from) | start_codes_in_32(bytes + from + 32) << 32;
        if (found)
            return from + _tzcnt_u64(found);
    }
    return find_plain(bytes, from, size);
}
#endif

size_t mdc_find_start_code(const uint8_t *bytes, size_t from, size_t size)
{
#if MDC_X86
    if (mdc_cpu_level() >= MDC_CPU_AVX2)
        return find_avx2(bytes, from, size);
#endif
#if MDC_HAS_WORDS
    if (mdc_cpu_level() >= MDC_CPU_PLAIN)
        return find_in_words(bytes, from, size);
#endif
    return find_plain(bytes, from, size);
}
