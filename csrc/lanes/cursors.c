#include "lanes/cursors.h"

#include "bitstream/bits.h"
#include "kernels/twins.h"

#if MDC_HAS_WORDS
#define STEPS_TO_A_REFILL (56 / MDC_LONGEST_STEP)

/* Left to itself, a compiler starts the next steps early, and runs out of registers. */
MDC_INLINE void keep_order(void)
{
    __asm__ volatile("" : : : "memory");
}

MDC_INLINE void refill(MdcPosition *position, MdcCursor *cursor)
{
    const uint64_t taken = (unsigned)__builtin_ctzll(position->window);
    cursor->next += taken / 8;
    position->window = (mdc_load_be64(cursor->next) | 1) << taken % 8;
    keep_order();
}

/* The same in assembly is no faster. */
MDC_INLINE void step(MdcPosition *position)
{
    const MdcEdge *const edge = position->edge;
    uint32_t found;
    memcpy(&found, edge->steps + sizeof found * (position->window >> (uintptr_t)edge->steps % 64), sizeof found);
    position->slot = (void *)((char *)position->slot + edge->advance);
    *position->slot = (int16_t)found;
    found >>= MDC_STEP_LENGTH_SHIFT;
    __asm__("" : "+r"(found)); /* or the two shifts would each start from a copy */
    position->window <<= found % 64;
    position->edge =
        (const void *)((const char *)edge->edges + (found >> (MDC_STEP_EDGE_SHIFT - MDC_STEP_LENGTH_SHIFT)));
    keep_order();
}

/* The four positions fill the registers. */
MDC_INLINE void advance(MdcCursor cursors[MDC_LANES])
{
    MdcPosition a = cursors[0].position, b = cursors[1].position, c = cursors[2].position, d = cursors[3].position;
    do {
        for (int lane = 0; lane < MDC_LANES; lane++)
            __builtin_prefetch((const void *)((uintptr_t)cursors[lane].next + 2 * MDC_CACHE_LINE));
        _Pragma("GCC unroll 8") for (int i = 0; i < MDC_STEPS_TO_A_CHECK; i++)
        {
            if (i % STEPS_TO_A_REFILL == 0)
                refill(&a, cursors), refill(&b, cursors + 1), refill(&c, cursors + 2), refill(&d, cursors + 3);
            step(&a), step(&b), step(&c), step(&d);
        }
    } while (!mdc_has_stopped(a, cursors) && !mdc_has_stopped(b, cursors + 1) && !mdc_has_stopped(c, cursors + 2) &&
             !mdc_has_stopped(d, cursors + 3));
    cursors[0].position = a, cursors[1].position = b, cursors[2].position = c, cursors[3].position = d;
}

MDC_DEFINE_TWINS(mdc_advance_cursors, advance, (MdcCursor cursors[MDC_LANES]), (cursors))
#endif
