"""Names that run from right to left. By Unicode's rules a line's first letter or mark leads it."""

from skeletongraph.viz.lettering import numbered, wrapped

HEBREW = "\u05d0\u05d1\u05d2\u05d3 \u05d4\u05d5\u05d6\u05d7 \u05d8\u05d9\u05db\u05dc\u05de\u05e0"
ARABIC = "\u0645\u0634\u0643\u0644\u0629"


def test_every_line_runs_the_way_of_its_name():
    assert wrapped(f"{HEBREW} PIN {ARABIC}") == f"\u200f{HEBREW}\n\u200fPIN {ARABIC}"
    assert wrapped(f"a forgotten card {ARABIC} PIN") == (
        f"\u200ea forgotten card\n\u200e{ARABIC} PIN"
    )
    assert wrapped("a forgotten card and PIN") == "a forgotten card\nand PIN"


def test_a_columns_name_breaks_at_its_underscores():
    assert wrapped("low oneoff_purchases_frequency") == "low oneoff_\npurchases_\nfrequency"
    assert wrapped("x" * 20) == "x" * 18 + "\nxx"


def test_a_clusters_number_stays_at_the_end_of_its_name():
    assert numbered(f"{ARABIC} PIN", 3) == f"{ARABIC} PIN\u200f 3"
    assert numbered(f"PIN {ARABIC}", 3) == f"PIN {ARABIC}\u200e 3"
    assert numbered("PIN", 3) == "PIN 3"
    assert numbered("", 3) == "3"
