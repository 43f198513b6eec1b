"""Draw a graph file as Gephi Lite 1.0 does: with graphology and sigma, under its settings."""

import io
import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
from PIL import Image

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
FLAGS = ["--enable-unsafe-swiftshader"]  # WebGL in software, for a machine without a graphics card
GRAPHOLOGY = Path(__file__).parent / "graphology"
DRAW = """([exported, labels]) => {
  const graph = graphology.Graph.from(exported);
  graph.updateEachEdgeAttributes((_, {color, weight}) => ({color: color || "#ccc", size: weight}));
  graph.updateEachNodeAttributes((_, {x, y, size, color, label}) => ({x, y, size, color, label}));
  const sigma = new Sigma(graph, document.querySelector("div"), {
    itemSizesReference: "positions", zoomToSizeRatioFunction: (x) => x, minEdgeThickness: 0.3,
    renderLabels: labels,
  });
  return {
    nodes: graph.mapNodes((_, node) => {
      const {x, y} = sigma.graphToViewport(node);
      return [x, y, sigma.scaleSize(node.size)];
    }),
    widths: graph.mapEdges((_, edge) => sigma.scaleSize(edge.size)),
  };
}"""


def run_node(script, *arguments):
    command = ["node", GRAPHOLOGY / script, *arguments]
    return subprocess.run(command, capture_output=True, check=True).stdout


def draw(browser, path, labels=False):
    """Return the RGB picture, each node's pixel position and radius, and each edge's width."""
    page = browser.new_page(viewport={"width": 800, "height": 800})
    page.set_content('<body style="margin: 0"><div style="width: 800px; height: 800px"></div>')
    for script in ("graphology/dist/graphology.umd.min.js", "sigma/dist/sigma.min.js"):
        page.add_script_tag(path=GRAPHOLOGY / "node_modules" / script)
    drawn = page.evaluate(DRAW, [json.loads(run_node("parse.js", path)), labels])
    picture = np.array(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))
    page.close()
    return picture, np.array(drawn["nodes"]), np.array(drawn["widths"])
