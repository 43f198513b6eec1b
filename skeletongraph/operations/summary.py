"""The table of a segmentation's clusters."""

import numpy as np
import pandas as pd

from .segmentation.clusters import Clusters
from .segmentation.measures import Judge
from .segmentation.names import with_name_column
from .stability import cluster_stability


def summarise_clusters(segmentation: Clusters) -> pd.DataFrame:
    graph = segmentation.graph
    labels = segmentation.knot_labels
    witnesses = graph.edge_columns["n_witnesses"]
    links = Judge(graph, None).links
    cut_links = links.keeping(labels[links.source] != labels[links.target])
    per_knot = {
        "size": graph.node_columns["n_points"],
        "share": graph.node_columns["mass"],
        "n_knots": 1,
        "cut_witnesses": graph.sum_at_knots(witnesses * graph.edge_columns["is_cut"]),
        "witnesses": graph.sum_at_knots(witnesses),
        "cut_links": cut_links.degree(),
        "links": links.volume,
    }
    table = pd.DataFrame(per_knot).groupby(labels).sum().rename_axis("cluster")
    table["leak"] = (table.pop("cut_witnesses") / table.pop("witnesses")).fillna(0)
    table["stability"] = pd.Series(cluster_stability(graph), segmentation.cluster_ids, dtype=float)
    table["link_leak"] = table.pop("cut_links") / table.pop("links")
    table.loc[table["size"] == 0, ["stability", "link_leak"]] = np.nan  # as after an update
    return with_name_column(table, graph)
