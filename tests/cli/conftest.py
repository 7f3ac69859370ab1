import pytest

from mmirp_app.cli import main


@pytest.fixture
def mmirp(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        with pytest.raises(SystemExit) as ended:
            main([*line.split(), *map(str, more)])
        return ended.value.code, *capsys.readouterr()

    return run
