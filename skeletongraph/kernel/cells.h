/* Sums over the rows of each cell: search/nearest.py and search/cells.py. */

INLINE double squared_distance_as(int is_double, const Matrix *rows, index_t row,
                                  const double *point) {
    const Matrix X = {rows->values, is_double, rows->n, rows->d};
    enum { N_SUMS = 4 }; /* vectors; a sum waits about four cycles for its last addition */
    doubles sums[N_SUMS] = {{0}};
    index_t f = 0;
    for (; f + N_SUMS * N_DOUBLES <= X.d; f += N_SUMS * N_DOUBLES)
        EACH (j, N_SUMS) {
            doubles step =
                vector_at(&X, row * X.d + f + j * N_DOUBLES) - load(point + f + j * N_DOUBLES);
            sums[j] += step * step;
        }
    for (; f + N_DOUBLES <= X.d; f += N_DOUBLES) {
        doubles step = vector_at(&X, row * X.d + f) - load(point + f);
        sums[0] += step * step;
    }
    double sum = total((sums[0] + sums[1]) + (sums[2] + sums[3]));
    for (; f < X.d; f++) {
        double step = value_at(&X, row * X.d + f) - point[f];
        sum += step * step;
    }
    return sum;
}

/* With the type a constant in each branch, the loops above do not test it. */
static double squared_distance(const Matrix *X, index_t row, const double *point) {
    return X->is_double ? squared_distance_as(1, X, row, point)
                        : squared_distance_as(0, X, row, point);
}

/* Write the squared distance of each of `n` listed rows, or of all, to the knot named for it. */
int LOOP(residuals)(const Matrix *X, const index_t *rows, index_t n, const double *knots,
                    const index_t *cells, double *out) {
    for (index_t i = 0; i < n; i++)
        out[i] = squared_distance(X, rows ? rows[i] : i, knots + cells[i] * X->d);
    return OK;
}

/* Add each row, times its weight, to its cell's sum. */
int LOOP(cell_sums)(const Matrix *X, const index_t *cells, const double *weights,
                    double *restrict sums) {
    const Matrix matrix = *X;
    for (index_t row = 0; row < matrix.n; row++)
        for (index_t f = 0; f < matrix.d; f++)
            sums[cells[row] * matrix.d + f] += weights[row] * value_at(&matrix, row * matrix.d + f);
    return OK;
}
