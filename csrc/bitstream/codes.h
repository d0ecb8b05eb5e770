/* The standard's code tables, as it prints them. Each list ends in a null pattern. */
#ifndef MDC_CODES_H
#define MDC_CODES_H

#include <stdint.h>

typedef struct {
    const char *pattern;
    int value; /* for a coefficient, run << 8 | level */
} MdcCode;

enum { MDC_ADDRESS_ESCAPE = 34, MDC_ADDRESS_STUFFING = 35 };
enum { MDC_END_OF_BLOCK = 64 << 8, MDC_ESCAPE = 65 << 8 };

extern const MdcCode mdc_address_increment_codes[];
extern const MdcCode mdc_i_type_codes[], mdc_p_type_codes[], mdc_b_type_codes[];
extern const MdcCode mdc_block_pattern_codes[];
extern const MdcCode mdc_motion_codes[];
extern const MdcCode mdc_luma_dc_size_codes[], mdc_chroma_dc_size_codes[];
extern const MdcCode mdc_table_zero_codes[], mdc_table_one_codes[], mdc_common_coefficient_codes[];

extern const uint8_t mdc_quantiser_scales[2][32]; /* by q_scale_type and quantiser_scale_code */

#endif
