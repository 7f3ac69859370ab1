"""The sample instances, and where they and the dashboard's scripts are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries app.py, pages/, .streamlit/ and sample_instances/ in bundled/.
DASHBOARD_FOLDER = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent


def sample_paths() -> dict[str, Path]:
    """By file stem. Stems appear in page addresses, so a sample is never renamed."""
    paths = sorted((DASHBOARD_FOLDER / "sample_instances").glob("*.json"))
    return {path.stem: path for path in paths}
