/* Moves of single knots between clusters: NormalizedCut._refine in segmentation/cuts.py. */

typedef struct {
    Groups ends; /* each knot's neighbours */
    const double *weight, *degree, *volume, *rows;
    double price, rounding;
} CutGraph;

typedef struct {
    double cut, volume, rows, cost;
    double from_knot; /* the weight of the edges from the knot in hand; 0 between knots */
    int is_busy; /* it has gained or lost a knot in this round */
} Cluster;

typedef struct {
    double gain;
    index_t knot, target;
} Move;

INLINE double cluster_cost(const CutGraph *graph, double cut, double volume, double rows) {
    return sqrt(MAX(cut, 0) / volume) + graph->price / rows;
}

static int best_first(const void *left, const void *right) {
    const Move *a = left, *b = right;
    if (a->gain != b->gain) return a->gain > b->gain ? -1 : 1;
    if (a->knot != b->knot) return a->knot < b->knot ? -1 : 1;
    return a->target < b->target ? -1 : 1;
}

/* Sum up the clusters, and write each knot's weight of edges that leave its own. */
static void tally(const CutGraph *graph, const index_t *labels, Cluster *clusters, index_t count,
                  double *leaving) {
    memset(clusters, 0, (size_t)count * sizeof *clusters);
    for (index_t knot = 0; knot < graph->ends.n; knot++) {
        double crossing = 0;
        for (index_t half = graph->ends.starts[knot]; half < graph->ends.starts[knot + 1]; half++)
            crossing += graph->weight[half] * (labels[graph->ends.members[half]] != labels[knot]);
        leaving[knot] = crossing;
        clusters[labels[knot]].cut += crossing;
        clusters[labels[knot]].volume += graph->volume[knot];
        clusters[labels[knot]].rows += graph->rows[knot];
    }
    for (Cluster *c = clusters; c < clusters + count; c++)
        c->cost = cluster_cost(graph, c->cut, c->volume, c->rows);
}

/* Append the moves of one knot that lower the cost, and return the end of the list. */
static Move *list_moves(const CutGraph *graph, const index_t *labels, Cluster *clusters,
                        index_t knot, double leaving, Move *moves) {
    const index_t start = graph->ends.starts[knot], stop = graph->ends.starts[knot + 1];
    const double degree = graph->degree[knot], volume = graph->volume[knot],
                 rows = graph->rows[knot];
    Cluster *old = &clusters[labels[knot]];
    const double old_volume = MAX(old->volume - volume, graph->rounding * volume);
    const double old_rows = MAX(old->rows - rows, graph->rounding);
    const double old_cost =
        cluster_cost(graph, old->cut + (degree - 2 * leaving), old_volume, old_rows);

    for (index_t half = start; half < stop; half++)
        clusters[labels[graph->ends.members[half]]].from_knot += graph->weight[half];
    old->from_knot = 0;
    for (index_t half = start; half < stop; half++) {
        const index_t target = labels[graph->ends.members[half]];
        Cluster *new = &clusters[target];
        if (!new->from_knot) continue;
        double new_cut = new->cut + (degree - 2 * new->from_knot);
        double new_cost = cluster_cost(graph, new_cut, new->volume + volume, new->rows + rows);
        double gain = (old->cost - old_cost) + (new->cost - new_cost);
        if (gain > graph->rounding) *moves++ = (Move){gain, knot, target};
        new->from_knot = 0;
    }
    return moves;
}

/* Improve `labels`, which run from 0 to count - 1, in place. */
int LOOP(refine)(const CutGraph *graph, index_t count, index_t *labels) {
    const index_t k = graph->ends.n;
    SCRATCH(Cluster, clusters, count);
    SCRATCH(double, leaving, k);
    SCRATCH(Move, moves, graph->ends.starts[k]);
    for (index_t round = 0; round < k; round++) {
        Move *end = moves;
        tally(graph, labels, clusters, count, leaving);
        for (index_t knot = 0; knot < k; knot++)
            if (leaving[knot] > 0)
                end = list_moves(graph, labels, clusters, knot, leaving[knot], end);
        if (end == moves) break;
        qsort(moves, (size_t)(end - moves), sizeof *moves, best_first);
        for (const Move *move = moves; move < end; move++) {
            Cluster *old = &clusters[labels[move->knot]], *new = &clusters[move->target];
            if (old->is_busy || new->is_busy) continue;
            old->is_busy = new->is_busy = 1;
            labels[move->knot] = move->target;
        }
    }
    return OK;
}
