/* The distance to measure of analysis/measure.py, without sorting each row's cells.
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

/* The cells that may count for some row of a tile. */
typedef struct {
    index_t *knot, n;
    Column *squared;
    Column low, high; /* every mass is reached by `high`, and few cells lie below `low` */
} Nearby;

typedef struct {
    double squared;
    index_t knot;
} Cell;

static void measure_ball(Nearby *nearby, const Column *tile, index_t d, const Measure *measure,
                         const Groups *balls, index_t ball) {
    const index_t *members = balls->members + balls->starts[ball];
    const index_t size = balls->starts[ball + 1] - balls->starts[ball];
    memcpy(nearby->knot + nearby->n, members, (size_t)size * sizeof *members);
    distances(tile, measure->knots, d, members, size, nearby->squared + nearby->n);
    nearby->n += size;
}

/* Take balls in the given order until they hold the largest mass, and then any that reach as near. */
static void find_nearby(Nearby *nearby, const Column *tile, index_t d, const Measure *measure,
                        const Balls *balls, const index_t *order, Column *to_balls) {
    Column low = constant(INFINITY), high = constant(0), reach;
    index_t visited = 0, i = 0;
    nearby->n = 0;
    for (double held = 0; visited < balls->knots.n && held <= measure->largest_mass; visited++)
        for (measure_ball(nearby, tile, d, measure, &balls->knots, order[visited]); i < nearby->n; i++) {
            held += measure->shares[nearby->knot[i]];
            EACH_VECTOR(v) low.vector[v] = minimum(low.vector[v], nearby->squared[i].vector[v]);
            EACH_VECTOR(v) high.vector[v] = maximum(high.vector[v], nearby->squared[i].vector[v]);
        }

    const double slack = 1 + 1e-9; /* far above the rounding of the distances */
    for (int lane = 0; lane < TILE_ROWS; lane++) reach.row[lane] = sqrt(high.row[lane]) * slack;
    distances(tile, balls->centres, d, order + visited, balls->knots.n - visited, to_balls + visited);
    for (; visited < balls->knots.n; visited++) {
        Column bound;
        EACH_VECTOR(v) bound.vector[v] = reach.vector[v] + balls->radii[order[visited]];
        EACH_VECTOR(v) bound.vector[v] *= bound.vector[v];
        if (at_most(&to_balls[visited], &bound))
            measure_ball(nearby, tile, d, measure, &balls->knots, order[visited]);
    }

    index_t kept = i;
    for (; i < nearby->n; i++) {
        nearby->knot[kept] = nearby->knot[i];
        nearby->squared[kept] = nearby->squared[i];
        kept += at_most(&nearby->squared[i], &high) != 0;
    }
    nearby->n = kept;
    nearby->low = low;
    nearby->high = high;
}

/* Place each cell on a scale of buckets, and sum the shares up to the end of each bucket.
 *
 * Cells beyond a row's `high` are there for other rows, and go to an extra bucket.
 */
static void fill_buckets(const Nearby *nearby, const double *shares, Column *place, Column *held) {
    Column scale;
    EACH_VECTOR(v) {
        doubles range = nearby->high.vector[v] - nearby->low.vector[v];
        scale.vector[v] = (N_BUCKETS - 1) / maximum(range, broadcast(DBL_MIN * N_BUCKETS));
    }
    memset(held, 0, (N_BUCKETS + 1) * sizeof *held);
    for (index_t i = 0; i < nearby->n; i++) {
        EACH_VECTOR(v) {
            doubles position = (nearby->squared[i].vector[v] - nearby->low.vector[v]) * scale.vector[v];
            doubles beyond = where((longs)(nearby->squared[i].vector[v] > nearby->high.vector[v]), broadcast(N_BUCKETS));
            place[i].vector[v] = minimum(maximum(position, beyond), broadcast(N_BUCKETS));
        }
    }
    for (index_t i = 0; i < nearby->n; i++) {
        const double share = shares[nearby->knot[i]];
        UNROLLED for (int lane = 0; lane < TILE_ROWS; lane++) held[(index_t)place[i].row[lane]].row[lane] += share;
    }
    for (int bucket = 1; bucket < N_BUCKETS; bucket++)
        EACH_VECTOR(v) held[bucket].vector[v] += held[bucket - 1].vector[v];
}

/* Return the sum over the nearest of some cells, up to the share that is still `missing`. */
static double nearest_first(Cell *cells, index_t n, const Measure *measure, double missing) {
    double sum = 0;
    while (n > 0 && missing > 0) {
        index_t nearest = 0;
        for (index_t i = 1; i < n; i++) {
            int wins_tie = cells[i].squared == cells[nearest].squared && cells[i].knot < cells[nearest].knot;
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

/* Return each row's mean squared distance to its nearest `mass`. `edge` is scratch, (TILE_ROWS, k). */
static Column mean_square(const Nearby *nearby, const Column *place, const Column *held,
                          const Measure *measure, double mass, Cell *edge) {
    Column last = constant(0), before = constant(0), sum = constant(0);
    for (int bucket = 0; bucket < N_BUCKETS - 1; bucket++) EACH_VECTOR(v) {
        longs is_short = (longs)(held[bucket].vector[v] < mass);
        last.vector[v] += where(is_short, broadcast(1));
        before.vector[v] = maximum(before.vector[v], where(is_short, held[bucket].vector[v]));
    }
    index_t n_edge[TILE_ROWS] = {0};
    for (index_t i = 0; i < nearby->n; i++) {
        const index_t knot = nearby->knot[i];
        uint64_t in_last = 0;
        EACH_VECTOR(v) {
            longs counts = (longs)(place[i].vector[v] < last.vector[v]);
            sum.vector[v] += measure->shares[knot] * where(counts, nearby->squared[i].vector[v] + measure->spread[knot]);
            in_last |= set_lanes(~counts & (longs)(place[i].vector[v] < last.vector[v] + 1)) << (v * N_DOUBLES);
        }
        EACH_BIT(lane, in_last)
            edge[lane * measure->k + n_edge[lane]++] = (Cell){nearby->squared[i].row[lane], knot};
    }
    for (int lane = 0; lane < TILE_ROWS; lane++) {
        double rest = nearest_first(edge + lane * measure->k, n_edge[lane], measure, mass - before.row[lane]);
        sum.row[lane] = (sum.row[lane] + rest) / mass;
    }
    return sum;
}

/* Write mean squares, shape (n, masses). Rows come grouped by ball, and `orders` lists for each
 * ball all of them, nearest first. */
int LOOP(mean_squares)(const Matrix *X, const Groups *rows, const Measure *measure, const Balls *balls,
                       const index_t *orders, double *out) {
    SCRATCH(Column, tile, X->d);
    SCRATCH(Column, to_balls, rows->n);
    SCRATCH(Column, squared, measure->k);
    SCRATCH(Column, place, measure->k);
    SCRATCH(index_t, knots, measure->k);
    SCRATCH(Cell, edge, TILE_ROWS * measure->k);
    Nearby nearby = {.knot = knots, .squared = squared};
    Column held[N_BUCKETS + 1];
    for (index_t ball = 0; ball < rows->n; ball++)
        for (index_t first = rows->starts[ball]; first < rows->starts[ball + 1]; first += TILE_ROWS) {
            const index_t n_left = rows->starts[ball + 1] - first, *members = rows->members + first;
            load_tile(X, members, n_left, tile);
            find_nearby(&nearby, tile, X->d, measure, balls, orders + ball * rows->n, to_balls);
            fill_buckets(&nearby, measure->shares, place, held);
            for (index_t m = 0; m < measure->n_masses; m++) {
                Column means = mean_square(&nearby, place, held, measure, measure->masses[m], edge);
                for (int lane = 0; lane < MIN(n_left, TILE_ROWS); lane++)
                    out[members[lane] * measure->n_masses + m] = means.row[lane];
            }
        }
    return OK;
}
