import pytest

from skeletongraph.cli import main


@pytest.fixture
def command(capsys):
    def call(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call
