"""Reading the rows, the colours and a contrast, on screens large and small."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from skeletongraph.cli import main


def test_a_page_of_the_command_loses_no_digit_and_no_row_in_silence(show, table):
    frame = table[0][["<b>x", "y"]].assign(account=[str(10**18 + 7 * i + 1) for i in range(600)])
    frame["remark"] = "one\r\ntwo"
    frame.loc[:23, "y"] = None
    frame.to_csv("shop.csv", index=False)
    main(["shop.csv", "--exclude", "account", "--drop-incomplete", "-o", "view.html"])
    screen = show()
    expect(screen("#rows-note")).to_have_text("Without 24 incomplete rows of the file.")
    saved = screen.saved()
    assert saved["account"].tolist() == frame["account"][24:].tolist()
    assert set(saved["remark"]) == {"one\ntwo"}


def test_the_command_counts_the_nodes_from_one_too(show):
    edges = nx.connected_caveman_graph(3, 20).edges
    Path("edges.csv").write_text("source,target\n" + "".join(f"n{a},n{b}\n" for a, b in edges))
    assert main(["edges.csv", "--network", "-o", "view.html"]) == 0
    assert show().saved()["row"].tolist() == list(map(str, range(1, 61)))


def test_one_row_does_not_take_the_scale_and_ids_are_no_colours(show, table):
    days = pd.date_range("2020", periods=50).repeat(12)
    frame = table[0].assign(
        income=[666_666, *np.linspace(10, 90, 599)],
        order_id=np.arange(600) // 2,
        joined=days,
        left=days.strftime("%d-%m-%Y"),
    )
    screen = show(table[1].graph, frame, color="income")
    assert screen("#legend .ends span").all_inner_texts() == ["10", "\u2265 90"]
    offered = screen("#colour optgroup").first.locator("option").all_text_contents()
    assert offered == ["kind", "week", "income", "<b>x", "y"]
    assert screen("#width option").first.text_content() == "Voronoi density (VD)"


def test_sorting_and_paging_by_keyboard(page, show, table):
    frame, seg = table
    screen = show(seg.graph, frame)
    screen("th button:text-is('y')").press("Enter")
    order = frame.sort_values("y")["customer"].tolist()
    expect(screen("tr[data-row]").first).to_contain_text(order[0])
    screen("#scroller").press("ArrowDown")
    screen("#scroller").evaluate("(box) => box.scrollTo(0, 24 * 100)")
    for expected in order[100:102]:
        page.keyboard.press("ArrowDown")
        expect(screen("#details h2").first).to_have_text(expected)


@pytest.mark.parametrize("size", [(1280, 600), (390, 800)])
def test_small_screens(page, show, table, size):
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    screen = show(table[1].graph, table[0], texts=["שלום עולם " * 20] * 600, color="week")
    text = screen("td[dir=rtl]").first.bounding_box()
    assert text["x"] + text["width"] <= size[0]
    screen("#enlarge").click()
    assert screen("#scroller").bounding_box()["height"] > 14 * 24
    is_phone = size[0] < 680
    expect(screen("#legend p").first).to_be_visible(visible=not is_phone)
    screen("#legend summary").click()
    expect(screen("#legend p").first).to_be_visible(visible=is_phone)


def test_a_contrast_has_its_ratios_and_its_tables(show, table):
    frame, seg = table
    # May has 150, 50 and 80 rows of the blobs, and June has 150, 150 and 20.
    months = np.tile(["May", "June"], 3).repeat([150, 150, 50, 150, 80, 20])
    spend = pd.DataFrame({"spend": np.arange(600) % 5 + 10 * (months == "June")})
    screen = show(seg.contrast(months, reference="May", features=spend), frame)
    expect(screen("#legend")).to_contain_text("log2_ratio")
    expect(screen("#details .finding").first).to_contain_text("146.9%17.9%+1.39")
    colours = np.array(screen.ask("state.colouring.scale.knotColours"))
    assert all(colour[1:3] > colour[5:7] for colour in colours[seg.knot_labels == 1])  # red
    screen.entry(2).click()
    expect(screen("#details")).to_contain_text("Medians that differfeatureJuneMayqspend122")
    screen("#count").press("Home")
    screen("#clear").click()
    expect(screen("#details")).to_contain_text("not the ones that were tested")
