import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import skeletongraph as sg
from skeletongraph.kernel import systems
from skeletongraph.operations.spreading.splines import Known, fit_values, roughness


@pytest.fixture(scope="module", params=[1, 2, 12])
def built(request):
    """Two distant clouds, of so many dimensions."""
    X = np.random.default_rng(0).normal(size=(3000, request.param))
    X[:600] += 100
    return X, sg.build(X, n_knots=300, weights=("vd", "ld"), random_state=0)


@pytest.fixture(params=["sparse factors", "dense factors", "iterations", "too few iterations"])
def any_method(request, monkeypatch):
    work = {"iterations": 1e9, "too few iterations": 1e6}.get(request.param, 1)
    monkeypatch.setattr(systems, "FILLED", 0 if request.param == "dense factors" else 1)
    monkeypatch.setattr(systems, "SMALL_WORK", 1)
    monkeypatch.setattr(systems, "MIN_ITERATIONS", 1)
    monkeypatch.setattr(systems.System, "_work_of_factors", lambda self: work)


def test_diagonal_of_the_inverse(built):
    matrix = roughness(built[1])
    expected = np.linalg.inv(matrix.toarray()).diagonal()
    assert_allclose(systems.System(matrix).inverse_diagonal(), expected)


def test_iterations_keep_the_digits_of_light_knots_and_small_columns(built, monkeypatch):
    monkeypatch.setattr(systems.System, "iterations_per_factoring", 2000)
    monkeypatch.delattr(systems.System, "solve_by_factors")
    _, graph = built
    rng = np.random.default_rng(0)
    lightness = sparse.diags_array(10 ** rng.uniform(-4, 0, graph.n_knots))
    matrix = lightness @ roughness(graph) @ lightness
    is_far = graph.knots[:, 0] > 50
    expected = rng.uniform(1, 2, (graph.n_knots, 2)) * np.column_stack([is_far, 1e-14 * ~is_far])
    assert_allclose(systems.System(matrix).solve(matrix @ expected), expected, rtol=1e-5)


def test_bounds_on_the_diagonal_hold_until_they_are_exact(built, any_method):
    matrix = roughness(built[1])
    expected = np.linalg.inv(matrix.toarray()).diagonal()
    diagonal = systems.InverseDiagonal(systems.System(matrix))
    assert (diagonal.least <= expected * (1 + 1e-12)).all()
    diagonal.settle(7)
    assert diagonal.is_exact[7]
    assert_allclose(diagonal.least[diagonal.is_exact], expected[diagonal.is_exact])


def test_rows_to_label_in_many_dimensions_need_no_whole_diagonal(monkeypatch):
    X = np.random.default_rng(0).normal(size=(10_000, 16))
    graph = sg.build(X, n_knots=3000, weights=("vd", "ld"), random_state=0)
    monkeypatch.delattr(systems.System, "inverse_diagonal")
    covariance = np.linalg.inv(roughness(graph).toarray())
    gain = (graph.nodes["mass"].to_numpy() @ covariance) ** 2 / (covariance.diagonal() + 1)
    assert graph.next_to_label(X, 3)[0] == graph.exemplars(X)[gain.argmax()]


@pytest.mark.parametrize("weight", [1, 1e9])
def test_values_solve_the_dense_system(built, any_method, weight):
    _, graph = built
    seen = np.zeros(graph.n_knots)
    seen[np.flatnonzero(graph.knots[:, 0] < 50)[:3]] = weight
    sums = seen * np.arange(1, graph.n_knots + 1)
    penalty = roughness(graph)
    dense = penalty.toarray() + np.diag(seen)
    total, reach = np.linalg.solve(dense, np.column_stack([sums, seen])).T
    values, found = fit_values(Known(sparse.diags_array(seen).tocsr(), sums[:, None]), penalty)
    assert_allclose(found, reach, rtol=1e-5)
    assert_allclose(values[:, 0], total / np.where(reach > 0, reach, np.nan), rtol=1e-5)


def test_each_row_to_label_lowers_the_variance_most(built, any_method):
    X, graph = built
    mass = graph.nodes["mass"].to_numpy()
    precision = roughness(graph).toarray()
    chosen = []
    for _ in range(8):
        covariance = np.linalg.inv(precision)
        gain = (mass @ covariance) ** 2 / (covariance.diagonal() + 1)
        gain[chosen] = 0
        chosen.append(gain.argmax())
        precision[chosen[-1], chosen[-1]] += 1
    assert graph.next_to_label(X, 8).tolist() == graph.exemplars(X)[chosen].tolist()
