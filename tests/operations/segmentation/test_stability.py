import numpy as np
import pytest
from sklearn.datasets import make_blobs

import skeletongraph as sg


@pytest.fixture(scope="module")
def graph():
    """A round cloud, and a small one that lies apart."""
    X, _ = make_blobs([1500, 200], centers=[[0] * 5, [9] * 5], random_state=0)
    return sg.build(X, random_state=0)


def test_real_clusters_are_stable_and_imposed_ones_are_not(graph):
    assert graph.segment(2).summary()["stability"].tolist() == [1, 1]
    *imposed, apart = graph.segment(5).summary()["stability"]
    assert np.mean(imposed) < 0.7
    assert apart == 1


def test_an_edit_is_judged_too(graph):
    seg = graph.segment(2)
    scattered = graph.knot_ids[seg.knot_labels == 0][::10]
    stability = seg.move(scattered, to=None).move(scattered[:1], to=-1).summary()["stability"]
    assert np.isnan(stability[-1])
    assert stability[1] == 1
    assert stability[2] < 0.3


@pytest.mark.filterwarnings("ignore:The graph has .* components")
def test_a_method_is_judged_by_itself_also_from_a_file():
    X, _ = sg.datasets.make_mix_mickey(random_state=0)
    seg = sg.build(X, n_knots="sqrt", random_state=0).segment(2, method="single", weight="fd")
    seg.with_names(["a", "b"]).save("m.graphml")
    stability = sg.read_graphml("m.graphml").segmentation.summary()["stability"]
    assert stability.tolist() == seg.summary()["stability"].tolist()
    as_column = seg.graph.with_node_data(mine=1 - seg.knot_labels).segment(column="mine")
    assert as_column.summary()["stability"].tolist() == stability.tolist()[::-1]


def test_a_users_function_is_not_run_again(graph):
    calls = []

    def halves(graph, n_clusters):
        calls.append(n_clusters)
        return graph.knots[:, 0] > 5

    assert graph.segment(method=halves).summary()["stability"].tolist() == [1, 1]
    assert calls == [None]
