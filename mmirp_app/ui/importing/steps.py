"""From an upload to an instance: the columns, the open questions, and the outcome."""

from dataclasses import replace

import streamlit as st

from mmirp_app.present.field_words import fault_text
from mmirp_app.present.understood import understood_rows
from mmirp_app.ui.common import state
from mmirp_app.ui.common.frame import INSTANCE
from mmirp_app.ui.common.messages import problem, refusals, remarks
from mmirp_app.ui.common.shortage import offer_least_shortage
from mmirp_app.ui.common.widgets import heading, show_part, small_table
from mmirp_app.ui.importing import memory, questions, uploads
from mmirp_app.ui.importing.cards import cards
from mmirp_app.ui.importing.column_mapping import mapped_tables, rows_left_out
from mmirp_app.ui.importing.uploads import Upload
from mmirp_app.ui.instance.stock_questions import stock_questions
from mmirp_core import InputError, Instance, read_instance
from mmirp_core.io.answers import OF_STOCK_RULES, Answers, Question
from mmirp_core.io.decoding import is_unicode, which_code_page
from mmirp_core.io.filling import proposed_reserve, with_stock_rules
from mmirp_core.io.labels import counted, in_weight, quantity, sizes
from mmirp_core.io.sheets.apply.column_checks import ignored_columns
from mmirp_core.io.sheets.apply.reader import is_a_firms_sheet, read_tables
from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.layout import SERIES
from mmirp_core.io.sheets.propose.roles import unread_rivals
from mmirp_core.io.sheets.read.loading import WORKBOOK_MARKS, holds_tables
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.periods import period_titles
from mmirp_core.model.plausibility import likely_mistakes
from mmirp_core.model.wording import listed, no_plan_headline

_STOCK = ("goes_on", *OF_STOCK_RULES)


def review(upload: Upload) -> None:
    with (top := st.container(gap="xsmall")):
        instead = f", in place of {listed(upload.replaced)}" * bool(upload.replaced)
        st.text(f"Reading {listed([name for name, _ in upload.files])}{instead}.")
    _outcome(upload)
    with top:
        memory.keep(upload)


def _outcome(upload: Upload) -> None:
    status = st.container(horizontal=True, vertical_alignment="center")
    preview, form = st.container(), st.container()
    notes: list[str] = []
    try:
        with form:
            instance = _read(upload, notes)
    except InputError as error:
        with status:
            _refusal(upload, error)
        return
    causes, doubts = infeasibility_causes(instance), notes + likely_mistakes(instance)
    with status:
        _ready(upload, instance, bool(causes or doubts))
    with preview:
        if (understood := understood_rows(instance))[1:]:
            small_table(understood)
    if causes:
        problem(f"{no_plan_headline(causes)}, but it can be loaded.", causes)
        offer_least_shortage(instance)
    remarks(doubts)
    _other_spellings(upload)
    heading("What was understood")
    first, *rest = period_titles(instance)
    used = instance.arrays.outflow.sum(axis=(0, 1))
    demand = f"{quantity(used.sum())} units"
    if instance.weight_unit:
        demand = in_weight(used @ instance.arrays.weight, instance)
    span = f"{first} to {rest[-1]}" if rest else first
    depots = ", ".join(depot.id for depot in instance.all_depots)
    st.text(f"{span}: {demand} of demand, supplied from {depots}.")
    show_part(instance, "customers")
    show_part(instance, "vehicles")


def _read(upload: Upload, notes: list[str]) -> Instance:
    asked = upload.questions
    if "encoding" in asked:
        encoding = questions.choice(asked["encoding"], upload)
    else:  # the box of `_other_spellings` is yet to be drawn
        key = questions.key_of("encoding", None, upload)
        encoding = st.session_state.get(key, upload.answers.get("encoding"))
    if not all(holds_tables(*file) for file in upload.files):
        return read_instance(upload.files, notes=notes, encoding=encoding)
    sheets, decoding_notes = upload.sheets(encoding)
    notes += decoding_notes
    with st.container():
        memory.recall(upload, sheets)
    hidden = questions.hidden(sheets, upload)
    asking = st.container()  # above the columns, which can fill several screens
    heading("How your columns are read")
    tables = mapped_tables(sheets, hidden, upload)
    fields = [(each.role, each.fields, each.headings) for each in tables]
    outline = [(each.role, {SERIES, "period"} & set(each.fields)) for each in tables]
    if (fields, outline) != (upload.fields, upload.outline):
        # Boxes that are still needed stay put: one drawn anew would lose what is being typed.
        kept = {
            "encoding",
            *("supplier", "vehicles", "periods", "speed") * (outline == upload.outline),
        }
        upload.fields, upload.outline = fields, outline
        upload.questions = {option: asked[option] for option in asked.keys() & kept}
    with asking:
        return _answered(upload, tables, hidden, notes)


def _answered(
    upload: Upload, tables: list[Table], hidden: str | None, notes: list[str]
) -> Instance:
    with st.container():  # always there, so that the boxes below keep their place
        questions.sheet_roles(upload)
        questions.unread_numbers(tables, upload)
    given = questions.answers(upload) | cards(tables, upload)
    answers = Answers(hidden=hidden, leave_out=rows_left_out(tables, upload), **given)
    notes += [*unread_rivals(tables), *ignored_columns(tables)]
    unreserved = replace(answers, reserve=0)  # the reserve has a box of its own, below
    instance = read_tables(tables, upload.name, unreserved, notes, confirmed=True)
    if any(each.role == "settings" for each in tables):  # our own workbook says all that it means
        return instance
    with st.container(border=True, gap="xsmall"):
        st.markdown("**Stock**, wherever the file does not say")
        if upload.stock is None:
            upload.stock = {name: upload.answers[name] for name in _STOCK if name in upload.answers}
        fresh = Answers(reserve=proposed_reserve(instance) * is_a_firms_sheet(tables))
        wishes = stock_questions(instance.goes_on, replace(fresh, **upload.stock), upload.token)
        upload.answers |= {name: getattr(wishes, name) for name in _STOCK}
    return with_stock_rules(instance, wishes, notes)


def _other_spellings(upload: Upload) -> None:
    """A code page that was assumed can be overruled."""
    for name, content in upload.files if "encoding" not in upload.questions else ():
        if not content.startswith(WORKBOOK_MARKS) and not is_unicode(content):
            problem = "if its names look wrong, it has another code page"
            questions.choice(replace(which_code_page(content, name), problem=problem), upload)
            return


def _refusal(upload: Upload, error: InputError) -> None:
    unanswered = {fault.key: fault for fault in error.faults if isinstance(fault, Question)}
    if unanswered.keys() - upload.questions.keys():
        upload.questions = unanswered | upload.questions
        st.rerun()
    faults = [fault_text(f) for f in error.faults if not isinstance(f, Question)]
    with st.container():
        if unanswered:
            needs = ", ".join(dict.fromkeys(questions.NEEDS[q.option] for q in unanswered.values()))
            st.info(f"Check the columns below. Still needed: **{needs}**.", icon=":material/help:")
        if faults:
            count = counted(len(faults), "fault")
            mend = "Change a column's meaning, or mend" if upload.fields else "Mend"
            problem(f"{count}. {mend} the file and add it again.", faults)


def _ready(upload: Upload, instance: Instance, doubtful: bool) -> None:
    asked = bool(upload.fields and not upload.recalled)
    text = f"Ready: {', '.join(sizes(instance))}."
    text += " Check the answers and columns below." * asked
    if doubtful:
        st.warning(f"{text} See the remarks further down.", icon=":material/warning:")
    else:
        st.success(text, icon=":material/check_circle:")
    if st.button("Load this instance", type="primary", icon=":material/check:"):
        with refusals("The instance was not loaded"):
            address = {"instance": state.keep_instance(instance)}
            memory.remember(upload)
            uploads.hold(None)
            st.switch_page(INSTANCE.script, query_params=address)
