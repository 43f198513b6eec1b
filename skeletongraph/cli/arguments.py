"""The command's options. Each has the name of the Python argument that it sets."""

import argparse
import re
from typing import Any, NoReturn, get_args

from .. import __version__, kernel
from .._options import KnotMethod, Metric, SegmenterName, WeightName

METRICS = get_args(Metric)
KNOT_METHODS = get_args(KnotMethod)
WEIGHTS = get_args(WeightName)
METHODS = get_args(SegmenterName)

READING = (
    "sample_sheet",
    "columns",
    "exclude",
    "drop_incomplete",
    "delimiter",
    "decimal",
    "encoding",
    "header",
    "keep_notes",
    "sheet",
    "representation",
    "transpose",
    "compensate",
    "missing",
    "na_values",
    "categorical",
    "text",
    "embed",
    "prompt",
)
EDGE_READING = ("columns", "delimiter", "decimal", "encoding", "header", "sheet")
SPACE = ("metric", "standardize", "transform", "cofactor", "missing")
BUILDING = ("n_knots", "knots", "min_witnesses", "min_cell_size", "random_state")
DEFAULT_METHOD = (None, "auto", "ncut")  # the values of --method that ask for it
SEGMENTING = (
    "method",
    "weight",
    "exclude_anomalies",
    "min_cluster_size",
    "threshold",
    "resolution",
)
DRAWING = ("layout", "color", "weight")

# Keywords of `add_argument` for an option that takes names, and for one that takes a count.
_NAMES: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "NAME"}
_COUNT: dict[str, Any] = {"type": int, "metavar": "N"}

EXAMPLE = (
    "example:\n  skeletongraph cells.csv --clusters 5 --output cells.graphml --labels labels.csv"
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._negative_number_matcher = re.compile(r"-\d")  # also -99,9 and -1e30 are no flags

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}. See --help.\n")


class _Transform(argparse.Action):
    """Collects one name for all columns, or a name for each of some."""

    def __call__(self, parser: Any, args: Any, text: Any, flag: Any = None) -> None:
        name, _, columns = text.partition(":")
        if args.transform and (not columns or isinstance(args.transform, str)):
            parser.error("--transform can be repeated only with columns, as in log1p:a,b")
        if columns:
            by_column = {column.strip(): name for column in columns.split(",")}
            args.transform = (args.transform or {}) | by_column
        else:
            args.transform = name


def given(args: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    """Collect those of the named options that have a value."""
    values = {name: getattr(args, name) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        "skeletongraph",
        usage="%(prog)s INPUT [--clusters N] [--output FILE] [--labels FILE] [options]",
        description="Cluster the rows of a table through their skeleton, and write that graph.",
        epilog=EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    _add_main_options(parser)
    _add_other_jobs(parser)
    _add_group_options(parser)
    _add_result_options(parser)
    _add_reading_options(parser)
    _add_building_options(parser)
    _add_clustering_options(parser)
    return parser


def _add_main_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="CSV, TSV, .xlsx, Parquet, JSON lines, word vectors, .npy, .h5ad, FCS, "
        "Matrix Market or 10x; several files, or a folder of them, are samples",
    )
    add("--version", action="version", version=f"%(prog)s {__version__} ({kernel.describe()})")
    add("--clusters", dest="n_clusters", **_COUNT, help="how many (default: chosen from the data)")
    add("--seed", dest="random_state", default=0, **_COUNT, help="random seed (default: 0)")
    add("--jobs", dest="n_jobs", **_COUNT, help="threads (default: all cores)")


def _add_other_jobs(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("other jobs").add_mutually_exclusive_group().add_argument
    add("--graph", metavar="FILE", help="label INPUT with a saved graph: .npz, .graphml or .gexf")
    add("--compare", metavar="FILE", help="find where INPUT and this second sample differ")
    add("--root", type=int, metavar="ROW", help="trace a trajectory from this row, counted from 1")
    add("--network", action="store_true", help="INPUT is an edge list, GML, Pajek, GraphML or GEXF")

    add = parser.add_argument_group("with --graph").add_mutually_exclusive_group().add_argument
    add(
        "--reject",
        nargs="?",
        const=True,
        type=float,
        metavar="RATE",
        help="label unfamiliar rows -1, and with them this share of ordinary ones (default: 0.05)",
    )
    add("--update", action="store_true", help="take INPUT in, keeping ids, names and edits")
    add("--relabel", metavar="FILE", help="make the corrections in this edited --labels file")


def _add_group_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("where groups differ").add_argument
    add("--groups", metavar="NAME", help="the column of the groups to test, such as the treatment")
    add("--sample-sheet", metavar="FILE", help="a table that describes each file of INPUT")
    add("--samples", metavar="NAME", help="the column of the samples (default: the files, if many)")
    add("--blocks", metavar="NAME", help="compare within these donors or batches")
    add("--reference", metavar="GROUP", help="set the other groups against this one")
    add(
        "--features", nargs="*", metavar="NAME", help="test the medians of these columns, or of all"
    )
    add("--tables", metavar="FOLDER", help="write the tests of clusters, knots and features here")


def _add_result_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("results").add_argument
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help=".graphml or .gexf for Gephi, .html, .png, .svg or the archive .npz; repeatable",
    )
    add("--labels", metavar="FILE", help="CSV with the knot and cluster of every input row")
    add("--scores", action="store_true", help="add anomaly scores, reasons and boundary scores")
    add("--levels", action="store_true", help="add a column per level, from coarse level_1 to fine")
    add("--truth", metavar="NAME", help="a column of known classes to compare the clusters with")
    add("--spread", metavar="NAME", help="fill in a partly empty column, or one of --graph's nodes")
    add("--layout", type=_layout, help="auto (the default), pca, map, graph, tree, or features A,B")
    add("--label", metavar="NAME", help="label every knot in Gephi by this column")
    add("--color", metavar="NAME", help="column or gene to colour by (default: cluster)")


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    title = "reading (the form of a file is detected unless given)"
    add = parser.add_argument_group(title).add_argument
    add(
        "--columns",
        **_NAMES,
        help="the features, by name or number from 1 (default: all measurements)",
    )
    add("--categorical", **_NAMES, help="columns of categories to use too, or auto for all text")
    add("--exclude", **_NAMES, help="columns that are not features")
    add(
        "--drop-incomplete",
        action="store_true",
        help="drop rows with a missing or non-numeric feature; they are labelled -1",
    )
    add("--missing", choices=("error", "impute"), help="impute places rows by the cells they have")
    add("--na-values", nargs="+", metavar="CODE", help="further codes for missing, such as -999")
    add("--text", metavar="NAME", help="a column of texts, to name the clusters by and to search")
    add("--embed", metavar="MODEL", help="embed --text with this model, such as all-MiniLM-L6-v2")
    add("--prompt", metavar="TEXT", help="for --embed: words before each text, such as 'query: '")
    add("--delimiter", metavar="CHAR", help="a character, or tab, space, comma, semicolon or bar")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, '.' or ','")
    add("--encoding", metavar="NAME", help="such as cp1250 or shift_jis")
    add("--header", type=int, metavar="LINE", help="the line of the column names, from 1")
    add(
        "--no-header",
        dest="header",
        action="store_const",
        const=False,
        help="the first line is data",
    )
    add("--keep-notes", action="store_true", help="rows like totals, footnotes or units are data")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--representation", metavar="KEY", help="an obsm entry or layer of .h5ad, such as X_pca")
    add("--transpose", action="store_true", help="the samples are the columns of the file")
    add("--bipartite", action="store_true", help="an edge's two ends are different kinds of node")
    add("--compensate", action="store_true", help="apply an FCS file's spillover matrix")


def _add_building_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("building").add_argument
    add(
        "--standardize",
        action="store_true",
        help="scale each feature to variance 1; use it when their units differ",
    )
    add(
        "--transform",
        action=_Transform,
        metavar="NAME[:COLUMNS]",
        help="log1p or arcsinh, for all features or as in log1p:a,b; repeatable",
    )
    add(
        "--cofactor",
        type=float,
        metavar="X",
        help="for arcsinh: 5 for mass (default), 150 for flow",
    )
    add("--metric", choices=METRICS, metavar="NAME", help=_one_of(METRICS))
    add("--n-knots", type=_knot_count, metavar="N", help="a number, sqrt or auto (default: auto)")
    add("--knots", choices=KNOT_METHODS, metavar="METHOD", help=_one_of(KNOT_METHODS))
    add("--weights", **_NAMES, help=f"edge weights of {', '.join(WEIGHTS)} (default: vd,fd,td,ld)")
    add("--min-witnesses", **_COUNT, help="rows that an edge needs (default: 1)")
    add("--min-cell-size", **_COUNT, help="rows that a knot needs (default: any)")


def _add_clustering_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("clustering").add_argument
    add("--method", choices=METHODS, metavar="METHOD", help=_one_of(METHODS))
    add(
        "--weight",
        choices=(*WEIGHTS, "auto"),
        help="the edge weight to cut and draw (default: cut ld, draw vd)",
    )
    add("--min-cluster-size", type=int, metavar="N", help="the fewest rows that a cluster may have")
    add("--min-share", type=float, metavar="X", help="for --root: the least share in a branch")
    add("--threshold", type=float, metavar="X", help="for a linkage: cut at this weight")
    add("--resolution", type=float, metavar="X", help="for leiden: higher gives more clusters")
    add("--exclude-anomalies", action="store_true", help="label anomalous cells -1, as noise")


def _knot_count(text: str) -> int | str:
    if text in ("sqrt", "auto"):
        return text
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, sqrt or auto")
    return int(text)


def _layout(text: str) -> str | list[str]:
    return [name.strip() for name in text.split(",")] if "," in text else text


def _one_of(methods: Any) -> str:
    first, *others = methods
    return f"{first} (the default), {', '.join(others)}"
