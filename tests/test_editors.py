"""What an editor shows of the public names, and what a slip in an option is told."""

import inspect
import runpy
from pathlib import Path

import jedi
import pytest

import skeletongraph as sg

ROOT = Path(__file__).parents[1]
X = [[0], [1], [3], [4], [9]]
CODE = {
    "graph": "sg.build(X)",
    "segmentation": "sg.build(X).segment()",
    "hierarchy": "sg.build(X).hierarchy()",
}


@pytest.mark.parametrize("what", CODE)
@pytest.mark.parametrize("in_notebook", [True, False])
def test_every_method_shows_its_documentation_on_completion(what, in_notebook, tmp_path):
    jedi.settings.cache_directory = str(tmp_path)
    result = eval(CODE[what])
    if in_notebook:
        script = jedi.Interpreter("result.", [{"result": result}])
    else:
        script = jedi.Script(
            f"import skeletongraph as sg\n{CODE[what]}.", project=jedi.Project(ROOT)
        )
    shown = {completion.name: completion for completion in script.complete()}
    methods = inspect.getmembers(type(result), inspect.isfunction)
    for name, method in (each for each in methods if not each[0].startswith("_")):
        assert inspect.getdoc(method).splitlines()[0] in shown[name].docstring(), name
        (signature,) = shown[name].get_signatures()
        # Jedi may spell out **options, as the keywords that they are passed on to.
        expected = [each for each in inspect.signature(method).parameters if each != "options"][1:]
        assert [each.name for each in signature.params][: len(expected)] == expected, name


def test_the_typed_script_runs():
    assert runpy.run_path(ROOT / "examples/typed_script.py")["own"].n_clusters == 2


@pytest.mark.parametrize(
    ("slip", "caller", "meant"),
    [
        (lambda g: sg.build(X, n_knot=2), "build", "n_knots"),
        (lambda g: sg.SkeletonClustering(n_cluster=2), "SkeletonClustering", "n_clusters"),
        (lambda g: sg.SkeletonRegressor(metrik="cosine"), "SkeletonRegressor", "metric"),
        (lambda g: sg.compare(X, X, standardise=True), "compare", "standardize"),
        (lambda g: sg.read_table("t.csv", delimeter=";"), "read_table", "delimiter"),
        (lambda g: sg.datasets.make_ring(n_sample=9), "make_ring", "n_samples"),
        (lambda g: g.segment(n_cluster=2), "segment", "n_clusters"),
        (lambda g: g.segment(max_cluster=2), "segment", "max_clusters"),
        (lambda g: g.segment(method="leiden", resolutoin=2), "segment", "resolution"),
        (lambda g: g.segment(method="single", treshold=2), "segment", "threshold"),
        (lambda g: g.segment(method=lambda graph, n, scale=1: 0, scael=2), "segment", "scale"),
        (lambda g: g.anomaly_score(X, mas=0.1), "anomaly_score", "mass"),
        (lambda g: g.flag_anomalies(treshold=1), "flag_anomalies", "threshold"),
        (lambda g: g.prune(min_wieght=1), "prune", "min_weight"),
        (lambda g: g.segment(2).plot(colour="mass"), "plot", "color"),
    ],
)
def test_a_misspelt_keyword(tiny, slip, caller, meant):
    with pytest.raises(TypeError, match=rf"^{caller}\(.*Did you mean '{meant}'\?"):
        slip(tiny)


@pytest.mark.parametrize(
    ("slip", "meant"),
    [
        (lambda g: sg.build(X, metric="cosin"), "cosine"),
        (lambda g: sg.build(X, knots="k-means"), "kmeans"),
        (lambda g: sg.build(X, transform="log"), "log1p"),
        (lambda g: g.segment(method="Leiden"), "leiden"),
        (lambda g: g.segment(weight="LD"), "ld"),
        (lambda g: g.plot(layout="PCA"), "pca"),
        (lambda g: g.plot(color="radious"), "radius"),
    ],
)
def test_a_misspelt_value(tiny, slip, meant):
    with pytest.raises(ValueError, match=rf"Did you mean '{meant}'\?"):
        slip(tiny)


@pytest.mark.parametrize(
    "slip",
    [
        lambda g: sg.build(X, standardize="False"),
        lambda g: sg.build(X, standardize=["x0"]),
        lambda g: sg.SkeletonClustering(standardize="no").fit(X),
        lambda g: sg.read_table("t.csv", drop_incomplete="no"),
        lambda g: sg.read_table("t.csv", transpose="False"),
        lambda g: sg.read_table("t.csv", compensate="no"),
        lambda g: g.segment(exclude_anomalies="no"),
        lambda g: g.prune(spanning_forest="False"),
        lambda g: g.plot(labels="cluster"),
        lambda g: g.segment(2).describe(X, training="False"),
    ],
)
def test_a_yes_or_no_takes_no_word(tiny, slip):
    with pytest.raises(ValueError, match="must be True or False"):
        slip(tiny)


@pytest.mark.parametrize("default", [None, "auto"])
def test_the_default_weight_has_the_same_spellings_everywhere(yinyang, default):
    X, _, g = yinyang
    calls = [
        lambda **weight: g.segment(5, **weight).knot_labels.tolist(),
        lambda **weight: g.segment(5, method="average", **weight).knot_labels.tolist(),
        lambda **weight: g.segment(5, method="excess_mass", **weight).knot_labels.tolist(),
        lambda **weight: sg.segmenters.excess_mass(g, 5, **weight).tolist(),
        lambda **weight: [level.n_clusters for level in g.levels(**weight)],
        lambda **weight: g.candidates(4, **weight).to_dict(),
        lambda **weight: repr(g.hierarchy(**weight)),
        lambda **weight: g.edge_weights(**weight).tolist(),
        lambda **weight: g.adjacency(**weight).sum(),
        lambda **weight: g.prune(0.01, spanning_forest=True, **weight).n_edges,
        lambda **weight: g.anomaly_score(X[:50], "group", **weight).tolist(),
        lambda **weight: g.to_igraph(**weight).es["weight"],
        lambda **weight: g.to_graphml("g.graphml", **weight) or Path("g.graphml").read_text(),
        lambda **weight: sg.compare(X[::2], X[1::2], random_state=0, **weight).labels.tolist(),
        lambda **weight: sg.SkeletonClustering(random_state=0, **weight).fit(X[::4]).stability_,
    ]
    for number, call in enumerate(calls):
        assert call(weight=default) == call(), number
