/* The float32 search of search/nearest.py. Scores stay in registers, and only the least are kept.
 *
 * A score's bits order as the score does, so it is handled as an integer key whose low bits name
 * the knot within a run of knots. A minimum and a maximum then move score and name together.
 */

enum {
    SEARCH_ROWS = N_VECTORS * N_FLOATS,
    PANEL = 6, /* knots at once: 12 sums, 2 vectors of rows and a knot fill 15 of 16 registers */
    NAME_MASK = 127, /* more bits would blur the scores, and so leave more rows in doubt */
    RUN = (NAME_MASK + 1) / PANEL * PANEL,
    DEPTH = 3, /* keys kept: two knots, and the runner-up that shows whether they are sure */
    NO_KNOT = -1,
};

typedef union {
    floats vector[N_VECTORS];
    half_floats half[2 * N_VECTORS];
    float row[SEARCH_ROWS];
} SearchColumn;

/* Each row's least keys in order, and the first knots of the runs that they come from. */
typedef struct {
    ints key[DEPTH][N_VECTORS], run[DEPTH][N_VECTORS];
} Ranking;

/* A score is (x, 1, |x|^2) times a knot's column of the basis, in centred and scaled units. */
typedef struct {
    Groups knots; /* of each ball, padded with NO_KNOT to whole panels */
    const float *basis; /* of those knots, (panels, d + 2, PANEL) */
    const float *balls; /* the same for the balls' centres */
    const double *radii; /* of the balls */
    const double *stretch; /* by ball: the most that a distance exceeds the root of its score */
    const index_t *orders; /* for each ball all of them, nearest first */
    const double *centre;
    double scale, relative_error;
} Search;

static void load_centred(const Matrix *X, const index_t *rows, index_t n_left, const Search *search,
                         SearchColumn *tile) {
    const Matrix matrix = *X;
    const double *centre = search->centre, scale = search->scale;
    for (int half = 0; half < 2 * N_VECTORS; half++) {
        const Lanes lanes = choose_lanes(&matrix, rows, half * N_DOUBLES, n_left, SEARCH_ROWS);
        for (index_t f = 0; f < matrix.d; f++) {
            doubles centred = (gather(&matrix, &lanes, f) - centre[f]) * scale;
            tile[f].half[half] = __builtin_convertvector(centred, half_floats);
        }
    }
    EACH_VECTOR (v) {
        floats norm = {0};
        for (index_t f = 0; f < matrix.d; f++)
            norm += tile[f].vector[v] * tile[f].vector[v];
        tile[matrix.d].vector[v] = (floats){0} + 1;
        tile[matrix.d + 1].vector[v] = norm;
    }
}

INLINE void score_panel(const SearchColumn *tile, const float *panel, index_t width,
                        floats score[PANEL][N_VECTORS]) {
    EACH (j, PANEL)
        EACH_VECTOR (v)
            score[j][v] = (floats){0};
    for (index_t f = 0; f < width; f++)
        EACH (j, PANEL)
            EACH_VECTOR (v)
                score[j][v] += tile[f].vector[v] * panel[f * PANEL + j];
}

/* The next two stay apart from their callers, whose variables would take the sums' registers. */
NOT_INLINE void store_panel(const SearchColumn *tile, const float *panel, index_t width,
                            SearchColumn *out) {
    floats score[PANEL][N_VECTORS];
    score_panel(tile, panel, width, score);
    EACH (j, PANEL)
        EACH_VECTOR (v)
            out[j].vector[v] = score[j][v];
}

/* Sort one panel's keys into the least so far. */
NOT_INLINE void rank_panel(const SearchColumn *tile, const float *panel, index_t width,
                           int32_t name, ints least[DEPTH][N_VECTORS]) {
    floats score[PANEL][N_VECTORS];
    score_panel(tile, panel, width, score);
    EACH_VECTOR (v)
        EACH (j, PANEL) {
            ints key = ((ints)score[j][v] & ~NAME_MASK) | ((ints){0} + name + j);
            EACH (rank, DEPTH) {
                ints larger = max_ints(key, least[rank][v]);
                least[rank][v] = min_ints(key, least[rank][v]);
                key = larger;
            }
        }
}

INLINE void insert(Ranking *best, int v, ints key, ints run) {
    EACH (rank, DEPTH) {
        ints old_key = best->key[rank][v], old_run = best->run[rank][v], is_less = key < old_key;
        best->key[rank][v] = min_ints(key, old_key);
        best->run[rank][v] = choose(is_less, run, old_run);
        key = max_ints(key, old_key);
        run = choose(is_less, old_run, run);
    }
}

INLINE Ranking empty_ranking(void) {
    Ranking ranking = {0};
    for (int rank = 0; rank < DEPTH; rank++)
        EACH_VECTOR (v)
            ranking.key[rank][v] += INT32_MAX;
    return ranking;
}

static void rank_ball(const SearchColumn *tile, const Search *search, index_t width, index_t ball,
                      Ranking *best) {
    const index_t stop = search->knots.starts[ball + 1];
    for (index_t start = search->knots.starts[ball]; start < stop; start += RUN) {
        Ranking run = empty_ranking();
        for (int32_t name = 0; name < MIN(RUN, stop - start); name += PANEL)
            rank_panel(tile, search->basis + (start + name) * width, width, name, run.key);
        EACH (rank, DEPTH)
            EACH_VECTOR (v)
                insert(best, v, run.key[rank][v], (ints){0} + (int32_t)start);
    }
}

/* Rank the knots of the rows' own ball, and of any that could hold one of their two nearest. */
static Ranking rank_knots(const SearchColumn *tile, const Search *search, index_t width,
                          index_t home, SearchColumn *to_balls) {
    const index_t n_balls = search->knots.n;
    Ranking best = empty_ranking();
    rank_ball(tile, search, width, home, &best);
    if (n_balls == 1) return best;

    /* The slack covers the errors that grow with a score, as `error` does those that grow with x.
     */
    const float slack = 1.001f;
    SearchColumn error, reach;
    EACH_VECTOR (v)
        error.vector[v] = (float)(4 * search->relative_error) * tile[width - 1].vector[v] + FLT_MIN;
    EACH_VECTOR (v)
        reach.vector[v] = (floats)best.key[1][v] + error.vector[v];
    for (int lane = 0; lane < SEARCH_ROWS; lane++)
        reach.row[lane] = sqrtf(reach.row[lane]);
    for (index_t ball = 0; ball < n_balls; ball += PANEL)
        store_panel(tile, search->balls + ball * width, width, to_balls + ball);

    for (index_t visit = 0; visit < n_balls; visit++) {
        const index_t ball = search->orders[home * n_balls + visit];
        ints may_hold = {0};
        EACH_VECTOR (v) {
            floats bound = slack * ((float)search->radii[ball] +
                                    (float)search->stretch[ball] * reach.vector[v]);
            ints is_beyond = to_balls[ball].vector[v] - error.vector[v] > bound * bound;
            may_hold |= ~is_beyond; /* so that NaN holds */
        }
        if (ball != home && set_lanes((longs)((longs)may_hold != 0)))
            rank_ball(tile, search, width, ball, &best);
    }
    return best;
}

/* Write one row's nearest knots, or NO_KNOT first if rounding could have changed their order. */
INLINE void read_lane(const Ranking *best, int lane, float norm, const Search *search,
                      index_t skipped, index_t count, index_t *found) {
    index_t knot[DEPTH] = {0}, n_kept = 0;
    float score[DEPTH] = {0};
    for (int rank = 0; rank < DEPTH; rank++) {
        int32_t key = best->key[rank][lane / N_FLOATS][lane % N_FLOATS];
        index_t place = best->run[rank][lane / N_FLOATS][lane % N_FLOATS] + (key & NAME_MASK);
        knot[n_kept] = key == INT32_MAX ? NO_KNOT : search->knots.members[place];
        memcpy(&score[n_kept], &key, sizeof key);
        n_kept += knot[n_kept] != skipped;
    }
    float size = fabsf(score[count - 1]);
    float error = search->relative_error * (4 * norm + 2 * size) + FLT_MIN;
    error += 2 * NAME_MASK * FLT_EPSILON * size;
    int is_sure = n_kept > count;
    for (index_t rank = 0; rank < count; rank++) {
        found[rank] = knot[rank];
        int stands_apart = score[rank + 1] - score[rank] > error; /* false for NaN */
        is_sure &= stands_apart && knot[rank] != NO_KNOT;
    }
    if (!is_sure) found[0] = NO_KNOT;
}

/* Find each row's `count` nearest knots: two at most, or one that is not the row's in `skip`.
 *
 * Rows come grouped by a ball near them.
 */
int LOOP(nearest)(const Matrix *X, const Groups *rows, const Search *search, const index_t *skip,
                  index_t count, index_t *found) {
    const index_t width = X->d + 2;
    SCRATCH(SearchColumn, tile, width);
    SCRATCH(SearchColumn, to_balls, rows->n + PANEL);
    for (index_t ball = 0; ball < rows->n; ball++)
        for (index_t first = rows->starts[ball]; first < rows->starts[ball + 1];
             first += SEARCH_ROWS) {
            const index_t n_left = rows->starts[ball + 1] - first, *members = rows->members + first;
            load_centred(X, members, n_left, search, tile);
            const Ranking best = rank_knots(tile, search, width, ball, to_balls);
            for (int lane = 0; lane < MIN(SEARCH_ROWS, n_left); lane++) {
                const index_t row = members[lane], skipped = skip ? skip[row] : NO_KNOT - 1;
                read_lane(&best, lane, tile[width - 1].row[lane], search, skipped, count,
                          found + row * count);
            }
        }
    return OK;
}
