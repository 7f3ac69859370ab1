"""The paper's mixed-integer model, each formula beside what it says."""

import streamlit as st

_SYMBOLS = r"""
| You choose | | You are given | |
| --- | --- | --- | --- |
| $x^v_{ijt}$ | 1 if vehicle $v$ drives from $i$ to $j$ in period $t$ | $d^p_{it}$, $h^p_i$, $s_i$ \
| Customer $i$'s demand, holding cost and storage |
| $y^{vp}_{ijt}$ | Units of product $p$ on board on that leg | $q^v$, $f^v_t$ \
| A vehicle's capacity, and the fixed cost of its trip |
| $r^p_{it}$ | Stock at customer $i$ at the end of period $t$ | $c_{ij}$, $\alpha^p$ \
| The cost of a leg, and a product's weight. Site 0 is the supplier |
""".replace("\\\n", "")
_FORMULAS = (
    (
        r"\min\ \underbrace{\sum_{t,v,i} f^v_t\, x^v_{0it}}_{\text{fleet}}"
        r" + \underbrace{\sum_{t,v,i,j} c_{ij}\, x^v_{ijt}}_{\text{transport}}"
        r" + \underbrace{\sum_{t,i,p} h^p_i\, r^p_{it}}_{\text{holding}}",
        "**(1) Spend the least.** Pay for each trip, each leg driven and each unit left in store "
        "at the end of a period. This sum is a chromosome's fitness.",
    ),
    (
        r"\sum_{v,j} x^v_{ijt} \le 1 \qquad \sum_j x^v_{0jt} \le 1",
        "**(2) No split delivery.** In a period, a customer has at most one visit and a vehicle "
        "at most one trip. The paper prints the first sum for each vehicle; its text means all.",
    ),
    (
        r"\sum_j x^v_{ijt} = \sum_k x^v_{kit}",
        "**(3) Routes join up.** A vehicle that comes to a site leaves it again.",
    ),
    (
        r"\sum_p \alpha^p\, y^{vp}_{ijt} \le q^v\, x^v_{ijt}",
        "**(4) Vehicle capacity.** The load fits, and nothing travels on a leg that is not driven.",
    ),
    (
        r"\sum_j y^{vp}_{jit} - \sum_k y^{vp}_{ikt} \ge 0",
        "**(5) Only unload.** No customer adds to the load, so a loop that misses the supplier "
        "delivers nothing.",
    ),
    (
        r"r^p_{it} = r^p_{i,t-1} + \sum_v \Big(\sum_j y^{vp}_{jit} - \sum_k y^{vp}_{ikt}\Big)"
        r" - d^p_{it}",
        "**(6) Stock adds up.** It is the last period's, plus what was unloaded, less the demand.",
    ),
    (
        r"\sum_p \alpha^p\, r^p_{it} \le s_i",
        "**(7) Storage.** What is left at the end of a period fits in the store.",
    ),
    (
        r"x^v_{ijt} \in \{0, 1\} \qquad y^{vp}_{ijt} \ge 0 \qquad r^p_{it} \ge 0",
        "**(8, 9) No shortage.** A leg is driven or not, and no load or stock is negative.",
    ),
)


def model_tab() -> None:
    st.markdown(_SYMBOLS)
    for formula, words in _FORMULAS:
        left, right = st.columns(2, vertical_alignment="center")
        left.latex(formula)
        right.markdown(words)
    st.caption(
        "Numbered as in the paper. A rule holds for every index that it does not sum over; in (5) "
        "to (7), $i$ is a customer. A chromosome chooses only who is visited when: quantities "
        "follow from (6), routes from a tour heuristic, and repair sees to the rest."
    )
