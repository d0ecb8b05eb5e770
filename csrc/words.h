/* Vectors of eight 16-bit words, for code that is written once for x86-64 and 64-bit ARM. Arithmetic is by the
 * compiler's own operators; here is what those cannot say. A file that defines MDC_WORDS_WITH_AVX2 before it includes
 * this gets AVX2, and any other gets what every such processor has: SSE2 or NEON. */
#ifndef MDC_WORDS_H
#define MDC_WORDS_H

#include <string.h>

#include "cpu.h"

#if MDC_HAS_WORDS
#if MDC_X86
#include <immintrin.h>
#else
#include <arm_neon.h>
#endif

#ifdef MDC_WORDS_WITH_AVX2
#define MDC_WORDS_INLINE MDC_AVX2 MDC_INLINE
#else
#define MDC_WORDS_INLINE MDC_INLINE
#endif

typedef int16_t MdcWords __attribute__((vector_size(16)));
typedef uint16_t MdcUnsignedWords __attribute__((vector_size(16)));
typedef int32_t MdcPairs __attribute__((vector_size(16))); /* of words */
typedef uint32_t MdcUnsignedPairs __attribute__((vector_size(16)));
typedef uint64_t MdcFours __attribute__((vector_size(16))); /* of words */
typedef uint8_t MdcBytes __attribute__((vector_size(16)));

/* The pairs of words, or the words, with these constant numbers. Those of `b` are numbered after those of `a`. */
#ifdef __clang__
#define MDC_PICK_PAIRS(a, b, ...) ((MdcWords)__builtin_shufflevector((MdcPairs)(a), (MdcPairs)(b), __VA_ARGS__))
#define MDC_PICK_WORDS(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define MDC_PICK_PAIRS(a, b, ...) ((MdcWords)__builtin_shuffle((MdcPairs)(a), (MdcPairs)(b), (MdcPairs){__VA_ARGS__}))
#define MDC_PICK_WORDS(a, b, ...) __builtin_shuffle(a, b, (MdcWords){__VA_ARGS__})
#endif

MDC_WORDS_INLINE MdcWords mdc_load_words(const void *from)
{
    MdcWords words;
    memcpy(&words, from, sizeof words);
    return words;
}

MDC_WORDS_INLINE void mdc_store_words(void *to, MdcWords words)
{
    memcpy(to, &words, sizeof words);
}

MDC_WORDS_INLINE MdcWords mdc_each_word(int value)
{
    return (MdcWords){0} + (int16_t)value;
}

MDC_WORDS_INLINE MdcWords mdc_each_pair(int first, int second)
{
    return (MdcWords)((MdcPairs){0} + (int32_t)((uint32_t)second << 16 | (uint16_t)first));
}

/* `mask` is what a comparison gives. */
MDC_WORDS_INLINE MdcWords mdc_select(MdcWords mask, MdcWords if_set, MdcWords if_clear)
{
    return (mask & if_set) | (~mask & if_clear);
}

MDC_WORDS_INLINE int mdc_any_is_set(MdcWords words)
{
    return (((MdcFours)words)[0] | ((MdcFours)words)[1]) != 0;
}

/* These wrap round, which signed operators must not. */
MDC_WORDS_INLINE MdcWords mdc_wrapping_sum(MdcWords a, MdcWords b)
{
    return (MdcWords)((MdcUnsignedWords)a + (MdcUnsignedWords)b);
}

MDC_WORDS_INLINE MdcWords mdc_wrapping_product(MdcWords a, MdcWords b)
{
    return (MdcWords)((MdcUnsignedWords)a * (MdcUnsignedWords)b);
}

MDC_WORDS_INLINE MdcWords mdc_unsigned_shift_right(MdcWords words, int bits)
{
    return (MdcWords)((MdcUnsignedWords)words >> bits);
}

#if MDC_X86
#define MDC_ON_WORDS(sse2, neon, a, b) ((MdcWords)sse2((__m128i)(a), (__m128i)(b)))
#else
#define MDC_ON_WORDS(sse2, neon, a, b) ((MdcWords)neon((int16x8_t)(a), (int16x8_t)(b)))
#endif

MDC_WORDS_INLINE MdcWords mdc_lesser(MdcWords a, MdcWords b)
{
    return MDC_ON_WORDS(_mm_min_epi16, vminq_s16, a, b);
}

MDC_WORDS_INLINE MdcWords mdc_greater(MdcWords a, MdcWords b)
{
    return MDC_ON_WORDS(_mm_max_epi16, vmaxq_s16, a, b);
}

MDC_WORDS_INLINE MdcWords mdc_saturated_sum(MdcWords a, MdcWords b)
{
    return MDC_ON_WORDS(_mm_adds_epi16, vqaddq_s16, a, b);
}

/* Of words that are not negative; a half is rounded up. */
MDC_WORDS_INLINE MdcWords mdc_mean(MdcWords a, MdcWords b)
{
    return MDC_ON_WORDS(_mm_avg_epu16, vrhaddq_s16, a, b);
}

MDC_WORDS_INLINE MdcWords mdc_absolute(MdcWords words)
{
#if defined(MDC_WORDS_WITH_AVX2)
    return (MdcWords)_mm_abs_epi16((__m128i)words);
#elif MDC_X86
    return mdc_greater(words, -words);
#else
    return (MdcWords)vabsq_s16((int16x8_t)words);
#endif
}

/* Times -1, 0 or 1. */
MDC_WORDS_INLINE MdcWords mdc_with_sign_of(MdcWords words, MdcWords signs)
{
#ifdef MDC_WORDS_WITH_AVX2
    return (MdcWords)_mm_sign_epi16((__m128i)words, (__m128i)signs);
#else
    return words * mdc_greater(mdc_lesser(signs, mdc_each_word(1)), mdc_each_word(-1));
#endif
}

/* As unsigned words: at most 65535. The product must be below 2^31. */
MDC_WORDS_INLINE MdcWords mdc_saturated_product(MdcWords a, MdcWords b)
{
#if MDC_X86
    return mdc_wrapping_product(a, b) | ((MdcWords)_mm_mulhi_epu16((__m128i)a, (__m128i)b) > 0);
#else
    const uint16x8_t x = (uint16x8_t)a, y = (uint16x8_t)b;
    return (MdcWords)vqmovn_high_u32(vqmovn_u32(vmull_u16(vget_low_u16(x), vget_low_u16(y))), vmull_high_u16(x, y));
#endif
}

/* (word * fraction + 0x4000) >> 15, for words between -16384 and 16383. */
MDC_WORDS_INLINE MdcWords mdc_times_fraction(MdcWords words, MdcWords fractions)
{
#if MDC_X86
    const MdcWords twice = words + words, high = (MdcWords)_mm_mulhi_epi16((__m128i)twice, (__m128i)fractions);
    return high + mdc_unsigned_shift_right(mdc_wrapping_product(twice, fractions), 15);
#else
    return (MdcWords)vqrdmulhq_s16((int16x8_t)words, (int16x8_t)fractions);
#endif
}

/* For each pair, the sum of its two products. */
MDC_WORDS_INLINE MdcPairs mdc_dot_pairs(MdcWords a, MdcWords b)
{
#if MDC_X86
    return (MdcPairs)_mm_madd_epi16((__m128i)a, (__m128i)b);
#else
    const int16x8_t x = (int16x8_t)a, y = (int16x8_t)b;
    return (MdcPairs)vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y));
#endif
}

/* Running totals of mdc_dot_pairs, which wrap round. NEON adds the two products of a pair only at the end. */
typedef struct {
    MdcUnsignedPairs parts[MDC_X86 ? 1 : 2];
} MdcDotTotals;

MDC_WORDS_INLINE void mdc_add_dot_pairs(MdcDotTotals *totals, MdcWords a, MdcWords b)
{
#if MDC_X86
    totals->parts[0] += (MdcUnsignedPairs)mdc_dot_pairs(a, b);
#else
    const int16x8_t x = (int16x8_t)a, y = (int16x8_t)b;
    totals->parts[0] += (uint32x4_t)vmull_s16(vget_low_s16(x), vget_low_s16(y));
    totals->parts[1] += (uint32x4_t)vmull_high_s16(x, y);
#endif
}

MDC_WORDS_INLINE MdcUnsignedPairs mdc_dot_totals(MdcDotTotals totals)
{
#if MDC_X86
    return totals.parts[0];
#else
    return vpaddq_u32(totals.parts[0], totals.parts[1]);
#endif
}

/* Eight numbers of 32 bits, each limited to what a word can hold. */
MDC_WORDS_INLINE MdcWords mdc_saturated_words(MdcPairs first, MdcPairs last)
{
#if MDC_X86
    return (MdcWords)_mm_packs_epi32((__m128i)first, (__m128i)last);
#else
    return (MdcWords)vqmovn_high_s32(vqmovn_s32((int32x4_t)first), (int32x4_t)last);
#endif
}

MDC_WORDS_INLINE MdcBytes mdc_load_bytes(const uint8_t *from)
{
    return (MdcBytes)mdc_load_words(from);
}

/* From eight bytes. */
MDC_WORDS_INLINE MdcWords mdc_load_widened(const uint8_t *from)
{
#if MDC_X86
    return (MdcWords)_mm_unpacklo_epi8(_mm_loadl_epi64((const void *)from), _mm_setzero_si128());
#else
    return (MdcWords)vmovl_u8(vld1_u8(from));
#endif
}

/* To eight bytes, from words that fit them. */
MDC_WORDS_INLINE void mdc_store_narrowed(uint8_t *to, MdcWords words)
{
#if MDC_X86
    _mm_storel_epi64((void *)to, _mm_packus_epi16((__m128i)words, (__m128i)words));
#else
    vst1_u8(to, vmovn_u16((uint16x8_t)words));
#endif
}

MDC_WORDS_INLINE MdcBytes mdc_lesser_bytes(MdcBytes a, MdcBytes b)
{
#if MDC_X86
    return (MdcBytes)_mm_min_epu8((__m128i)a, (__m128i)b);
#else
    return vminq_u8(a, b);
#endif
}

MDC_WORDS_INLINE MdcBytes mdc_byte_distances(MdcBytes a, MdcBytes b)
{
#if MDC_X86
    return (MdcBytes)_mm_max_epu8((__m128i)a, (__m128i)b) - mdc_lesser_bytes(a, b);
#else
    return vabdq_u8(a, b);
#endif
}

/* Adds the distances of each eight bytes to the four words in their place, spread in any way. */
MDC_WORDS_INLINE MdcWords mdc_add_distances(MdcWords sums, MdcBytes a, MdcBytes b)
{
#if MDC_X86
    return sums + (MdcWords)_mm_sad_epu8((__m128i)a, (__m128i)b);
#else
    return (MdcWords)vpadalq_u8((uint16x8_t)sums, vabdq_u8(a, b));
#endif
}

/* Of what mdc_add_distances has given. */
MDC_WORDS_INLINE MdcFours mdc_distance_totals(MdcWords sums)
{
#if MDC_X86
    return (MdcFours)sums;
#else
    return (MdcFours)vpaddlq_u32(vpaddlq_u16((uint16x8_t)sums));
#endif
}

/* An order of words that is known only at run time: for each byte, the one that it is taken from. */
typedef struct {
    _Alignas(16) uint8_t bytes[16];
} MdcWordOrder;

#define MDC_NO_BYTE 0x80

/* A negative `from` makes the word zero. */
MDC_INLINE void mdc_set_word_order(MdcWordOrder *order, int to, int from)
{
    order->bytes[2 * to] = (uint8_t)(from < 0 ? MDC_NO_BYTE : 2 * from);
    order->bytes[2 * to + 1] = (uint8_t)(from < 0 ? MDC_NO_BYTE : 2 * from + 1);
}

MDC_WORDS_INLINE MdcWords mdc_reorder(MdcWords words, const MdcWordOrder *order)
{
#if defined(MDC_WORDS_WITH_AVX2)
    return (MdcWords)_mm_shuffle_epi8((__m128i)words, (__m128i)mdc_load_words(order));
#elif MDC_X86
    uint8_t bytes[MDC_NO_BYTE + 2];
    mdc_store_words(bytes, words);
    bytes[MDC_NO_BYTE] = bytes[MDC_NO_BYTE + 1] = 0;
    int16_t picked[8];
    for (int i = 0; i < 8; i++)
        memcpy(&picked[i], bytes + order->bytes[2 * i], sizeof *picked);
    return (MdcWords){picked[0], picked[1], picked[2], picked[3], picked[4], picked[5], picked[6], picked[7]};
#else
    return (MdcWords)vqtbl1q_u8((uint8x16_t)words, vld1q_u8(order->bytes));
#endif
}
#endif

#endif
