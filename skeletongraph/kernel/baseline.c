/* The loops for any processor: SSE2 on x86-64, NEON on ARM. */

#include "standard.h"

#ifndef VECTOR_BYTES /* the tests set it, to run widths that their processor lacks */
#define VECTOR_BYTES 16
#endif
#define LOOP(name) name##_baseline
#include "loops.h"

/* Return how many of the instruction sets in __init__.py this processor and its system run. */
int count_instruction_sets(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? 3 : 2;
#endif
    return 1;
}
