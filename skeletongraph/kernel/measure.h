/* The distance to measure of search/measure.py, without sorting each row's cells.
 *
 * A histogram of the cells' distances shows in which bucket a mass is reached. Nearer cells count
 * in full, and only the few in that bucket are put in order.
 */

enum { N_BUCKETS = 64 }; /* about as many as the cells within the larger default mass */

typedef struct {
    const double *knots, *shares, *spread, *masses;
    index_t k, n_masses;
    double largest_mass;
} Measure;

typedef struct {
    index_t i;
    uint64_t lanes;
} Noted;

/* The cells that may count for some row of a tile. */
typedef struct {
    index_t *knot, n;
    Column *squared, *place; /* the second on the scale of the buckets */
    Column held[N_BUCKETS + 1]; /* the shares up to the end of each bucket */
    Noted *noted; /* scratch */
    Column low, high; /* every mass is reached by `high`, and few cells lie below `low` */
} Nearby;

typedef struct {
    double squared;
    index_t knot;
} Cell;

/* Append a ball's knots to a list, and return its new length. */
INLINE index_t append_ball(index_t *list, index_t n, const Groups *balls, index_t ball) {
    const index_t start = balls->starts[ball], size = balls->starts[ball + 1] - start;
    memcpy(list + n, balls->members + start, (size_t)size * sizeof *list);
    return n + size;
}

/* Take balls in order until they hold the largest mass, and then any that reach as near. */
static void find_nearby(Nearby *nearby, const Column *tile, index_t d, const Measure *measure,
                        const Balls *balls, const index_t *order, Column *to_balls) {
    index_t *knot = nearby->knot, visited = 0, n_first = 0;
    Column *squared = nearby->squared, low = constant(INFINITY), high = constant(0), reach;
    for (double held = 0; visited < balls->knots.n && held <= measure->largest_mass; visited++)
        for (index_t stop = append_ball(knot, n_first, &balls->knots, order[visited]);
             n_first < stop; n_first++)
            held += measure->shares[knot[n_first]];
    distances(tile, measure->knots, d, knot, n_first, squared);
    for (index_t i = 0; i < n_first; i++)
        EACH_VECTOR (v) {
            low.vector[v] = minimum(low.vector[v], squared[i].vector[v]);
            high.vector[v] = maximum(high.vector[v], squared[i].vector[v]);
        }

    const double slack = 1 + 1e-9; /* far above the rounding of the distances */
    for (int lane = 0; lane < TILE_ROWS; lane++)
        reach.row[lane] = sqrt(high.row[lane]) * slack;
    distances(tile, balls->centres, d, order + visited, balls->knots.n - visited,
              to_balls + visited);
    index_t n = n_first;
    for (; visited < balls->knots.n; visited++) {
        Column bound;
        EACH_VECTOR (v)
            bound.vector[v] = reach.vector[v] + balls->radii[order[visited]];
        EACH_VECTOR (v)
            bound.vector[v] *= bound.vector[v];
        if (at_most(&to_balls[visited], &bound))
            n = append_ball(knot, n, &balls->knots, order[visited]);
    }

    /* These go to scratch first, and only those that are near enough for some row are kept. */
    Column *further = nearby->place;
    distances(tile, measure->knots, d, knot + n_first, n - n_first, further + n_first);
    index_t kept = n_first;
    for (index_t i = n_first; i < n; i++) {
        knot[kept] = knot[i];
        EACH_VECTOR (v)
            squared[kept].vector[v] = further[i].vector[v];
        kept += at_most(&further[i], &high) != 0;
    }
    nearby->n = kept;
    nearby->low = low;
    nearby->high = high;
}

/* Place each cell on a scale of buckets, and sum the shares up to the end of each bucket.
 *
 * Cells beyond a row's `high` are there for other rows, and go to an extra bucket.
 */
static void fill_buckets(Nearby *nearby, const double *shares) {
    Column scale, *restrict place = nearby->place, *restrict held = nearby->held;
    const Column low = nearby->low, high = nearby->high, *squared = nearby->squared;
    const index_t n = nearby->n;
    EACH_VECTOR (v) {
        doubles range = maximum(high.vector[v] - low.vector[v], broadcast(DBL_MIN * N_BUCKETS));
        scale.vector[v] = (N_BUCKETS - 1) / range;
    }
    for (index_t i = 0; i < n; i++)
        EACH_VECTOR (v) {
            doubles position = (squared[i].vector[v] - low.vector[v]) * scale.vector[v];
            doubles beyond =
                where((longs)(squared[i].vector[v] > high.vector[v]), broadcast(N_BUCKETS));
            place[i].vector[v] =
                minimum(maximum(position, beyond), broadcast(N_BUCKETS)); /* drops NaN */
        }
    memset(held, 0, sizeof nearby->held);
    for (index_t i = 0; i < n; i++) {
        const double share = shares[nearby->knot[i]];
        EACH (lane, TILE_ROWS)
            held[(index_t)place[i].row[lane]].row[lane] += share;
    }
    for (int bucket = 1; bucket < N_BUCKETS; bucket++)
        EACH_VECTOR (v)
            held[bucket].vector[v] += held[bucket - 1].vector[v];
}

/* Return the sum over the nearest of some cells, up to the share that is still `missing`. */
static double nearest_first(Cell *cells, index_t n, const Measure *measure, double missing) {
    double sum = 0;
    while (n > 0 && missing > 0) {
        index_t nearest = 0;
        for (index_t i = 1; i < n; i++) {
            int wins_tie =
                cells[i].squared == cells[nearest].squared && cells[i].knot < cells[nearest].knot;
            if (cells[i].squared < cells[nearest].squared || wins_tie) nearest = i;
        }
        const Cell cell = cells[nearest];
        double taken = MIN(measure->shares[cell.knot], missing);
        sum += taken * (cell.squared + measure->spread[cell.knot]);
        missing -= taken;
        cells[nearest] = cells[--n];
    }
    return sum;
}

/* Find the bucket in which each row reaches `mass`, and what the earlier ones hold. */
INLINE void find_last(const Nearby *nearby, double mass, Column *last, Column *before) {
    *last = *before = constant(0);
    for (int bucket = 0; bucket < N_BUCKETS - 1; bucket++)
        EACH_VECTOR (v) {
            longs is_short = (longs)(nearby->held[bucket].vector[v] < mass);
            last->vector[v] += where(is_short, broadcast(1));
            before->vector[v] =
                maximum(before->vector[v], where(is_short, nearby->held[bucket].vector[v]));
        }
}

/* Return each row's mean squared distance to its nearest `mass`. `edge` is scratch. */
static Column mean_square(const Nearby *nearby, const Measure *measure, double mass, Cell *edge) {
    const Column *squared = nearby->squared, *place = nearby->place;
    Column last, before, sum = constant(0);
    find_last(nearby, mass, &last, &before);

    /* The cells of a last bucket are noted without a branch, which could not be predicted. */
    index_t n_noted = 0, n_edge[TILE_ROWS] = {0};
    for (index_t i = 0, n = nearby->n; i < n; i++) {
        const double share = measure->shares[nearby->knot[i]],
                     spread = measure->spread[nearby->knot[i]];
        uint64_t lanes = 0;
        EACH_VECTOR (v) {
            longs counts = (longs)(place[i].vector[v] < last.vector[v]);
            sum.vector[v] += share * where(counts, squared[i].vector[v] + spread);
            lanes |= set_lanes(~counts & (longs)(place[i].vector[v] < last.vector[v] + 1))
                     << (v * N_DOUBLES);
        }
        nearby->noted[n_noted] = (Noted){i, lanes};
        n_noted += lanes != 0;
    }
    for (Noted *noted = nearby->noted; noted < nearby->noted + n_noted; noted++)
        EACH_BIT (lane, noted->lanes)
            edge[lane * measure->k + n_edge[lane]++] =
                (Cell){squared[noted->i].row[lane], nearby->knot[noted->i]};

    Column means = sum;
    for (int lane = 0; lane < TILE_ROWS; lane++) {
        double rest =
            nearest_first(edge + lane * measure->k, n_edge[lane], measure, mass - before.row[lane]);
        means.row[lane] = (means.row[lane] + rest) / mass;
    }
    return means;
}

static void write_means(Nearby *nearby, const Measure *measure, const index_t *rows, index_t n_left,
                        Cell *edge, double *out) {
    fill_buckets(nearby, measure->shares);
    for (index_t m = 0; m < measure->n_masses; m++) {
        const Column means = mean_square(nearby, measure, measure->masses[m], edge);
        for (int lane = 0; lane < MIN(n_left, TILE_ROWS); lane++)
            out[rows[lane] * measure->n_masses + m] = means.row[lane];
    }
}

#define SCRATCH_NEARBY(k)                                                                          \
    SCRATCH(index_t, knots, k);                                                                    \
    SCRATCH(Column, squared, k);                                                                   \
    SCRATCH(Column, place, k);                                                                     \
    SCRATCH(Noted, noted, k);                                                                      \
    SCRATCH(Cell, edge, (k)*TILE_ROWS);                                                            \
    Nearby nearby = {.knot = knots, .squared = squared, .place = place, .noted = noted}

/* Write mean squares, shape (n, masses). Rows come grouped by a ball near them. */
int LOOP(mean_squares)(const Matrix *X, const Groups *rows, const Measure *measure,
                       const Balls *balls, double *out) {
    SCRATCH(Column, tile, X->d);
    SCRATCH(Column, to_balls, rows->n);
    SCRATCH_NEARBY(measure->k);
    for (index_t ball = 0; ball < rows->n; ball++)
        for (index_t first = rows->starts[ball]; first < rows->starts[ball + 1];
             first += TILE_ROWS) {
            const index_t n_left = rows->starts[ball + 1] - first, *members = rows->members + first;
            load_tile(X, members, n_left, tile);
            find_nearby(&nearby, tile, X->d, measure, balls, balls->orders + ball * rows->n,
                        to_balls);
            write_means(&nearby, measure, members, n_left, edge, out);
        }
    return OK;
}
