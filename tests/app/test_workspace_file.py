from mmirp_core.store.workspace import exporting
from tests.app.helpers import opened, texts


def test_one_export_serves_the_download_and_names_the_damage(store, monkeypatch):
    (store.folder / "drafts").mkdir()
    (store.folder / "drafts" / "a.json").write_text("{")
    built, build = [], exporting.export_workspace
    monkeypatch.setattr(exporting, "export_workspace", lambda *a: built.append(1) or build(*a))
    app = opened("history")
    download = app.session_state.workspace_export.content
    app.download_button[0].click().run()
    assert "The export left out drafts/a.json" in texts(app.text)
    assert download().startswith(b"PK") and len(built) == 1
