/* The C library. It comes before any choice of instructions, which must not apply to it. */

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#include <malloc.h>
#define EXPORT __declspec(dllexport)
#define ALLOCATE(alignment, size) _aligned_malloc(size, alignment)
#define FREE _aligned_free
#else
#define EXPORT
#define ALLOCATE allocate_aligned
#define FREE free

/* C's own aligned_alloc is missing from macOS before 10.15. */
static inline void *allocate_aligned(size_t alignment, size_t size) {
    void *memory;
    return posix_memalign(&memory, alignment, size) ? NULL : memory;
}
#endif

/* In Microsoft's mode, Clang's immintrin.h declares only the instructions that are named. */
#if defined(_MSC_VER) && defined(__x86_64__) && !defined(__AVX__)
#define __SSE3__ 1
#define __SSSE3__ 1
#define __SSE4_1__ 1
#define __AVX__ 1
#define __AVX2__ 1
#define __AVX512F__ 1
#define __AVX512DQ__ 1
#endif

#define PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define BEGIN_TARGET(features)                                                                     \
    PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define END_TARGET PRAGMA(clang attribute pop)
#else
#define BEGIN_TARGET(features) PRAGMA(GCC target(features))
#define END_TARGET
#endif
