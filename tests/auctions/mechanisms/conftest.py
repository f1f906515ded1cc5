import json

import pytest

from auctions.mechanisms import command


@pytest.fixture
def run(tmp_path, capsys):
    def run(content):
        path = tmp_path / "case.json"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        status = command.main([str(path)])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def cleared(run):
    def cleared(content):
        status, out, err = run(content)
        assert (status, err) == (0, "")
        return json.loads(out)

    return cleared


@pytest.fixture
def refused(run):
    def refused(content):
        status, out, err = run(content)
        assert (status, out) == (2, "")
        return err

    return refused
