"""Pages without a browser, each opened on its own as a deep link opens it."""

from streamlit.testing.v1 import AppTest

from mmirp_core.jobs.worker import work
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
    return app


def button(app, label):
    return next(each for each in app.button if each.label == label)


def texts(elements):
    return "\n".join(element.value for element in elements)


def solved(store, instance):
    run_id = store.add_run(store.add_instance(instance), BRIEF)
    work(store, run_id, lambda: False)
    return run_id


def figures(app):
    return {each.label: each.value for each in app.metric}
