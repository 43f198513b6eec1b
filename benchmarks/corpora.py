"""Maps beside t-SNE, topics beside BERTopic's defaults, and the page at 100,000 rows."""

import time
from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from sklearn.manifold import TSNE, trustworthiness

import skeletongraph as sg

from . import data
from .harness import ari, machine, run
from .measuring import timed
from .peers import without_noise

SEEDS = range(3)
# Returns the milliseconds from an action until its picture has been drawn.
CLOCK = """async ({ explorer: { map, root, state } }, action) => {
  const start = performance.now();
  eval(action);
  await new Promise((done) => requestAnimationFrame(done));
  root.getElementById("map").getContext("2d").getImageData(0, 0, 1, 1);
  return performance.now() - start;
}"""


def maps(args: Namespace) -> dict:
    sets = {"digits": data.digits()[0]}
    if args.data:
        sets |= {
            name: data.corpus(args.data, name)[0] for name in data.labelled_names(args.data, "text")
        }
    records = []
    for name, X in sets.items():
        for seed in SEEDS:
            graph = sg.build(X, random_state=seed)
            peer_time, peer = timed(TSNE(random_state=seed).fit_transform, X)
            our_time, ours = timed(graph.layout, X=X)
            records.append(
                {
                    "data": name,
                    "map": trustworthiness(X, ours, n_neighbors=10),
                    "t-SNE of the rows": trustworthiness(X, peer, n_neighbors=10),
                    "time over t-SNE's": our_time / peer_time,
                }
            )
    return {"maps": pd.DataFrame(records).groupby("data", sort=False).mean()}


def topics(args: Namespace) -> dict | None:
    if not args.data:
        return None
    from bertopic import BERTopic
    from bertopic.dimensionality import BaseDimensionalityReduction

    def ours(seed: int) -> BERTopic:
        clustering = sg.SkeletonClustering(random_state=seed)
        return BERTopic(umap_model=BaseDimensionalityReduction(), hdbscan_model=clustering)

    records = []
    for name in data.labelled_names(args.data, "text"):
        X, y, texts = data.corpus(args.data, name)
        BERTopic().fit(texts[:5000], X[:5000])  # compiles UMAP
        for seed in SEEDS:
            for method, model in {"skeletongraph": ours(seed), "defaults": BERTopic()}.items():
                seconds, (labels, _) = timed(model.fit_transform, texts, X)
                labels = np.array(labels)
                if method == "skeletongraph" and model.transform(texts, X)[0] != labels.tolist():
                    raise SystemExit("transform disagrees with fit_transform.")
                records.append(
                    {
                        "data": name,
                        "BERTopic with": method,
                        "ARI": ari(y, labels),
                        "ARI, noise placed": ari(y, without_noise(X, labels)),
                        "noise": (labels < 0).mean(),
                        "topics": labels.max() + 1,
                        "seconds": seconds,
                    }
                )
    table = pd.DataFrame(records).groupby(["data", "BERTopic with"], sort=False).mean()
    table = table.round({"topics": 0}).astype({"topics": int})
    return {"bertopic": table, "machine": machine("bertopic", "umap-learn", "hdbscan")}


def page(args: Namespace) -> dict:
    from playwright.sync_api import sync_playwright

    from tests import lite

    X, y = data.topics(0, 10_000 if args.quick else 100_000, 500)
    words = np.random.default_rng(0).integers(5000, size=(len(y), 12))
    texts = [f"topic{t} " + " ".join(f"w{w}" for w in row) for t, row in zip(y, words, strict=True)]
    graph = sg.SkeletonClustering(500, random_state=0).fit(X).graph_
    actions = {
        "move": "map.camera.pan(1, 0)",
        "move, zoomed in": "map.camera.zoomBy(3 / map.camera.zoom); map.camera.pan(10, 0)",
        "click": "state.selectCluster(0); map.camera.showAll()",
        "search": "state.clear(); state.search('w12')",
    }
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder) / "map.html"
        seconds, _ = timed(graph.to_html, path, X, texts=texts)
        tab = playwright.chromium.launch(executable_path=lite.CHROMIUM).new_page()
        start = time.perf_counter()
        tab.goto(path.as_uri())
        tab.wait_for_selector("#names span:visible")
        host = tab.locator(".skeletongraph")
        row = {"write": f"{seconds:.1f} s", "size": f"{path.stat().st_size / 1e6:.0f} MB"}
        row["open"] = f"{time.perf_counter() - start:.1f} s"
        for name, action in actions.items():
            row[name] = f"{np.median([host.evaluate(CLOCK, action) for _ in range(9)]):.0f} ms"
    return {"page": pd.DataFrame([row])}


if __name__ == "__main__":
    run("benchmarks.md", __doc__, {"maps": maps, "topics": topics, "page": page})
