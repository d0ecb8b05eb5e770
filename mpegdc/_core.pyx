# cython: boundscheck=False, wraparound=False, auto_pickle=False
"""The binding to the C core. Callers allocate the arrays; each function checks their shapes and drops the GIL."""

from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

include "bindings/cpu.pxi"

include "bindings/native.pxi"

include "bindings/scout.pxi"

include "bindings/transport.pxi"

include "bindings/decoded.pxi"

include "bindings/lines.pxi"

include "bindings/regions.pxi"

include "bindings/learned.pxi"
