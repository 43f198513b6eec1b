/* The search among rows and their spanning tree. building/edges/neighbours.py explains the keys.
 */

/* Keep the `count` least keys in order. The last must be greater than `key`. */
INLINE void insert_key(int64_t *keys, index_t count, int64_t key) {
    index_t place = count - 1;
    for (; place > 0 && keys[place - 1] > key; place--)
        keys[place] = keys[place - 1];
    keys[place] = key;
}

/* Write the `count` least keys of the candidates from `first` on, up to a tile of `n_left`. */
static void rank_candidates(const Column *squared, index_t n_candidates, index_t first,
                            index_t n_left, index_t name_mask, index_t count, int64_t *keys) {
    const int64_t infinity = 0x7ff0000000000000, step = name_mask + 1;
    Column bound = constant(-1); /* no larger distance can have a lower key than the last kept */
    for (index_t lane = 0; lane < MIN(n_left, TILE_ROWS); lane++) {
        bound.row[lane] = INFINITY;
        for (index_t rank = 0; rank < count; rank++)
            keys[lane * count + rank] = INT64_MAX;
    }
    for (index_t other = 0; other < n_candidates; other++) {
        uint64_t lanes = at_most(&squared[other], &bound);
        EACH_BIT (lane, lanes) {
            int64_t bits, *least = keys + lane * count;
            memcpy(&bits, &squared[other].row[lane], sizeof bits);
            const int64_t key = ((bits + name_mask / 2) & ~(int64_t)name_mask) | other;
            if (key > least[count - 1] || other == first + lane) continue;
            insert_key(least, count, key);
            bits = MIN(least[count - 1], infinity - step) + step;
            memcpy(&bound.row[lane], &bits, sizeof bits);
        }
    }
}

/* Write the `count` least keys of the first `n_queries` candidates of each group, end to end.
 *
 * X holds float64.
 */
int LOOP(nearest_rows)(const Matrix *X, const Groups *candidates, const index_t *n_queries,
                       index_t name_mask, index_t count, int64_t *keys) {
    SCRATCH(Column, tile, X->d);
    for (index_t group = 0; group < candidates->n; group++) {
        const index_t *rows = candidates->members + candidates->starts[group];
        const index_t n_rows = candidates->starts[group + 1] - candidates->starts[group];
        SCRATCH(Column, squared, n_rows);
        for (index_t first = 0; first < n_queries[group]; first += TILE_ROWS) {
            const index_t n_left = n_queries[group] - first;
            load_tile(X, rows + first, n_left, tile);
            distances(tile, X->values, X->d, rows, n_rows, squared);
            rank_candidates(squared, n_rows, first, n_left, name_mask, count, keys + first * count);
        }
        keys += n_queries[group] * count;
    }
    return OK;
}

INLINE index_t find_root(index_t *parent, index_t row) {
    for (; parent[row] != row; row = parent[row])
        parent[row] = parent[parent[row]];
    return row;
}

/* Mark the links, which come shortest first, that Kruskal's algorithm takes. */
int LOOP(spanning_tree)(const index_t *ends, const index_t *other_ends, index_t n_links,
                        index_t n_rows, uint8_t *is_taken) {
    SCRATCH(index_t, parent, n_rows);
    for (index_t row = 0; row < n_rows; row++)
        parent[row] = row;
    for (index_t link = 0; link < n_links; link++) {
        const index_t a = find_root(parent, ends[link]), b = find_root(parent, other_ends[link]);
        is_taken[link] = a != b;
        parent[MAX(a, b)] = MIN(a, b);
    }
    return OK;
}
