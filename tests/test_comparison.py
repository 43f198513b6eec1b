import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import skeletongraph as sg
from skeletongraph.comparison import proportion_test


def test_p_values_of_the_papers_table():
    # Clusters 1, 6, 11 and 14 of the GvHD table, and the rest of the 9,083 and 6,809 rows.
    proportion, p = proportion_test(
        np.array([107, 0, 27, 3, 8946]), np.array([95, 17, 10, 5, 6682])
    )
    assert_allclose(proportion[:4], [0.458, 0, 0.669, 0.310], atol=5e-4)
    assert_allclose(p[:4], [0.30, 1e-4, 0.09, 0.52], rtol=0.06)


def test_finds_the_part_that_one_sample_lacks():
    a, part = sg.datasets.make_mickey(2400, random_state=0)
    b, other = sg.datasets.make_mickey(random_state=1)
    b = b[other != 2]
    result = sg.compare(pd.DataFrame(a, columns=["u", "v"]), b, 3, method="single", random_state=0)
    assert result.graph.n_knots == 49 + 33
    assert result.graph.feature_names == ("u", "v")
    assert_array_equal(result.predict(b), result.labels_b)
    table = result.summary()
    assert table.n_a.tolist() == [2000, 200, 200]
    assert_allclose(table.proportion, [11 / 23, 11 / 23, 1])
    assert (table.p_value < 0.01).tolist() == [False, False, True]
    assert set(result.labels_a[part == 2]) == {2}
    nodes = result.graph.nodes
    assert_allclose(nodes.proportion, nodes.n_a / (nodes.n_a + nodes.n_b * 2400 / 1100))
    assert_allclose(nodes.cluster_proportion, table.proportion[nodes.cluster])


def test_errors_name_the_sample():
    a = pd.DataFrame({"u": [0, 1], "v": [1, 2]})
    for b, message in [
        (a.rename(columns={"v": "w"}), "sample b: .* Missing: 'v'"),
        ([[1, 2, 3]], "3 columns, but sample a has 2"),
        ([[1, np.nan]], "sample b: .* row 0, column 'v'"),
    ]:
        with pytest.raises(ValueError, match=message):
            sg.compare(a, b, 1)


def test_without_a_count_the_clusters_are_the_parts():
    a, b = (sg.datasets.make_mix_mickey(random_state=seed)[0] for seed in (0, 1))
    assert sg.compare(a, b, random_state=0).n_clusters == 3
