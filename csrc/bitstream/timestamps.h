/* The times in a PES packet's header, alike in program and transport streams. */
#ifndef MDC_TIMESTAMPS_H
#define MDC_TIMESTAMPS_H

#include "bitstream/picture.h"

/* From five bytes, in ticks; MDC_NO_TIMESTAMP if a marker bit is missing. */
static inline int64_t mdc_timestamp_at(const uint8_t *bytes)
{
    if (!(bytes[0] & bytes[2] & bytes[4] & 1))
        return MDC_NO_TIMESTAMP;
    const int64_t high = bytes[0] >> 1 & 7, middle = bytes[1] << 7 | bytes[2] >> 1, low = bytes[3] << 7 | bytes[4] >> 1;
    return (high << 30 | middle << 15 | low) * (MDC_TICKS_PER_SECOND / 90000);
}

#endif
