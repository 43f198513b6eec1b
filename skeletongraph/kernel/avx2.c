/* The loops for x86-64 with AVX2. */

#include "standard.h"

#ifdef __x86_64__
#include <immintrin.h>

#define VECTOR_BYTES 32
#define LOOP(name) EXPORT name##_avx2
#define X86(name) _mm256_##name
#define X86_SET_LANES(mask) _mm256_movemask_pd((__m256d)(mask))
typedef __m256i x86_ints;

BEGIN_TARGET("avx2,fma")
#include "loops.h"
END_TARGET
#endif
