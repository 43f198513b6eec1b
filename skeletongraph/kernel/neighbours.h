/* The search among rows of edges/neighbours.py, which explains the keys. */

/* Keep the `count` least keys in order. The last must be greater than `key`. */
INLINE void insert_key(int64_t *keys, index_t count, int64_t key) {
    index_t place = count - 1;
    for (; place > 0 && keys[place - 1] > key; place--)
        keys[place] = keys[place - 1];
    keys[place] = key;
}

/* Write the `count` least keys of each of the first `n_queries` candidates. X holds float64. */
int LOOP(nearest_rows)(const Matrix *X, const index_t *candidates, index_t n_candidates,
                       index_t n_queries, index_t name_mask, index_t count, int64_t *keys) {
    SCRATCH(Column, tile, X->d);
    SCRATCH(Column, squared, n_candidates);
    for (index_t entry = 0; entry < n_queries * count; entry++)
        keys[entry] = INT64_MAX;
    for (index_t first = 0; first < n_queries; first += TILE_ROWS) {
        load_tile(X, candidates + first, n_queries - first, tile);
        distances(tile, X->values, X->d, candidates, n_candidates, squared);
        for (index_t query = first; query < MIN(first + TILE_ROWS, n_queries); query++) {
            int64_t *least = keys + query * count;
            for (index_t other = 0; other < n_candidates; other++) {
                int64_t bits;
                memcpy(&bits, &squared[other].row[query - first], sizeof bits);
                int64_t key = ((bits + name_mask / 2) & ~(int64_t)name_mask) | other;
                if (key < least[count - 1] && other != query) insert_key(least, count, key);
            }
        }
    }
    return OK;
}
