"""Pages without a browser, each opened on its own as a deep link opens it."""

import json

from streamlit.testing.v1 import AppTest

from mmirp_core.jobs.solve_job import work
from tests.jobs.helpers import BRIEF
from tests.support import ROOT


def opened(page, session=(), **address):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60)
    if page != "home":
        app.switch_page(f"pages/{page}.py")
    app.query_params.update(address)
    for key, value in dict(session).items():
        app.session_state[key] = value
    assert not app.run().exception
    assert_charts_save_with_a_title(app)
    return app


def assert_charts_save_with_a_title(app):
    for chart in app.get("plotly_chart"):
        assert json.loads(chart.proto.spec)["layout"]["title"]["text"]
        assert ["toImage"] in json.loads(chart.proto.config)["modeBarButtons"]
    for chart in app.get("echarts_chart"):
        option = json.loads(chart.proto.spec)
        assert option["title"][0]["text"]
        assert option["toolbox"]["feature"]["saveAsImage"]


def button(app, label):
    return next(each for each in app.button if each.label == label)


def type_into(app, edited_rows, added_rows=(), deleted_rows=(), grid=0):
    """Into one of the page's editable grids, as a browser reports all its edits so far."""
    edits = {"edited_rows": edited_rows, "added_rows": added_rows, "deleted_rows": deleted_rows}
    states = app._tree.get_widget_states()  # AppTest has no public way to edit a grid
    states.widgets.add(id=app.data_editor[grid].proto.id, string_value=json.dumps(edits))
    assert not app._run(states).exception


def texts(elements):
    return "\n".join(element.value for element in elements)


def solved(store, instance):
    run_id = store.add_run(store.add_instance(instance), BRIEF)
    work(store, run_id, lambda: False)
    return run_id


def figures(app):
    return {each.label: each.value for each in app.metric}


def shown(block):
    """All that can be read in a part of a page: its words, its figures and its tables."""
    kinds = ("text", "markdown", "caption", "subheader", "success", "info", "warning", "error")
    lines = [texts(block.get(kind)) for kind in kinds]
    lines += [f"{label}: {value}" for label, value in figures(block).items()]
    return "\n".join(lines + [table.value.to_csv(index=False) for table in block.dataframe])


def missing(app, *expected):
    page = shown(app.main)
    return [words for words in expected if words not in page]


def charts(block):
    """Each Plotly chart's description as JSON, by its key."""
    found = (chart.proto for chart in block.get("plotly_chart"))
    specs = {chart.id: chart.spec for chart in found}
    for each in (each.proto for each in block.get("bidi_component")):
        if each.component_name == "map":
            specs[each.id] = json.dumps(json.loads(each.json)["figure"], ensure_ascii=False)
    return {name.split("-", 2)[2]: spec for name, spec in specs.items()}


def tab(app, label):
    return next(each for each in app.tabs if each.label == label)
