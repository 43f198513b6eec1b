import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans
from sklearn.datasets import load_digits
from sklearn.metrics import adjusted_rand_score

import skeletongraph as sg


@pytest.mark.parametrize("name", ["yinyang", "mickey", "manifold_mixture", "ring"])
def test_paper_recipe_in_1000_dimensions(name):
    """The median ARI of 11 seeds is at least 0.99, which is settled once six have reached it."""
    n_right = 0
    for seed in range(11):
        X, y = getattr(sg.datasets, f"make_{name}")(n_features=1000, random_state=seed)
        g = sg.build(X, n_knots="sqrt", weights=["vd"], random_state=seed)
        labels = g.segment(y.max() + 1, method="single").labels
        n_right += adjusted_rand_score(y, labels) >= 0.99
        if n_right == 6:
            break
    assert n_right == 6


def inertia(X, **options):
    return sg.build(X, n_knots=40, weights=[], **options).nodes.inertia.sum()


def test_inertia_is_as_low_as_scikit_learns():
    X = load_digits().data
    assert inertia(X, random_state=0) < 1.01 * KMeans(40, n_init=3, random_state=0).fit(X).inertia_


def test_restarts_keep_the_best_start(cloud):
    one, many = (
        np.array([inertia(cloud[0], knots=sg.KMeansKnots(n), random_state=s) for s in range(5)])
        for n in (1, 8)
    )
    assert (many <= one * 1.001).all()
    assert many.mean() < one.mean()


@pytest.mark.parametrize(("n_rows", "n_knots"), [(3200, 57), (1200, 35), (1, 1), (3, 2)])
def test_square_root_rule(n_rows, n_knots):
    X = np.random.default_rng(0).normal(size=(n_rows, 2))
    assert sg.build(X, n_knots="sqrt", weights=[], random_state=0).n_knots == n_knots


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"knots": [[0, 0], [1, 1], [0, 0]]}, "2 repeat earlier"),
        ({"knots": [[0, 0, 0]]}, "3 columns, but X has 2"),
        ({"knots": [[0, np.nan]]}, "nan at row 0, column 1"),
        ({"knots": [[0, 0]], "n_knots": 2}, "n_knots=2, but 1"),
        ({"knots": "magic"}, "Unknown knot method 'magic'"),
        ({"n_knots": 2.5}, "integer"),
        ({"n_knots": "many"}, "Choose from 'sqrt', 'auto'"),
        ({"weights": ["xd"]}, "Unknown weight 'xd'"),
        ({"min_witnesses": 0}, "at least 1"),
        ({"random_state": -1}, "random_state"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        sg.build([[0, 0], [1, 1], [2, 0]], **options)


@pytest.mark.parametrize("method", ["subsample", "coreset", "som", "kmedians"])
def test_other_methods_cover_the_data(method):
    X, y = sg.datasets.make_mix_mickey(random_state=0)
    a, b = (sg.build(X, n_knots=30, knots=method, random_state=0) for _ in range(2))
    assert a.n_knots == 30
    assert_array_equal(a.knots, b.knots)
    assert set(y[cdist(a.knots, X).argmin(axis=1)]) == {0, 1, 2}
    assert a.nodes.inertia.sum() < 0.15 * len(X) * X.var(axis=0).sum()
    if method in ("subsample", "coreset"):
        assert not cdist(a.knots, X).min(axis=1).any()


def test_coreset_favours_far_rows():
    X = np.append(np.linspace(-1, 1, 999), 1000)[:, None]
    found = {
        method: sum(
            1000 in sg.build(X, n_knots=5, knots=method, weights=[], random_state=seed).knots
            for seed in range(20)
        )
        for method in ("coreset", "subsample")
    }
    assert found["coreset"] >= 16  # each draw has chance 1/2, against 1/1000
    assert found["subsample"] <= 2


def test_som_keeps_grid_neighbours_together():
    X = np.random.default_rng(0).random((3000, 2))
    grid = sg.build(X, n_knots=36, knots="som", random_state=0).knots.reshape(6, 6, 2)
    for axis in (0, 1):
        assert np.linalg.norm(np.diff(grid, axis=axis), axis=2).max() < 1.7 / 6


def test_kmedians_knots_are_medians():
    X = [[0, 0], [1, 5], [8, 1], [100, 0], [101, 2], [103, 4], [110, 9]]
    knots = sg.build(X, n_knots=2, knots="kmedians", random_state=0).knots
    assert sorted(knots.tolist()) == [[1, 1], [102, 3]]


def test_knots_from_labels():
    X = [[0], [2], [10], [14], [99]]
    for labels in ([5, 5, 2, 2, -1], ["b", "b", "a", "a", None]):
        assert sg.build(X, knots=sg.LabelKnots(labels)).knots.tolist() == [[12], [1]]
    with pytest.raises(ValueError, match="2 labels, but X has 5 rows"):
        sg.build(X, knots=sg.LabelKnots([0, 1]))
    with pytest.raises(ValueError, match="No row has a label"):
        sg.build(X, knots=sg.LabelKnots([-1] * 5))


def test_knots_from_a_function():
    def first_rows(X, n_knots, rng):
        return X[:n_knots]

    g = sg.build([[0], [5], [6]], n_knots=2, knots=first_rows)
    assert (g.knots.tolist(), g.params["knots"]) == ([[0], [5]], "first_rows")


def test_small_cells_are_pruned_and_their_rows_reassigned():
    X = [[0], [1], [3], [4], [9]]
    knots = [[0.5], [3.5], [9]]
    g = sg.build(X, knots=knots, min_cell_size=2)
    assert (g.assignments.tolist(), g.nodes.n_points.tolist()) == ([0, 0, 1, 1, 1], [2, 3])
    with pytest.raises(ValueError, match="min_cell_size=9 leaves no knot"):
        sg.build(X, knots=knots, min_cell_size=9)


@pytest.mark.parametrize("module", [None, "skeletongraph.contrib"])
def test_a_function_gets_x_whatever_its_module(module):
    X = np.arange(8.0)[:, None]

    def ends(given, n_knots, rng):
        assert given is X
        return given[[0, -1]]

    ends.__module__ = module
    assert sg.build(X, knots=ends).knots.tolist() == [[0], [7]]


def test_a_subclass_gets_x_too():
    class Shifted(sg.KMeansKnots):
        def __call__(self, X, n_knots, random_state=None):
            return super().__call__(X + 1, n_knots, random_state)

    assert sg.build(np.array([[0.0], [2.0]]), n_knots=1, knots=Shifted()).knots.tolist() == [[2]]
