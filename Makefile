PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# For the benchmarks, such as ARGS="--quick" or ARGS="--data path/to/data"
ARGS ?=
# A change to any of these installs again, which builds the kernel.
SETUP := setup.cfg setup.py $(wildcard skeletongraph/kernel/*.[ch])
PYTEST := --numprocesses auto --maxprocesses 4 --dist loadfile -m "not compilers and not notebooks"
# Idle threads of OpenMP and OpenBLAS would take the cores from the other test processes.
NO_SPINNING := OMP_WAIT_POLICY=passive OPENBLAS_THREAD_TIMEOUT=4
JS := $(wildcard skeletongraph/viz/explorer/web/*.js tests/graphology/*.js) eslint.config.js
HTML := $(wildcard skeletongraph/viz/explorer/web/*.html skeletongraph/viz/explorer/web/*.css)
# NumPy 1 has a default integer of 32 bits on Windows. The newest PyArrow refuses NumPy 1.
WINDOWS_PINS ?= numpy==1.26.* pyarrow==15.*
# We install without compiling, so Python must keep what it compiles, or every process does it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-kernel test-notebooks test-oldest test-windows lint docs pictures bench accuracy reproduce wheel clean

demo: $(VENV)/.base
	$(BIN)/python examples/demo_data.py out
	$(BIN)/skeletongraph out/digits.csv --clusters 10 --truth digit -o out/digits.graphml -o out/digits.png
	$(BIN)/skeletongraph out/yinyang.csv --clusters 5 --truth part -o out/yinyang.graphml -o out/yinyang.png

test: $(VENV)/.dev tests/graphology/node_modules
	$(NO_SPINNING) $(BIN)/python -m pytest $(PYTEST)

# The kernel under the address sanitizer, built by Clang, and built for ARM and run under QEMU.
test-kernel: $(VENV)/.dev
	$(BIN)/python -m pytest --numprocesses 2 -m compilers tests/kernel

# The explorer in JupyterLab, marimo, an exported notebook and Debian's Firefox.
test-notebooks: $(VENV)/.dev
	$(BIN)/python -m pip install --quiet marimo marionette-driver
	$(BIN)/python -m pytest -m notebooks tests/viz/explorer

# The tests, with every requirement at the oldest version that setup.cfg allows.
test-oldest: tests/graphology/node_modules
	$(PYTHON) -m venv --clear $(VENV)-oldest
	sed -n '/^install_requires/,/^$$/s/^ *\(.*\)>=/\1==/p' setup.cfg > $(VENV)-oldest/oldest.txt
	$(VENV)-oldest/bin/python -m pip install --quiet --constraint $(VENV)-oldest/oldest.txt --editable ".[dev]"
	$(NO_SPINNING) $(VENV)-oldest/bin/python -m pytest $(PYTEST)

# The tests, on Python for Windows under Wine. ARGS go to pytest.
test-windows:
	tests/windows/run.sh $(VENV)-windows "$(WINDOWS_PINS)" $(ARGS)

lint: $(VENV)/.dev node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy examples/typed_script.py
	$(BIN)/lint-imports --no-cache
	node_modules/.bin/prettier --check $(JS) $(HTML)
	node_modules/.bin/eslint $(JS)

docs: $(VENV)/.dev
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env docs docs/_build

pictures: $(VENV)/.dev tests/graphology/node_modules
	$(BIN)/python -m docs.pictures $(ARGS)

bench: $(VENV)/.bench
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python -m benchmarks.everyday $(ARGS)
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python -m benchmarks.speed $(ARGS)
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python -m benchmarks.scale $(ARGS)
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python -m benchmarks.cores $(ARGS)
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python -m benchmarks.edits $(ARGS)
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python -m benchmarks.corners $(ARGS)

accuracy: $(VENV)/.bench
	$(BIN)/python -m benchmarks.clustering $(ARGS)
	$(BIN)/python -m benchmarks.rules $(ARGS)
	$(BIN)/python -m benchmarks.categories $(ARGS)
	$(BIN)/python -m benchmarks.spreading $(ARGS)
	$(BIN)/python -m benchmarks.reliability $(ARGS)
	$(BIN)/python -m benchmarks.stability $(ARGS)
	$(BIN)/python -m benchmarks.anomalies $(ARGS)
	$(BIN)/python -m benchmarks.corpora $(ARGS)
	$(BIN)/python -m benchmarks.following $(ARGS)
	$(BIN)/python -m benchmarks.false_alarms $(ARGS)
	$(BIN)/python -m benchmarks.groups $(ARGS)
	$(BIN)/python -m benchmarks.trajectories $(ARGS)

reproduce: $(VENV)/.base
	$(BIN)/python -m benchmarks.reproduce $(ARGS)

# A wheel for this machine's Linux, checked in an environment of its own.
wheel: $(BIN)/python
	$(BIN)/python -m pip install --quiet build auditwheel patchelf
	rm -rf build dist
	$(BIN)/python -m build --outdir build/dist
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --wheel-dir dist build/dist/*.whl
	$(PYTHON) -m venv --clear $(VENV)-wheel
	$(VENV)-wheel/bin/python -m pip install --quiet dist/*.whl
	cd dist && $(abspath $(VENV))-wheel/bin/python ../examples/check_install.py

clean:
	rm -rf $(VENV) $(VENV)-oldest $(VENV)-wheel $(VENV)-windows skeletongraph/kernel/*.so skeletongraph/kernel/*.pyd out build dist docs/_build node_modules tests/graphology/node_modules

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: $(SETUP) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: $(SETUP) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[$*]"
	touch $@

# Prettier and ESLint. These need npm, as a lint that skipped them would pass in silence.
node_modules: package.json
	npm install --silent --no-package-lock --no-audit
	touch $@

# Without npm, the tests that need Gephi Lite's parts are skipped, and say so.
tests/graphology/node_modules: tests/graphology/package.json
	if command -v npm >/dev/null; then cd tests/graphology && npm install --silent --no-package-lock --no-audit; fi
