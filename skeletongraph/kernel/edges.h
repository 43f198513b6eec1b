/* Rows along edges: building/edges/projection.py and tube.py.
 *
 * By the law of cosines, a row lies (|x - c_j|^2 - |x - c_l|^2) / 2L past the middle of an edge.
 */

/* Knot j has the half-edges from ends.starts[j] up to ends.starts[j + 1]. */
typedef struct {
    Groups ends;
    const double *knots, *length;
} Halves;

/* The functions that `cell_edge_sums` can add up, in the order of SUMMANDS in calls.py. */
enum { MOMENTS, GAUSSIAN, UNIFORM, EPANECHNIKOV };

INLINE doubles kernel_density(index_t kernel, doubles z) {
    const double gaussian_peak = 0.3989422804014327; /* 1 / sqrt(2 pi) */
    if (kernel == GAUSSIAN) return gaussian_peak * exponential(-0.5 * z * z);
    return where((longs)(z * z <= 1), kernel == UNIFORM ? broadcast(0.5) : 0.75 * (1 - z * z));
}

/* Add up, over each cell's rows and for each of its half-edges, a function of z = (t - L / 2) /
 * width.
 *
 * The sums have shape (half-edges, 2). The moments are z and z^2; a density uses the first column.
 */
int LOOP(cell_edge_sums)(const Matrix *X, const Groups *cells, const double *weights,
                         const Halves *halves, const double *width, index_t summand, double *sums) {
    SCRATCH(Column, tile, X->d);
    SCRATCH(Column, to_ends, cells->n);
    for (index_t knot = 0; knot < cells->n; knot++) {
        const index_t first_half = halves->ends.starts[knot];
        const index_t degree = halves->ends.starts[knot + 1] - first_half;
        const index_t stop = cells->starts[knot + 1];
        for (index_t first = cells->starts[knot]; first < stop; first += TILE_ROWS) {
            Column to_knot, weight;
            for (int lane = 0; lane < TILE_ROWS; lane++)
                weight.row[lane] = first + lane < stop ? weights[cells->members[first + lane]] : 0;
            load_tile(X, cells->members + first, stop - first, tile);
            distances(tile, halves->knots, X->d, &knot, 1, &to_knot);
            distances(tile, halves->knots, X->d, halves->ends.members + first_half, degree,
                      to_ends);
            for (index_t end = 0, half = first_half; end < degree; end++, half++) {
                const double per_length = 0.5 / halves->length[half], per_width = 1 / width[half];
                doubles sum = {0}, squares = {0};
                EACH_VECTOR (v) {
                    doubles z =
                        (to_knot.vector[v] - to_ends[end].vector[v]) * per_length * per_width;
                    sum += weight.vector[v] * (summand == MOMENTS ? z : kernel_density(summand, z));
                    squares += weight.vector[v] * z * z;
                }
                sums[2 * half] += total(sum);
                sums[2 * half + 1] += total(squares);
            }
        }
    }
    return OK;
}

/* One half-edge's part of its tube, and its bins. A row at t goes to bin origin + t *
 * bins_per_unit. */
typedef struct {
    double overhang, split, radius, widening, origin, bins_per_unit, first_bin;
} Tube;

/* Rows are taken a batch at a time: one bit each, and enough to make an edge's bins worth fetching.
 */
enum { BATCH_ROWS = 64, BATCH_TILES = BATCH_ROWS / TILE_ROWS };

/* The distances from a batch of rows to the knots that matter to it. */
typedef struct {
    Column *tiles; /* (BATCH_TILES, d) */
    Column *squared; /* (BATCH_TILES, k), by place in the list */
    index_t *list, *place; /* knots, and each knot's place in the list or -1 */
    index_t n_tiles, n_listed, n_measured, k, d;
} Batch;

INLINE void list_knot(Batch *batch, index_t knot) {
    if (batch->place[knot] >= 0) return;
    batch->place[knot] = batch->n_listed;
    batch->list[batch->n_listed++] = knot;
}

static void measure_listed(Batch *batch, const double *knots) {
    const index_t done = batch->n_measured;
    for (index_t tile = 0; tile < batch->n_tiles; tile++)
        distances(batch->tiles + tile * batch->d, knots, batch->d, batch->list + done,
                  batch->n_listed - done, batch->squared + tile * batch->k + done);
    batch->n_measured = batch->n_listed;
}

/* List the knots of the balls that hold a row of the batch. */
static void list_balls(Batch *batch, const Balls *balls) {
    const Groups *groups = &balls->knots;
    for (index_t tile = 0; tile < batch->n_tiles; tile++) {
        distances(batch->tiles + tile * batch->d, balls->centres, batch->d, NULL, groups->n,
                  batch->squared);
        for (index_t ball = 0; ball < groups->n; ball++) {
            const Column bound = constant(balls->radii[ball] * balls->radii[ball]);
            if (at_most(&batch->squared[ball], &bound))
                for (index_t i = groups->starts[ball]; i < groups->starts[ball + 1]; i++)
                    list_knot(batch, groups->members[i]);
        }
    }
}

/* Return a bit for each tile that has a row within reach of a listed knot. */
static uint64_t tiles_within(const Batch *batch, index_t knot, double squared_reach) {
    const Column bound = constant(squared_reach), *squared = batch->squared + batch->place[knot];
    uint64_t tiles = 0;
    for (index_t tile = 0; tile < batch->n_tiles; tile++)
        tiles |= (uint64_t)(at_most(&squared[tile * batch->k], &bound) != 0) << tile;
    return tiles;
}

/* Tell whether any row may lie within the widest radius of the edge's line. In many dimensions most
 * tubes hold no row of a batch, and this takes fewer steps than finding the rows does.
 */
INLINE int may_hold_rows(const Batch *batch, uint64_t tiles, index_t knot, index_t end,
                         double length, const Tube *tube, double wall_slack) {
    const double widest = tube->radius + MAX(tube->widening, 0), per_length = 0.5 / length;
    const Column *here = batch->squared + batch->place[knot];
    const Column *there = batch->squared + batch->place[end];
    doubles least = broadcast(INFINITY); /* squared distance from the line */
    EACH_BIT (tile, tiles)
        EACH_VECTOR (v) {
            doubles squared = here[tile * batch->k].vector[v];
            doubles t = (squared - there[tile * batch->k].vector[v]) * per_length + 0.5 * length;
            least = minimum(least, squared * (1 - 2 * wall_slack) - t * t);
        }
    return set_lanes((longs)(least <= widest * widest)) != 0;
}

INLINE void add_to_tube(const Batch *batch, uint64_t tiles, index_t knot, index_t end,
                        double length, const Tube *tube, double wall_slack, const double *weights,
                        double *bins) {
    if (!may_hold_rows(batch, tiles, knot, end, length, tube, wall_slack)) return;
    union {
        doubles vector[BATCH_ROWS / N_DOUBLES];
        double row[BATCH_ROWS];
    } position;
    const double per_length = 1 / length;
    uint64_t inside = 0;
    EACH_BIT (tile, tiles)
        EACH_VECTOR (v) {
            doubles here = batch->squared[tile * batch->k + batch->place[knot]].vector[v];
            doubles there = batch->squared[tile * batch->k + batch->place[end]].vector[v];
            doubles t = 0.5 * ((here - there) * per_length + length);
            doubles radius = broadcast(tube->radius);
            if (tube->widening) radius += tube->widening * maximum(t * per_length, broadcast(0));
            longs counts = (longs)(t * t >= here * (1 - wall_slack) - radius * radius);
            counts &= (longs)(t > -tube->overhang) & (longs)(t < tube->split);
            inside |= set_lanes(counts) << (tile * TILE_ROWS + v * N_DOUBLES);
            position.vector[tile * N_VECTORS + v] =
                maximum(tube->origin + t * tube->bins_per_unit, broadcast(0));
        }
    bins += (index_t)tube->first_bin;
    EACH_BIT (row, inside) {
        index_t left = (index_t)position.row[row];
        double share = weights[row] * (position.row[row] - (double)left);
        bins[left] += weights[row] - share;
        bins[left + 1] += share;
    }
}

/* Bin the rows inside each tube. They come in groups that lie close together.
 *
 * Each ball must hold every point that is within reach of one of its knots.
 */
int LOOP(fill_tubes)(const Matrix *X, const Groups *rows, const double *weights,
                     const Halves *halves, const Balls *balls, const double *squared_reach,
                     const Tube *tubes, double wall_slack, double *bins) {
    const index_t k = halves->ends.n, *starts = halves->ends.starts, *ends = halves->ends.members;
    SCRATCH(Column, tiles, BATCH_TILES * X->d);
    SCRATCH(Column, squared, BATCH_TILES * k);
    SCRATCH(index_t, list, k);
    SCRATCH(index_t, place, k);
    SCRATCH(uint64_t, near_tiles, k);
    for (index_t knot = 0; knot < k; knot++)
        place[knot] = -1;

    for (index_t group = 0; group < rows->n; group++)
        for (index_t first = rows->starts[group]; first < rows->starts[group + 1];
             first += BATCH_ROWS) {
            const index_t n_left = rows->starts[group + 1] - first,
                          *members = rows->members + first;
            Batch batch = {tiles, squared, list, place, .k = k, .d = X->d};
            double weight[BATCH_ROWS];
            for (int row = 0; row < BATCH_ROWS; row++)
                weight[row] = row < n_left ? weights[members[row]] : 0;
            for (index_t row = 0; row < MIN(n_left, BATCH_ROWS); row += TILE_ROWS)
                load_tile(X, members + row, n_left - row, tiles + batch.n_tiles++ * X->d);

            /* Measure the knots that may be within reach, and then the far ends of those that are.
             */
            list_balls(&batch, balls);
            measure_listed(&batch, halves->knots);
            const index_t n_near = batch.n_listed;
            for (index_t i = 0; i < n_near; i++)
                if ((near_tiles[i] = tiles_within(&batch, list[i], squared_reach[list[i]])))
                    for (index_t half = starts[list[i]]; half < starts[list[i] + 1]; half++)
                        list_knot(&batch, ends[half]);
            measure_listed(&batch, halves->knots);

            for (index_t i = 0; i < n_near; i++)
                for (index_t half = starts[list[i]]; near_tiles[i] && half < starts[list[i] + 1];
                     half++)
                    add_to_tube(&batch, near_tiles[i], list[i], ends[half], halves->length[half],
                                &tubes[half], wall_slack, weight, bins);
            for (index_t i = 0; i < batch.n_listed; i++)
                place[list[i]] = -1;
        }
    return OK;
}

/* Smooth the bins from each start up to its stop, into `out`. The taps must not reach past `bins`.
 */
int LOOP(smooth_bins)(const double *bins, const index_t *starts, const index_t *stops, index_t n,
                      const double *taps, index_t margin, double *out) {
    enum { N_SUMS = 8, AT_ONCE = N_SUMS * N_DOUBLES }; /* enough to keep both multipliers busy */
    for (index_t run = 0; run < n; run++) {
        index_t bin = starts[run];
        for (; stops[run] - starts[run] >= N_DOUBLES && bin < stops[run]; bin += AT_ONCE) {
            index_t first[N_SUMS]; /* near the stop they overlap */
            doubles sums[N_SUMS] = {{0}};
            EACH (j, N_SUMS)
                first[j] = MIN(bin + j * N_DOUBLES, stops[run] - N_DOUBLES);
            for (index_t tap = -margin; tap <= margin; tap++)
                EACH (j, N_SUMS)
                    sums[j] += taps[margin + tap] * load(bins + first[j] + tap);
            EACH (j, N_SUMS)
                memcpy(out + first[j], &sums[j], sizeof sums[j]);
        }
        for (; bin < stops[run]; bin++) {
            out[bin] = 0;
            for (index_t tap = -margin; tap <= margin; tap++)
                out[bin] += taps[margin + tap] * bins[bin + tap];
        }
    }
    return OK;
}
