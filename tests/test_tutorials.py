import os
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient

TUTORIALS = sorted((Path(__file__).parent.parent / "tutorials").glob("*.ipynb"))


@pytest.fixture(scope="module")
def kernel():
    """One kernel for all tutorials, since its imports take longer than most of them."""
    settings = os.environ | {"TQDM_DISABLE": "1"}  # a slow machine would put bars on stderr
    settings.pop("MPLBACKEND", None)
    manager = AsyncKernelManager()
    run_sync(manager.start_kernel)(env=settings)
    yield manager
    run_sync(manager.shutdown_kernel)(now=True)


@pytest.mark.parametrize("path", TUTORIALS, ids=lambda path: path.stem)
def test_tutorial_runs_without_warnings(path, kernel, tmp_path):
    assert path.stat().st_size < 500_000
    stored = nbformat.read(path, 4)
    assert all(cell.execution_count for cell in stored.cells if cell.cell_type == "code")

    # No tutorial may lean on the names or the files of another.
    fresh_start = f"import os; os.chdir({str(tmp_path)!r})\n%reset -f"
    stored.cells.insert(0, nbformat.v4.new_code_cell(fresh_start))
    client = NotebookClient(stored, kernel, timeout=120)
    cells = client.execute().cells
    client.kc.stop_channels()
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert any("image/png" in output.get("data", {}) for output in outputs)
