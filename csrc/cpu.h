/* Which vector instructions the kernels may use. Every level gives the same results, bit for bit. */
#ifndef MDC_CPU_H
#define MDC_CPU_H

#include <stddef.h>
#include <stdint.h>

typedef enum {
    MDC_CPU_SCALAR = -1, /* only for tests: the serial parser, and the models that vector code is held against */
    MDC_CPU_PLAIN,       /* what every processor of its family has, which includes SSE2 or NEON */
    MDC_CPU_AVX2,
    MDC_CPU_AVX512,
} MdcCpuLevel;

#if defined(__x86_64__) && defined(__GNUC__)
#define MDC_X86 1
#define MDC_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt,movbe")))
#define MDC_AVX512 __attribute__((target("avx2,bmi,bmi2,popcnt,movbe,avx512f,avx512bw,avx512vl")))
#else
#define MDC_X86 0
#endif

/* Whether words.h serves this processor and compiler. */
#if MDC_X86 || (defined(__AARCH64EL__) && defined(__GNUC__))
#define MDC_HAS_WORDS 1
#else
#define MDC_HAS_WORDS 0
#endif

/* A sanitiser takes minutes to instrument all the copies that forced inlining makes of the parsers. */
#if defined(__GNUC__) && !defined(MDC_SANITISED)
#define MDC_INLINE static inline __attribute__((always_inline))
#else
#define MDC_INLINE static inline
#endif

#ifdef __GNUC__
#define MDC_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#else
#define MDC_UNLIKELY(condition) (condition)
#endif

/* GCC unrolls a short loop before it tries to vectorise it, and then fails to; a long one it never unrolls. */
#if defined(__GNUC__) && !defined(__clang__)
#define MDC_KEEP_LOOP _Pragma("GCC unroll 1")
#define MDC_UNROLL _Pragma("GCC unroll 8")
#else
#define MDC_KEEP_LOOP
#define MDC_UNROLL
#endif

/* Clang finds a dot product or a sum of distances only in a loop that it widens this far. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed" /* it is only a hint, which a sanitiser keeps it from taking */
#define MDC_WIDEN _Pragma("clang loop vectorize_width(16) interleave_count(1)")
#else
#define MDC_WIDEN
#endif

#if MDC_HAS_WORDS
/* For an array that is gone through in order: a run's cells do not fit in the second-level cache. */
MDC_INLINE void mdc_prefetch(const void *now)
{
    __builtin_prefetch((const void *)((uintptr_t)now + 768));
}
#endif

#define MDC_CACHE_LINE 64

MDC_INLINE void mdc_prefetch_all(const void *memory, size_t size)
{
#ifdef __GNUC__
    for (size_t at = 0; at < size; at += MDC_CACHE_LINE)
        __builtin_prefetch((const char *)memory + at);
#else
    (void)memory, (void)size;
#endif
}

/* The best level that the processor has and the limit allows. */
MdcCpuLevel mdc_cpu_level(void);

/* For tests: call it while no kernel runs. */
void mdc_limit_cpu_level(MdcCpuLevel limit);

#endif
