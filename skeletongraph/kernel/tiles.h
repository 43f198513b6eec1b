/* Rows in tiles, one to a lane, and their float64 distances. Every loop but the search uses these.
 */

/* A C-ordered matrix of float32 or float64. */
typedef struct {
    const void *values;
    index_t is_double, n, d;
} Matrix;

/* Group g has the items members[starts[g]] up to members[starts[g + 1]]. */
typedef struct {
    const index_t *members, *starts;
    index_t n;
} Groups;

/* Groups of knots, each within its radius of its centre. */
typedef struct {
    Groups knots;
    const double *centres, *radii;
    const index_t *orders; /* for each ball all of them, nearest first */
} Balls;

/* Two vectors per value keep the processor's two multipliers busy. */
enum { N_VECTORS = 2, TILE_ROWS = N_VECTORS * N_DOUBLES };
#define EACH_VECTOR(v) EACH (v, N_VECTORS)

/* One value for each row of a tile. */
typedef union {
    doubles vector[N_VECTORS];
    double row[TILE_ROWS];
} Column;

INLINE double value_at(const Matrix *X, index_t position) {
    return X->is_double ? ((const double *)X->values)[position]
                        : ((const float *)X->values)[position];
}

INLINE doubles vector_at(const Matrix *X, index_t position) {
    double values[N_DOUBLES];
    for (int lane = 0; lane < N_DOUBLES; lane++)
        values[lane] = value_at(X, position + lane);
    return load(values);
}

/* Listed rows are scattered, so ask for the start of each a tile ahead. The processor gets the
 * rest. */
INLINE void prefetch_row(const Matrix *X, index_t row) {
    const index_t size = X->d * (X->is_double ? 8 : 4), line = 64, most = 8 * line;
    for (index_t byte = 0; byte < MIN(size + line, most); byte += line)
        __builtin_prefetch((const char *)X->values + row * size + MIN(byte, size - 1));
}

/* The starts of a vector's worth of listed rows, from `first` on. The last fills any spare lanes.
 */
typedef struct {
    index_t start[N_DOUBLES];
} Lanes;

INLINE Lanes choose_lanes(const Matrix *X, const index_t *rows, index_t first, index_t n_left,
                          int ahead) {
    Lanes lanes;
    EACH (lane, N_DOUBLES) {
        prefetch_row(X, rows[MIN(first + lane + ahead, n_left - 1)]);
        lanes.start[lane] = rows[MIN(first + lane, n_left - 1)] * X->d;
    }
    return lanes;
}

/* Return the values of those rows in column f. */
INLINE doubles gather(const Matrix *X, const Lanes *lanes, index_t f) {
    doubles wide = {0};
    half_floats narrow = {0};
    if (X->is_double) {
        EACH (lane, N_DOUBLES)
            wide[lane] = ((const double *)X->values)[lanes->start[lane] + f];
        return wide;
    }
    EACH (lane, N_DOUBLES)
        narrow[lane] = ((const float *)X->values)[lanes->start[lane] + f];
    return __builtin_convertvector(narrow, doubles);
}

/* Transpose the first of `n_left` listed rows into a tile. */
static void load_tile(const Matrix *X, const index_t *rows, index_t n_left, Column *tile) {
    const Matrix matrix = *X; /* a copy, which the stores below cannot change */
    for (int v = 0; v < N_VECTORS; v++) {
        const Lanes lanes = choose_lanes(&matrix, rows, v * N_DOUBLES, n_left, TILE_ROWS);
        for (index_t f = 0; f < matrix.d; f++)
            tile[f].vector[v] = gather(&matrix, &lanes, f);
    }
}

/* Write the squared distances from a tile to the listed points, or to all if the list is NULL.
 *
 * They come from plain differences, so they keep their digits wherever the data lie. Without
 * points, the tile holds the squared distances already: BLAS is quicker at them for wide rows.
 */
static void distances(const Column *tile, const double *points, index_t d, const index_t *list,
                      index_t count, Column *squared) {
    enum { AT_ONCE = 4 }; /* as many sums as the registers hold */
    if (!points) {
        for (index_t entry = 0; entry < count; entry++)
            squared[entry] = tile[list ? list[entry] : entry];
        return;
    }
    for (index_t first = 0; first < count; first += AT_ONCE) {
        const double *point[AT_ONCE];
        doubles sum[AT_ONCE][N_VECTORS];
        EACH (j, AT_ONCE) {
            index_t entry = MIN(first + j, count - 1);
            point[j] = points + d * (list ? list[entry] : entry);
            EACH_VECTOR (v)
                sum[j][v] = broadcast(0);
        }
        for (index_t f = 0; f < d; f++)
            EACH (j, AT_ONCE)
                EACH_VECTOR (v) {
                    doubles step = tile[f].vector[v] - point[j][f];
                    sum[j][v] += step * step;
                }
        EACH (j, AT_ONCE)
            if (first + j < count)
                EACH_VECTOR (v)
                    squared[first + j].vector[v] = sum[j][v];
    }
}

/* Return one bit for each row whose value is at most its bound. */
INLINE uint64_t at_most(const Column *values, const Column *bounds) {
    uint64_t bits = 0;
    EACH_VECTOR (v)
        bits |= set_lanes((longs)(values->vector[v] <= bounds->vector[v])) << (v * N_DOUBLES);
    return bits;
}

INLINE Column constant(double value) {
    Column column;
    EACH_VECTOR (v)
        column.vector[v] = broadcast(value);
    return column;
}

/* Loop over the positions of the set bits, which are cleared on the way. */
#define EACH_BIT(position, bits)                                                                   \
    for (int position; bits && (position = __builtin_ctzll(bits), 1); bits &= bits - 1)
