/* The loops for x86-64 with AVX-512. */

#include "standard.h"

#ifdef __x86_64__
#include <immintrin.h>

#define VECTOR_BYTES 64
#define LOOP(name) EXPORT name##_avx512
#define X86(name) _mm512_##name
#define X86_SET_LANES(mask) _mm512_movepi64_mask((__m512i)(mask))
typedef __m512i x86_ints;

BEGIN_TARGET("avx2,fma,avx512f,avx512dq")
#include "loops.h"
END_TARGET
#endif
