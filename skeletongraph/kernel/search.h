/* The float32 search of rows/nearest.py. Scores stay in registers, and only the least are kept.
 *
 * A score's bits order as the score does, so it is handled as an integer key whose low bits name
 * the knot within a run of knots. A minimum and a maximum then move score and name together.
 */

enum {
    SEARCH_ROWS = N_VECTORS * N_FLOATS,
    PANEL = 6, /* knots at once: 12 sums, 2 vectors of rows and a knot fill 15 of 16 registers */
    NAME_MASK = 127, /* more bits would blur the scores, and so leave more rows in doubt */
    RUN = (NAME_MASK + 1) / PANEL * PANEL,
    MAX_DEPTH = 3,
};

typedef union {
    floats vector[N_VECTORS];
    float row[SEARCH_ROWS];
} SearchColumn;

/* Each row's least keys in order, and the first knots of the runs that they come from. */
typedef struct {
    ints key[MAX_DEPTH][N_VECTORS], run[MAX_DEPTH][N_VECTORS];
} Ranking;

/* A score is (x, 1, |x|^2) times a knot's column of the basis, in centred and scaled units. */
typedef struct {
    const float *basis; /* (panels, d + 2, PANEL) */
    index_t k;
    const double *centre;
    double scale, relative_error;
} Search;

static void load_centred(const Matrix *X, index_t first, const Search *search, SearchColumn *tile) {
    const Matrix matrix = *X;
    const double *centre = search->centre, scale = search->scale;
    for (int lane = 0; lane < SEARCH_ROWS; lane++) {
        index_t start = MIN(first + lane, matrix.n - 1) * matrix.d;
        for (index_t f = 0; f < matrix.d; f++)
            tile[f].row[lane] = (float)((value_at(&matrix, start + f) - centre[f]) * scale);
    }
    EACH_VECTOR(v) {
        floats norm = {0};
        for (index_t f = 0; f < matrix.d; f++) norm += tile[f].vector[v] * tile[f].vector[v];
        tile[matrix.d].vector[v] = (floats){0} + 1;
        tile[matrix.d + 1].vector[v] = norm;
    }
}

INLINE void score_panel(const SearchColumn *tile, const float *panel, index_t width,
                        floats score[PANEL][N_VECTORS]) {
    UNROLLED for (int j = 0; j < PANEL; j++) EACH_VECTOR(v) score[j][v] = (floats){0};
    for (index_t f = 0; f < width; f++)
        UNROLLED for (int j = 0; j < PANEL; j++)
            EACH_VECTOR(v) score[j][v] += tile[f].vector[v] * panel[f * PANEL + j];
}

/* Find the `depth` least keys among the knots from `start` to `stop`. */
INLINE void rank_run(const SearchColumn *tile, const float *basis, index_t width, index_t start,
                     index_t stop, int depth, ints least[MAX_DEPTH][N_VECTORS]) {
    UNROLLED for (int rank = 0; rank < depth; rank++) EACH_VECTOR(v) least[rank][v] = (ints){0} + INT32_MAX;
    ints name = {0};
    for (index_t first = start; first < stop; first += PANEL) {
        floats score[PANEL][N_VECTORS];
        score_panel(tile, basis + first * width, width, score);
        UNROLLED for (int j = 0; j < PANEL; j++, name += 1) EACH_VECTOR(v) {
            ints key = ((ints)score[j][v] & ~NAME_MASK) | name;
            UNROLLED for (int rank = 0; rank < depth; rank++) {
                ints larger = max_ints(key, least[rank][v]);
                least[rank][v] = min_ints(key, least[rank][v]);
                key = larger;
            }
        }
    }
}

INLINE void insert(Ranking *best, int v, int depth, ints key, ints run) {
    UNROLLED for (int rank = 0; rank < depth; rank++) {
        ints old_key = best->key[rank][v], old_run = best->run[rank][v], is_less = key < old_key;
        best->key[rank][v] = min_ints(key, old_key);
        best->run[rank][v] = choose(is_less, run, old_run);
        key = max_ints(key, old_key);
        run = choose(is_less, old_run, run);
    }
}

INLINE void rank_knots(const SearchColumn *tile, const Search *search, index_t width, int depth,
                       Ranking *best) {
    for (int rank = 0; rank < depth; rank++) EACH_VECTOR(v) {
        best->key[rank][v] = (ints){0} + INT32_MAX;
        best->run[rank][v] = (ints){0};
    }
    for (index_t start = 0; start < search->k; start += RUN) {
        ints least[MAX_DEPTH][N_VECTORS];
        rank_run(tile, search->basis, width, start, MIN(start + RUN, search->k), depth, least);
        UNROLLED for (int rank = 0; rank < depth; rank++)
            EACH_VECTOR(v) insert(best, v, depth, least[rank][v], (ints){0} + (int32_t)start);
    }
}

/* Write one row's nearest knots, or -1 first if rounding could have changed their order. */
INLINE void read_lane(const Ranking *best, int lane, int depth, float norm, const Search *search,
                      index_t skipped, index_t count, index_t *found) {
    index_t knot[MAX_DEPTH] = {0}, n_kept = 0;
    float score[MAX_DEPTH] = {0};
    for (int rank = 0; rank < depth; rank++) {
        int32_t key = best->key[rank][lane / N_FLOATS][lane % N_FLOATS];
        knot[n_kept] = best->run[rank][lane / N_FLOATS][lane % N_FLOATS] + (key & NAME_MASK);
        memcpy(&score[n_kept], &key, sizeof key);
        n_kept += knot[n_kept] != skipped;
    }
    float size = fabsf(score[count - 1]);
    float error = search->relative_error * (4 * norm + 2 * size) + FLT_MIN;
    error += 2 * NAME_MASK * FLT_EPSILON * size;
    int is_sure = n_kept > count;
    for (index_t rank = 0; rank < count; rank++) {
        found[rank] = knot[rank];
        is_sure &= knot[rank] < search->k && score[rank + 1] - score[rank] > error; /* false for NaN */
    }
    if (!is_sure) found[0] = -1;
}

/* Find each row's `count` nearest knots: two at most, or one that is not the row's in `skip`. */
int LOOP(nearest)(const Matrix *X, const Search *search, const index_t *skip, index_t count, index_t *found) {
    const index_t width = X->d + 2;
    const int depth = (int)count + 1 + (skip != NULL);
    SCRATCH(SearchColumn, tile, width);
    for (index_t first = 0; first < X->n; first += SEARCH_ROWS) {
        Ranking best;
        load_centred(X, first, search, tile);
        /* With a constant depth, the compiler keeps the ranks in registers. */
        if (depth == 2) rank_knots(tile, search, width, 2, &best);
        else rank_knots(tile, search, width, MAX_DEPTH, &best);
        for (int lane = 0; lane < MIN(SEARCH_ROWS, X->n - first); lane++) {
            index_t row = first + lane;
            float norm = tile[width - 1].row[lane];
            read_lane(&best, lane, depth, norm, search, skip ? skip[row] : -1, count, found + row * count);
        }
    }
    return OK;
}
