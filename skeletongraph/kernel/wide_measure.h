/* The distance to measure for wide rows, where balls rule out little. The search's float32 scores
 * do so instead, and only the cells that are left get exact distances.
 */

/* From float32 `scores`, from the lane `offset` on, return the most that a cell which counts can
 * have. */
static Column rough_bound(Nearby *nearby, const Measure *measure, const SearchColumn *scores,
                          int offset, const SearchColumn *norms, double relative_error) {
    Column low = constant(INFINITY), high = constant(-INFINITY), last, before, bound;
    for (index_t knot = 0; knot < measure->k; knot++) {
        nearby->knot[knot] = knot;
        for (int lane = 0; lane < TILE_ROWS; lane++)
            nearby->squared[knot].row[lane] = scores[knot].row[offset + lane];
        EACH_VECTOR (v)
            low.vector[v] = minimum(low.vector[v], nearby->squared[knot].vector[v]);
        EACH_VECTOR (v)
            high.vector[v] = maximum(high.vector[v], nearby->squared[knot].vector[v]);
    }
    nearby->n = measure->k;
    nearby->low = low;
    nearby->high = high;
    fill_buckets(nearby, measure->shares);
    find_last(nearby, measure->largest_mass, &last, &before);
    for (int lane = 0; lane < TILE_ROWS; lane++) {
        double top = low.row[lane] +
                     (high.row[lane] - low.row[lane]) * (last.row[lane] + 1) / (N_BUCKETS - 1);
        bound.row[lane] =
            top + 2 * relative_error * (4 * norms->row[offset + lane] + 2 * fabs(top)) + FLT_MIN;
    }
    return bound;
}

/* Replace the scores within `bound` by exact distances, and put the others out of reach. */
static void make_exact(Nearby *nearby, const Matrix *X, const index_t *rows, index_t n_left,
                       const Measure *measure, const Column *bound) {
    nearby->low = constant(INFINITY);
    nearby->high = constant(0);
    for (index_t knot = 0; knot < measure->k; knot++)
        for (int lane = 0; lane < TILE_ROWS; lane++) {
            double *squared = &nearby->squared[knot].row[lane];
            if (lane >= n_left ||
                *squared > bound->row[lane]) { /* false for NaN, as after an overflow */
                *squared = INFINITY;
                continue;
            }
            *squared = squared_distance(X, rows[lane], measure->knots + knot * X->d);
            nearby->low.row[lane] = MIN(nearby->low.row[lane], *squared);
            nearby->high.row[lane] = MAX(nearby->high.row[lane], *squared);
        }
}

/* Write mean squares, shape (n, masses). The rows and the search's knots each form one group. */
int LOOP(wide_mean_squares)(const Matrix *X, const Groups *rows, const Measure *measure,
                            const Search *search, double *out) {
    const index_t width = X->d + 2;
    SCRATCH(SearchColumn, tile, width);
    SCRATCH(SearchColumn, scores, measure->k + PANEL);
    SCRATCH_NEARBY(measure->k);
    for (index_t first = 0; first < X->n; first += SEARCH_ROWS) {
        load_centred(X, rows->members + first, X->n - first, search, tile);
        for (index_t knot = 0; knot < measure->k; knot += PANEL)
            store_panel(tile, search->basis + knot * width, width, scores + knot);
        for (int offset = 0; offset < MIN(SEARCH_ROWS, X->n - first); offset += TILE_ROWS) {
            const index_t n_left = X->n - first - offset, *members = rows->members + first + offset;
            const Column bound = rough_bound(&nearby, measure, scores, offset, &tile[width - 1],
                                             search->relative_error);
            make_exact(&nearby, X, members, n_left, measure, &bound);
            write_means(&nearby, measure, members, n_left, edge, out);
        }
    }
    return OK;
}
