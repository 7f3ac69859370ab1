// Reports a click on a customer in any chart or plain table of the page, and marks its rows.

export default function ({ data, setTriggerValue }) {
  const send = (customer, period) => setTriggerValue("click", { customer, period });
  const inTable = (event) => {
    const row = event.composedPath().find((element) => element.dataset?.customer);
    if (row) send(row.dataset.customer, "");
  };
  // Streamlit passes on no click on a heatmap. Plotly's texts have their tags escaped.
  const text = (shown) => `${shown}`.replace(/&lt;/g, "<").replace(/&gt;/g, ">").replace(/&amp;/g, "&");
  const inChart = ({ points: [point] }) => {
    if (point.yaxis?.title.text.startsWith("Customer")) send(text(point.y), text(point.x));
  };
  const watch = (event) => {
    const chart = event.target.closest?.(".stPlotlyChart .js-plotly-plot");
    if (!chart?.on) return;
    if (chart.onCustomer) chart.removeListener("plotly_click", chart.onCustomer);
    chart.on("plotly_click", (chart.onCustomer = inChart));
  };

  document.stopSelecting?.();
  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  document.addEventListener("click", inTable, options);
  document.addEventListener("pointerdown", watch, options);
  const style = document.head.appendChild(document.createElement("style"));
  style.textContent = `tr[data-customer="${CSS.escape(data.customer ?? "")}"] { background: #6F63D933 }`;
  return (document.stopSelecting = () => {
    listening.abort();
    style.remove();
  });
}
