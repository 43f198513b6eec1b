/* Vectors of VECTOR_BYTES bytes, in the notation that GCC and Clang share.
 *
 * Arithmetic works lane by lane, and a comparison gives a mask with all bits set where it holds.
 */

typedef ptrdiff_t index_t; /* NumPy's intp */
typedef float floats __attribute__((vector_size(VECTOR_BYTES)));
typedef float half_floats __attribute__((vector_size(VECTOR_BYTES / 2)));
typedef int32_t ints __attribute__((vector_size(VECTOR_BYTES)));
typedef double doubles __attribute__((vector_size(VECTOR_BYTES)));
typedef int64_t longs __attribute__((vector_size(VECTOR_BYTES)));

enum { N_FLOATS = VECTOR_BYTES / 4, N_DOUBLES = VECTOR_BYTES / 8 };
enum { OK, NO_MEMORY };

#define INLINE static inline __attribute__((always_inline))
#define NOT_INLINE static __attribute__((noinline))
/* A short loop of fixed length. Unrolled, the arrays that it indexes can live in registers. */
#define EACH(i, count) _Pragma("GCC unroll 16") for (int i = 0; i < (count); i++)
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

INLINE doubles broadcast(double value) { return value - (doubles){0}; }
INLINE doubles load(const double *values) {
    doubles vector;
    memcpy(&vector, values, sizeof vector);
    return vector;
}
INLINE doubles where(longs mask, doubles values) { return (doubles)(mask & (longs)values); }
INLINE ints choose(ints mask, ints yes, ints no) { return (mask & yes) | (~mask & no); }

/* The notation has no minimum, maximum or list of set lanes, so x86 names its own. */
#ifdef X86
INLINE ints min_ints(ints a, ints b) { return (ints)X86(min_epi32)((x86_ints)a, (x86_ints)b); }
INLINE ints max_ints(ints a, ints b) { return (ints)X86(max_epi32)((x86_ints)a, (x86_ints)b); }
INLINE doubles minimum(doubles a, doubles b) { return X86(min_pd)(a, b); }
INLINE doubles maximum(doubles a, doubles b) { return X86(max_pd)(a, b); }
INLINE uint64_t set_lanes(longs mask) { return X86_SET_LANES(mask); }
#else
INLINE ints min_ints(ints a, ints b) { return choose(a < b, a, b); }
INLINE ints max_ints(ints a, ints b) { return choose(a > b, a, b); }
INLINE doubles minimum(doubles a, doubles b) {
    return (doubles)choose((ints)(a < b), (ints)a, (ints)b);
}
INLINE doubles maximum(doubles a, doubles b) {
    return (doubles)choose((ints)(a > b), (ints)a, (ints)b);
}
INLINE uint64_t set_lanes(longs mask) {
    uint64_t bits = 0;
    EACH (lane, N_DOUBLES)
        bits |= mask[lane] & (1 << lane);
    return bits;
}
#endif

INLINE double total(doubles values) {
    double sum = 0;
    EACH (lane, N_DOUBLES)
        sum += values[lane];
    return sum;
}

/* exp(x) for x <= 0, as 2^n exp(r) with |r| <= log(2) / 2. */
INLINE doubles exponential(doubles x) {
    const double underflow = -708;
    const double to_integer = 0x1.8p52; /* adding it rounds, and leaves n in the low bits */
    const double log2_high = 0x1.62e42feep-1, log2_low = 0x1.a39ef35793c76p-33;
    const int n_terms = 13; /* of the Taylor series; the next is below a double's precision */
    longs in_range = (longs)(x > underflow);
    x = where(in_range, x);
    doubles shifted = x * (1 / (log2_high + log2_low)) + to_integer;
    doubles n = shifted - to_integer;
    doubles r = (x - n * log2_high) - n * log2_low;
    doubles series = broadcast(1);
    EACH (step, n_terms)
        series = 1 + series * (r * (1.0 / (n_terms - step)));
    doubles power = (doubles)((((longs)shifted + 1023) & 0x7ff) << 52);
    return where(in_range, series * power);
}

/* Scratch memory that is aligned for vectors, and freed when its variable goes out of scope. */
static void release(void *variable) {
    void *memory;
    memcpy(&memory, variable, sizeof memory);
    FREE(memory);
}
#define SCRATCH(type, name, count)                                                                 \
    type *name __attribute__((cleanup(release))) =                                                 \
        ALLOCATE(64, (sizeof(type) * (size_t)(count) / 64 + 1) * 64);                              \
    if (!name) return NO_MEMORY
