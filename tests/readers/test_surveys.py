"""Headers of several lines, as survey tools export them, and first rows that only look like one."""

import csv
import warnings

import numpy as np
import openpyxl
import pytest

import skeletongraph as sg


def read(rows, suffix="csv", **options):
    if suffix == "csv":
        with open("t.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    else:
        book = openpyxl.Workbook()
        for cells in rows:
            book.active.append([cell or None for cell in cells])
        book.save("t.xlsx")
    return sg.read_table(f"t.{suffix}", categorical="auto", missing="impute", **options)


def answers(kinds, n=60):
    """Make a column for each letter."""
    rng = np.random.default_rng(0)
    makers = {
        "i": lambda row: str(880_000_000 - 977 * row),
        "s": lambda row: f"S{row}",
        "d": lambda row: f"2024-03-{row % 28 + 1:02} 10:{row:02}:00",
        "y": lambda row: ["Yes", "No"][row % 2],
        "c": lambda row: ["Tea", "Milk", "Water"][row % 3],
        "n": lambda row: str(rng.integers(1, 6)),
        "b": lambda row: "Bus" if row % 3 else "",
        "t": lambda row: "Train" if row % 2 else "",
        "f": lambda row: "".join(rng.choice(list("abcdefgh "), 30)).strip(),
    }
    return [[makers[kind](row) for kind in kinds] for row in range(n)]


def ids(n):
    return "|".join(f'{{"ImportId":"QID{j}"}}' for j in range(n))


# The kinds of the columns, the lines of the header, and a name that must come of them.
EXPORTS = {
    "SurveyMonkey": (
        "iyyc",
        ["RespondentID|Cycle?|Swim?|Drink?", "|Response|Response|Response"],
        "Drink?",
    ),
    "SurveyMonkey, one question": ("ic", ["RespondentID|Drink?", "|Response"], "Drink?"),
    "SurveyMonkey, numbers": (
        "idnn",
        ["Respondent ID|Start Date|Age|Size", "||Open-Ended Response|Response"],
        "Size",
    ),
    "SurveyMonkey, boxes": (
        "idbtc",
        ["Respondent ID|Start Date|Travel||Drink", "||Bus|Train|Response"],
        "Train",
    ),
    "SurveyMonkey, only boxes": ("ibt", ["Respondent ID|Travel|", "|Bus|Train"], "Bus"),
    "SurveyMonkey, long matrix": ("innnnnn", ["Respondent ID|Rate|||||", "|a|b|c|d|e|f"], "f"),
    "SurveyMonkey, repeated options": (
        "innnn",
        ["Respondent ID|Now||Then|", "|a|b|a|b"],
        "Then - b",
    ),
    "SurveyMonkey, translated": ("iyy", ["ID|Rad|Auto", "|Antwort|Antwort"], "Auto"),
    "Qualtrics": (
        "dnyc",
        ["StartDate|Q1|Q2|Q3", "Start Date|Rate it\nfrom 1|Cycle?|Drink", ids(4)],
        "Q3",
    ),
    "Qualtrics, no numbers": ("yc", ["Q1|Q2", "Cycling|Drink", ids(2)], "Q2"),
    "Qualtrics workbook": (
        "dnyf",
        ["StartDate|Q1|Q2|Q3", "Start Date|Rate it|Cycling|Remarks"],
        "Q2",
    ),
    "Qualtrics without questions": ("nc", ["Q1|Q2", ids(2)], "Q2"),
    "REDCap with labels": (
        "inc",
        ["record_id|age|drink", "Record ID|Age (years)|Favourite drink"],
        "age",
    ),
    "codes and questions": ("yyc", ["q1|q2|q3", "Do you cycle?|Do you swim?|Drink"], "q3"),
    "codes and labels": ("nyc", ["q1|q2|q3", "Rating|Cycling|Drink"], "q1"),
    "under a title": ("dnc", ["Survey", "StartDate|Q1|Q2", "Start Date|Rate it|Drink"], "Q2"),
    "names twice": ("yc", ["cycle|drink", "cycle|drink"], "drink"),
    "Google Forms": ("dycn", ["Timestamp|Cycle?|Drink?|Rate it:"], "Drink?"),
    "Google Forms under a title": (
        "dycn",
        ["Survey|wave two", "Timestamp|Cycle?|Drink?|Rate it:"],
        "Drink?",
    ),
}


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("n", [8, 60])
@pytest.mark.parametrize("export", EXPORTS)
def test_each_respondent_is_a_row_and_nothing_else_is(export, n, suffix):
    kinds, header, name = EXPORTS[export]
    table = read([line.split("|") for line in header] + answers(kinds, n), suffix)
    assert len(table.kept) == n
    assert name in table.feature_names


@pytest.mark.parametrize(("line", "name"), [(1, "Q3"), (2, "Drink")])
def test_either_line_may_give_the_names(line, name):
    kinds, header, _ = EXPORTS["Qualtrics"]
    table = read([line.split("|") for line in header] + answers(kinds), header=line)
    assert (len(table.X), table.feature_names[-1]) == (60, name)
    assert f"names on lines {line} to 4" in repr(table)


@pytest.mark.parametrize(
    ("kinds", "first"),
    [
        ("iyyc", "990000000|Maybe|Why?|Juice"),
        ("syyc", "S99|Maybe|Why?|Juice"),
        ("dyyc", "2024-01-01 09:00:00|test|test?|testing"),
        ("iyyc", "|Yes|No|Juice"),
        ("iyyc", "|||Juice"),
        ("iyyc", "990000000|||"),
        ("iyyc", "990000000|Response|Response|Response"),
        ("ibt", "990000000|Bus|Train"),
        ("btf", "Bus|Train|"),
        ("fnc", "Ann|refused|Tea"),
        ("snn", "S99|refused|unsure"),
        ("ffy", "Why?|What for?|"),
    ],
)
def test_an_odd_first_respondent_stays(kinds, first):
    names = [f"q{j}" for j in range(len(kinds))]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Used 'q0'")
        table = read([names, first.split("|"), *answers(kinds)], drop_incomplete=True)
    assert len(table.kept) == 61
    assert "names on line 1" in repr(table)


def test_a_line_that_could_be_either_stays_with_a_warning():
    with pytest.warns(UserWarning, match="Line 2 is unlike.*--header"):
        assert len(read([["a", "b"], ["Maybe", "Juice"], *answers("yc")]).X) == 61


def test_units_above_rows_of_unequal_length():
    rows = [["a", "b"], ["kg", "m"], ["1.5", "2.5", ""], ["2.5", "3.5"], ["0.5", "1.5"]]
    assert read(rows).X["b"].tolist() == [2.5, 3.5, 1.5]
    assert read([rows[0], rows[3], *rows[2:]]).X["b"].tolist() == [3.5, 2.5, 3.5, 1.5]
