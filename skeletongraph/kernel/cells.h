/* Sums over the rows of each cell: rows/nearest.py and rows/cells.py. */

INLINE double squared_distance(const Matrix *X, index_t row, const double *point) {
    enum { N_SUMS = 8 }; /* independent, so that the compiler may add them in vectors */
    double sums[N_SUMS] = {0}, sum = 0;
    index_t f = 0;
    for (; f + N_SUMS <= X->d; f += N_SUMS)
        for (int lane = 0; lane < N_SUMS; lane++) {
            double step = value_at(X, row * X->d + f + lane) - point[f + lane];
            sums[lane] += step * step;
        }
    for (; f < X->d; f++) {
        double step = value_at(X, row * X->d + f) - point[f];
        sum += step * step;
    }
    return sum + (((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7])));
}

/* Write each row's squared distance to the knot named for it. */
int LOOP(residuals)(const Matrix *X, const double *knots, const index_t *cells, double *out) {
    const Matrix as_float = {X->values, 0, X->n, X->d}, as_double = {X->values, 1, X->n, X->d};
    for (index_t row = 0; row < X->n; row++) {
        const double *knot = knots + cells[row] * X->d;
        out[row] = X->is_double ? squared_distance(&as_double, row, knot) : squared_distance(&as_float, row, knot);
    }
    return OK;
}

/* Add each row, times its weight, to its cell's sum. */
int LOOP(cell_sums)(const Matrix *X, const index_t *cells, const double *weights, double *restrict sums) {
    const Matrix matrix = *X;
    for (index_t row = 0; row < matrix.n; row++)
        for (index_t f = 0; f < matrix.d; f++)
            sums[cells[row] * matrix.d + f] += weights[row] * value_at(&matrix, row * matrix.d + f);
    return OK;
}
