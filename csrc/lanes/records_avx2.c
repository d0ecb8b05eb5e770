#include "cpu.h"

#if MDC_X86
#define MDC_WORDS_WITH_AVX2
#include "lanes/unpacking.h"

MDC_AVX2 int mdc_unpack_records_avx2(int16_t *records, const MdcSyntax *syntax, const MdcVectorRules *rules,
                                     const MdcSlicePlace *place)
{
    return unpack_slice(records, syntax, rules, place);
}
#endif
