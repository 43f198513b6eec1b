"""Mistakes in the options, found before any work."""

import re
from argparse import Namespace
from pathlib import Path

from .._utils import check_count, listing, near_first
from ..core.invariants import NODE_COLUMNS, RESULT_COLUMNS
from ..io.files import writable
from ..segmentation.default.levels import LEVEL_COLUMNS
from ..segmentation.linkage import LINKAGES
from ..spaces.columns import find_column
from ..tables.single_cell import read_gene
from ..tables.table import Table, category_names, with_annotation
from .arguments import DEFAULT_METHOD, EDGE_READING, READING, SPACE

OUTPUTS = (".graphml", ".gexf", ".html", ".png", ".svg", ".npz")
_PLACING = ("knots", "weights", "min_witnesses", "min_cell_size")
UNUSED = {
    "graph": (*SPACE, "categorical", *_PLACING, "n_knots"),
    "compare": ("exclude_anomalies", "threshold", "resolution", "levels", "spread"),
    "network": (
        *SPACE,
        *_PLACING,
        *(n for n in READING if n not in EDGE_READING),
        "truth",
        "spread",
        "scores",
    ),
}


def check_paths(args: Namespace) -> None:
    """Refuse a bad destination before the work, not after it."""
    for path in args.output:
        suffix = Path(path).suffix.lower()
        if suffix not in OUTPUTS:
            raise ValueError(f"Cannot write {path}: --output must end in {', '.join(OUTPUTS)}.")
    sources = [Path(path).expanduser() for path in (args.input, args.graph, args.compare) if path]
    targets = set()
    for path in [*args.output, *filter(None, [args.labels])]:
        target = writable(path)
        if target.exists() and any(s.exists() and target.samefile(s) for s in sources):
            raise ValueError(f"Cannot write {path}: it is the input.")
        if target in targets:
            raise ValueError(f"Cannot write {path} twice.")
        targets.add(target)
    if args.labels and Path(args.labels).suffix.lower() in (*OUTPUTS, ".xlsx", ".parquet", ".npy"):
        raise ValueError(f"Cannot write {args.labels}: --labels writes text, as .csv or .tsv.")


def check_options(args: Namespace) -> None:
    if args.n_clusters is not None:
        check_count("n_clusters", args.n_clusters)
        if args.threshold is not None or args.resolution is not None:
            raise ValueError("--clusters cannot go with --threshold or --resolution.")
    for job, unused in UNUSED.items():
        wrong = [name for name in unused if getattr(args, name) not in (None, False)]
        if getattr(args, job) and wrong:
            raise ValueError(f"--{wrong[0].replace('_', '-')} does not apply to --{job}.")
    if args.bipartite and not args.network:
        raise ValueError("--bipartite applies only to --network.")
    if args.scores and not args.labels:
        raise ValueError("--scores adds columns to the labels file, so it needs --labels.")
    if args.levels and (args.exclude_anomalies or args.method not in DEFAULT_METHOD):
        raise ValueError("--levels are those of the default method, without --exclude-anomalies.")
    if args.resolution is not None and args.method != "leiden":
        raise ValueError("--resolution applies only to --method leiden.")
    if args.threshold is not None and args.method not in LINKAGES:
        raise ValueError("--threshold applies only to a linkage, such as --method single.")


def with_shown_columns(table: Table, args: Namespace) -> Table:
    """Check the columns to be shown before the work, and fetch a gene that is not a feature."""

    def is_feature(name: str) -> bool:
        return find_column(table.feature_names, len(table.feature_names), name) is not None

    known = {*NODE_COLUMNS, *RESULT_COLUMNS, *table.annotations}
    known |= {f"{args.spread}_confidence"} if args.spread else set()
    for name in filter(None, (args.color, args.label)):
        summarised = re.sub(r"(=.*|_share|_)$", "", name) in [
            *table.annotations,
            *category_names(table),
        ]
        summarised |= args.levels and name in LEVEL_COLUMNS
        if name in known or summarised or (name == args.color and is_feature(name)):
            continue
        if not args.representation or (gene := read_gene(args.input, name)) is None:
            raise ValueError(
                f"No node column {name!r}. "
                f"There are {listing(near_first(name, sorted(known)), 20)}."
            )
        table = with_annotation(table, name, gene)
    if isinstance(args.layout, list) and (unknown := [n for n in args.layout if not is_feature(n)]):
        raise ValueError(f"No feature {listing(sorted(unknown))} to lay out by.")
    return table
