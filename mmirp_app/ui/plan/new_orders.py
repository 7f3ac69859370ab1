"""On Next day: orders that come in by phone, what each day would cost, and promising one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from mmirp_app.ui.common import open_plan
from mmirp_app.ui.common.messages import problem, refusals
from mmirp_app.ui.plan.entering import MorningForm
from mmirp_core import Advanced, NewOrder
from mmirp_core.cases.new_orders import SECONDS, with_entered_orders
from mmirp_core.io.labels import money
from mmirp_core.jobs.plan_jobs import store_quotes
from mmirp_core.model.limits import LARGEST_NUMBER
from mmirp_core.model.order import Order
from mmirp_core.model.orders import order_text
from mmirp_core.model.periods import period_title
from mmirp_core.planning.entries import Entries
from mmirp_core.store.plan_records import Quotes

LATER_DAYS = 21  # past the plan, that an order can be due


def orders_panel(form: MorningForm, move_on: Callable[[], Advanced]) -> None:
    """`move_on` gives the next plan's instance without this morning's orders. It may be slow."""
    box = st.expander("Orders", icon=":material/call:", key="orders_panel", on_change="rerun")
    with box, refusals("The orders cannot be taken"):
        if box.open:
            with st.container():
                for order in form.entries.orders:
                    _new_order(form, order, move_on)
            _form(form, move_on)
            if "orders" in form.instance.rules:
                _cancelling(form, move_on())


def _form(form: MorningForm, move_on: Callable[[], Advanced]) -> None:
    instance, after = form.instance, form.entries.after
    key = f"order_{st.session_state.get('orders_added', 0)}"  # a new one empties the boxes
    days = range(after + 1, after + instance.periods + LATER_DAYS)
    titles = {t: period_title(instance, t) for t in days}
    known = [*instance.arrays.customer_index, *(each.customer for each in form.entries.orders)]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "Who orders",
            dict.fromkeys(known),
            None,
            placeholder="Choose, or type a new name",
            accept_new_options=True,
            key=f"{key}_who",
            width=240,
        )
        planar = instance.supplier.lat is None or instance.distance.startswith("euclidean")
        axes = {"x": "x", "y": "y"} if planar else {"lat": "Latitude", "lon": "Longitude"}
        position = {
            axis: st.number_input(label, value=None, format="%.6f", key=f"{key}_{axis}", width=180)
            for axis, label in axes.items()
            if name and name not in known
        }
        products = list(instance.arrays.product_index)
        if products[1:]:
            products = st.multiselect(
                "Products", products, products[:1], key=f"{key}_of", width=220
            )
        units = {each.id: instance.unit_of(each) for each in instance.products}
        asked = {
            product: st.number_input(
                "Quantity ordered",
                min_value=0.0,
                max_value=LARGEST_NUMBER,
                value=None,
                step=1.0,
                format="%g",
                key=f"{key}_units_{product}",
                placeholder=f"{units[product] or 'Units'} of {product}",
                width=160,
            )
            for product in products
        }
        first = st.selectbox(
            "Earliest",
            days,
            None,
            titles.__getitem__,
            f"{key}_from",
            placeholder="At once",
            width=170,
        )
        by = st.selectbox(
            "Due", days, instance.periods - 1, titles.__getitem__, f"{key}_by", width=170
        )
        clicked = st.button("Add the order", icon=":material/add:")
    if not clicked:
        return
    deliver = {product: count for product, count in asked.items() if count}
    placed = {axis: number for axis, number in position.items() if number is not None}
    if not (name and deliver and len(placed) == len(position) and (first or 0) <= by):
        st.warning("Give the customer, a new one's position, a quantity, and days in their order.")
        return
    placed = placed or next((e.position for e in form.entries.orders if e.customer == name), {})
    order, moved = NewOrder(name, deliver, by, first, placed), move_on()
    with refusals("The order was not added"):
        with_entered_orders(moved, _replacing(None, order, form.entries))
        form.change(partial(_replacing, None, order))
        st.session_state.orders_added = st.session_state.get("orders_added", 0) + 1
        _price(form, order, moved)
        st.rerun()


def _new_order(form: MorningForm, order: NewOrder, move_on: Callable[[], Advanced]) -> None:
    instance, key = form.instance, f"{order.customer}_{order.first}_{order.by}"
    job, quoted = open_plan.job_of(form.records, "quote"), open_plan.stored(form.records, Quotes)
    title = partial(period_title, instance)
    since = f"from {title(order.first)}, " if order.first else ""
    when = "promised for" if order.first == order.by else f"{since}due by"
    asked = order_text(instance, Order(deliver=order.deliver, by=1))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.text(f"{order.customer}: {asked}, {when} {title(order.by)}.")
        if st.button("Price the days", f"price_{key}", type="tertiary", disabled=job.active):
            _price(form, order, move_on())
            st.rerun()
        remove = partial(form.change, partial(_replacing, order, None))
        st.button("Remove", f"remove_{key}", type="tertiary", on_click=remove)
    if not quoted or (quoted.order, quoted.after) != (order, form.entries.after):
        return
    open_plan.watch_job(form.records, "quote", job, Quotes)
    if quoted.causes:
        problem("The days cannot be priced, as there is no plan without the order.", quoted.causes)
    with st.container(horizontal=True, gap="xsmall"):
        for quote in quoted.days:
            day = quote.period + quoted.after
            promise = partial(_replacing, order, replace(order, first=day, by=day))
            with st.container(border=True, width=132, gap="xxsmall"):
                price = (
                    "Not possible" if quote.cost is None else f"adds {money(quote.cost, instance)}"
                )
                st.text(f"{title(day)}\n{price}")
                if quote.cost is not None and order.first != order.by:
                    st.button(
                        "Promise", f"promise_{key}_{day}", on_click=form.change, args=(promise,)
                    )
    if obstacles := dict.fromkeys(each.obstacle for each in quoted.days if each.obstacle):
        st.text("\n".join(obstacles))
    if quoted.days:
        st.caption("Without a promise, the plan chooses the day.")


def _price(form: MorningForm, order: NewOrder, moved: Advanced) -> None:
    """Beside the morning's other orders."""
    instance, plan, _ = with_entered_orders(moved, _replacing(order, None, form.entries))
    quotes = Quotes(order, form.entries.after)
    if not open_plan.job_of(form.records, "quote").active:
        form.records.write(quotes)
        effort = open_plan.search_effort(SECONDS)
        open_plan.start_job(
            form.records,
            "quote",
            store_quotes,
            instance.to_dict(),
            plan,
            quotes,
            effort,
            brief=True,
        )


def _cancelling(form: MorningForm, moved: Advanced) -> None:
    after = form.entries.after
    titles = {
        (site.id, each.by + after): f"{site.id}: {order_text(moved.instance, each)}, due by "
        + period_title(form.instance, each.by + after)
        for site in moved.instance.customers
        for each in site.orders or ()
    }
    st.multiselect(
        "Earlier orders to cancel",
        titles,
        [each for each in form.entries.cancelled if each in titles],
        titles.__getitem__,
        placeholder=f"None of {len(titles):,}",
        **form.keeping(f"cancelled_{hash((*titles,))}", lambda e, v: replace(e, cancelled=(*v,))),
    )


def _replacing(old: NewOrder | None, new: NewOrder | None, entries: Entries) -> Entries:
    kept = (each for each in entries.orders if each not in (old, new))
    return replace(entries, orders=(*kept, *filter(None, [new])))
