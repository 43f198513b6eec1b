"""Use the explorer as a person does, in a page or in a real JupyterLab."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import nbformat
import numpy as np
import pandas as pd
from matplotlib.colors import to_hex
from PIL import Image

EVIL = "</script><img src=x onerror=alert(1)>"
TOKEN = "test"
LAB_OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--port=0",
    f"--IdentityProvider.token={TOKEN}",
    "--LabApp.expose_app_in_browser=True",
    # JupyterLab's own calls to the internet
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false"},
    "notebook-extension/tracker": {"windowingMode": "none"},
}


class Screen:
    """One explorer. Call it with a selector for a part of it."""

    def __init__(self, page, position=0):
        self.page = page
        self.host = page.locator(".skeletongraph").nth(position)
        self("#clusters .entry").first.wait_for(timeout=90_000)
        self.settle()

    def __call__(self, selector, **options):
        return self.host.locator(selector, **options)

    def settle(self):
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")

    def ask(self, expression):
        return self.host.evaluate(f"({{explorer: {{state, map}}}}) => {expression}")

    def points(self, kind):
        """Return where each "knot" or "row" is in the window."""
        self.settle()
        box = self("#frame").bounding_box()
        places = self.ask(f"state.{kind}s.map((i) => map.camera.onScreen(state.{kind}Places, i))")
        return np.array(places) + np.array([box["x"], box["y"]])

    def click(self, point, **options):
        self("#names").evaluate("(names) => names.style.pointerEvents = 'none'")
        self("#names").evaluate("(names) => names.style.visibility = 'hidden'")
        self.page.mouse.click(*point, **options)

    def lasso(self, points, margin=3):
        """Draw a box around points, with the Shift key down."""
        left, top = points.min(axis=0) - margin
        right, bottom = points.max(axis=0) + margin
        self.page.keyboard.down("Shift")
        self.page.mouse.move(left, top)
        self.page.mouse.down()
        for corner in [(right, top), (right, bottom), (left, bottom)]:
            self.page.mouse.move(*corner, steps=3)
        self.page.mouse.up()
        self.page.keyboard.up("Shift")

    def names(self):
        return self("#clusters .name").all_inner_texts()

    def entry(self, cluster):
        return self("#clusters .entry").filter(has=self.page.locator(f".id:text-is('{cluster}')"))

    def saved(self, button="#save-rows"):
        with self.page.expect_download() as download:
            self(button).click()
        return pd.read_csv(download.value.path(), keep_default_na=False, dtype=str)

    def colours_at(self, points):
        """Read pixels off a screenshot."""
        self.settle()
        self.page.screenshot(path="screen.png")
        picture = np.array(Image.open("screen.png").convert("RGB")) / 255
        return [to_hex(picture[int(y), int(x)]) for x, y in points]


@contextmanager
def jupyterlab(folder, settings=None):
    """Serve a folder, with settings of its own, and give the server's address."""
    home = folder / ".jupyter"
    for name, values in (SETTINGS | (settings or {})).items():
        path = home / "lab/user-settings/@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | dict.fromkeys(folders, str(home))
    command = [sys.executable, "-m", "jupyterlab", *LAB_OPTIONS]
    with open(home / "log.txt", "w") as log:
        server = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
    try:
        while not (found := [path for path in home.glob("jpserver-*.json") if path.read_text()]):
            assert server.poll() is None, (home / "log.txt").read_text()
            time.sleep(0.2)
        yield json.loads(found[0].read_text())["url"]
    finally:
        server.terminate()
        server.wait()


@contextmanager
def marimo(path):
    """Serve a marimo notebook in its editor, which runs it on opening, and give the address."""
    folder = path.parent
    (folder / ".marimo.toml").write_text("[runtime]\nauto_instantiate = true\n")
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    options = ["--headless", "--no-token", "--skip-update-check", "--port", str(port)]
    command = [sys.executable, "-m", "marimo", "edit", *options, path.name]
    log = folder / "log.txt"
    with open(log, "w") as file:
        server = subprocess.Popen(command, cwd=folder, stdout=file, stderr=file)
    try:
        while not _is_listening(port):
            assert server.poll() is None, log.read_text()
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        server.wait()


def _is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def act(view, **message):
    """Do what the front end does when a button is pressed, and return Python's first answer."""
    answers = []
    view.send = answers.append
    position = view.get_state("_position")["_position"]
    view._handle_custom_msg(message | {"position": position}, [])  # noqa: SLF001
    return answers[0]


class Notebook:
    """A notebook that is open in JupyterLab, with its kernel ready."""

    def __init__(self, page, address, path, sources):
        self.page = page
        self._n_runs = 0
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
        notebook.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, path)
        page.set_default_timeout(90_000)
        self._address = f"{address}doc/tree/{path.name}?token={TOKEN}"
        self.open()

    def open(self):
        page = self.page
        page.goto(self._address)
        page.wait_for_selector("#jupyterlab-splash", state="detached")
        session = "window.jupyterapp?.shell.currentWidget?.sessionContext"
        page.wait_for_function(f"{session}?.isReady && {session}.kernelDisplayStatus == 'idle'")
        if page.evaluate("!jupyterapp.shell.leftCollapsed"):
            page.evaluate("jupyterapp.shell.collapseLeft()")
        self.cells = page.locator(".jp-Notebook .jp-CodeCell")

    def run(self, position):
        """Run a cell by the keyboard, and return the text that it prints."""
        cell = self.cells.nth(position)
        cell.locator(".cm-content").click()
        self.page.keyboard.press("Control+Enter")
        self._n_runs += 1
        cell.locator(".jp-InputPrompt", has_text=f"[{self._n_runs}]").wait_for()
        return "".join(cell.locator(".jp-RenderedText").all_inner_texts()).strip()
