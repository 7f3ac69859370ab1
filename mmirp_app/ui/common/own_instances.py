"""The stored instances that are the user's own work, as Home and History list them."""

import streamlit as st

from mmirp_app.ui.common import drafts, state
from mmirp_app.ui.common.frame import INSTANCE
from mmirp_app.ui.common.run_status import moment
from mmirp_app.ui.common.widgets import heading
from mmirp_core.io.json_files import instance_json
from mmirp_core.io.labels import shortened
from mmirp_core.store.database import instance_id_of
from mmirp_core.store.records import ListedInstance

MOST_UNSOLVED = 3


def own_instances(text: str = "") -> list[ListedInstance]:
    """All but the samples that were only looked at."""
    unedited_samples = _sample_ids() - drafts.owners()
    found = state.store().instances(text)
    return [each for each in found if each.runs or each.saved_at or each.id not in unedited_samples]


def dates(instance: ListedInstance) -> str:
    """They tell instances of one name apart."""
    known = {"saved": instance.saved_at, "last solved": instance.solved_at}
    said = ", ".join(f"{what} on {moment(when)}" for what, when in known.items() if when)
    return said[:1].upper() + said[1:]


def unsolved_instances() -> None:
    unsolved = [each for each in own_instances() if not each.runs][:MOST_UNSOLVED]
    if unsolved:
        heading("Not solved yet")
    for each in unsolved:
        name, when, link = st.columns([3, 7.2, 1], vertical_alignment="center")
        name.text(shortened(each.name, 36))
        when.caption(dates(each))
        address = {"instance": each.id}
        link.page_link(INSTANCE.script, label="Open", icon=INSTANCE.icon, query_params=address)


@st.cache_resource(show_spinner=False)
def _sample_ids() -> set[str]:
    return {instance_id_of(instance_json(sample)) for sample in state.samples().values()}
