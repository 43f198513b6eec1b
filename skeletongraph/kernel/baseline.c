/* The loops for any processor: SSE2 on x86-64, NEON on ARM. */

#include "standard.h"

#ifndef VECTOR_BYTES /* the tests set it, to run widths that their processor lacks */
#define VECTOR_BYTES 16
#endif
#define LOOP(name) EXPORT name##_baseline
#include "loops.h"

#ifdef __x86_64__
#include <cpuid.h>

#define HAS(bits, wanted) (((bits) & (wanted)) == (wanted))

/* Return how many of the instruction sets in __init__.py this processor and its system run.
 *
 * __builtin_cpu_supports would need a library that Windows does not link.
 */
int EXPORT count_instruction_sets(void) {
    const unsigned avx_registers = 0x06, avx512_registers = 0xe6;
    unsigned a, b, c, d, saved; /* the last has the registers that the system saves */
    if (!__get_cpuid(1, &a, &b, &c, &d) || !HAS(c, bit_OSXSAVE | bit_FMA)) return 1;
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return 1;
    if (!HAS(b, bit_AVX2) || !HAS(saved, avx_registers)) return 1;
    return HAS(b, bit_AVX512F | bit_AVX512DQ) && HAS(saved, avx512_registers) ? 3 : 2;
}
#else
int EXPORT count_instruction_sets(void) { return 1; }
#endif
