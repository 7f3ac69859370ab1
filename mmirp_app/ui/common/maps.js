// The one map. Python makes the figure. Here it gets its size, its labels and its gestures.

const FONT = 12; // pixels, as are the next five
const RING = 20;
const NEAR = 14; // to a site, for it to be meant
const STILL = 4; // a pointer that moves less has clicked
const ROOM_A_SITE = 74; // the side of a square
const ROOM_A_LABEL = 85;
const USUAL_WINDOW = 768; // a figure's own height suits it
const FEW = 25; // with no more sites in view, those of no rank are named too
const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0]];

const zooms = new Map(); // by view, so that one outlives its tab
const ruler = document.createElement("canvas").getContext("2d");
let loading;

function plotly(address) {
  return (loading ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      loading = undefined;
      reject(new Error("The map could not be loaded. Reload the page."));
    };
    document.head.append(script);
  }));
}

// Between the figure's coordinates and the window's pixels.
function frame(chart) {
  const area = chart.querySelector(".nsewdrag").getBoundingClientRect();
  const [[left, right], [bottom, top]] = [chart.layout.xaxis.range, chart.layout.yaxis.range];
  const [across, up] = [(right - left) / area.width, (top - bottom) / area.height];
  return {
    area,
    step: across,
    pixel: ({ x, y }) => [area.left + (x - left) / across, area.top + (top - y) / up],
    place: ([x, y]) => [left + (x - area.left) * across, top - (y - area.top) * up],
    holds: ([x, y]) => x >= area.left && x <= area.right && y >= area.top && y <= area.bottom,
  };
}

function remember(box) {
  const { xaxis, yaxis } = box.chart.layout;
  if (box.sites.length) zooms.set(box.data.view, [[...xaxis.range], [...yaxis.range]]);
}

// A crowd of sites gets more height, as far as the window and the region's shape make that of use.
function heightOf(box) {
  const { height, xaxis, yaxis } = box.data.figure.layout;
  if (!box.sites.length) return height;
  const span = ({ range }) => range[1] - range[0];
  const crowd = box.data.tall ? ROOM_A_SITE * box.sites.length ** 0.5 : 0;
  const wanted = Math.max(height + innerHeight - USUAL_WINDOW, crowd);
  const useful = (box.clientWidth * span(yaxis)) / span(xaxis) + 50;
  return Math.round(Math.max(height, Math.min(wanted, useful, innerHeight - 90)));
}

// By rank, each name takes the first side on which it covers no site and no other name.
function labels(box, family) {
  const view = frame(box.chart);
  const seen = box.sites.filter((site) => view.holds(view.pixel(site)));
  const taken = seen.map((site) => [...view.pixel(site), site.radius, site.radius]);
  const rank = (site) => (site.id === box.data.selected ? Number.MAX_VALUE : site.rank);
  const wanted = seen.filter((site) => site.label && (rank(site) > 0 || seen.length <= FEW));
  const most = Math.max(FEW, (view.area.width * view.area.height) / ROOM_A_LABEL ** 2);
  const found = { x: [], y: [], text: [] };
  for (const site of wanted.sort((a, b) => rank(b) - rank(a))) {
    const bold = site.kind !== "customer" || site.id === box.data.selected;
    ruler.font = `${bold ? "bold " : ""}${FONT}px ${family}`;
    const [w, h] = [ruler.measureText(site.label).width / 2 + 2, FONT * 0.7];
    const [x, y] = view.pixel(site);
    const gap = (site.id === box.data.selected ? RING / 2 : site.radius) + 1;
    const spots = SIDES.map(([dx, dy]) => [x + dx * (w + gap), y + dy * (h + gap)]);
    const clearOf = (boxes) => ([a, b]) =>
      view.holds([a - w, b - h]) &&
      view.holds([a + w, b + h]) &&
      boxes.every(([c, d, cw, ch]) => Math.abs(a - c) >= w + cw || Math.abs(b - d) >= h + ch);
    // A depot's name matters more than a customer's dot.
    const spot = spots.find(clearOf(taken)) ?? (bold && spots.find(clearOf(taken.slice(seen.length))));
    if (!spot) continue;
    taken.push([...spot, w, h]);
    const text = site.label.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
    const [across, up] = view.place(spot);
    found.x.push(across);
    found.y.push(up);
    if (found.text.push(bold ? `<b>${text}</b>` : text) >= most) break;
  }
  return found;
}

async function label(box, Plotly) {
  if (!box.sites.length || !box.isConnected) return;
  const { x, y, text } = labels(box, getComputedStyle(box).fontFamily);
  await Plotly.restyle(box.chart, { x: [x], y: [y], text: [text] }, box.chart.data.length - 1);
}

async function draw(box) {
  if (!box.clientWidth) return;
  box.style.height = `${heightOf(box)}px`;
  const Plotly = await plotly(box.data.plotly);
  const { data, layout } = structuredClone(box.data.figure);
  const style = getComputedStyle(box);
  const [ink, paper] = ["text", "background"].map((name) =>
    style.getPropertyValue(`--st-${name}-color`).trim(),
  );
  const behind = layout.plot_bgcolor ?? paper;
  const written = layout.plot_bgcolor ? "#22242C" : ink; // a street map is light in either theme
  // The legend hangs below the title, by a share of the height.
  if (layout.legend.y) layout.legend.y = 1 - ((1 - layout.legend.y) * layout.height) / heightOf(box);
  layout.title.font.weight = 700; // as on the other charts
  Object.assign(layout, {
    width: box.clientWidth,
    height: heightOf(box),
    dragmode: "pan",
    paper_bgcolor: paper,
    plot_bgcolor: behind,
    font: { color: ink, family: style.fontFamily, size: FONT },
    template: { layout: { xaxis: { automargin: true }, yaxis: { automargin: true } } },
  });
  if (box.sites.length) {
    layout.xaxis.uirevision = layout.yaxis.uirevision = undefined; // Plotly's would undo a reset
    const zoom = zooms.get(box.data.view);
    if (zoom) [layout.xaxis.range, layout.yaxis.range] = structuredClone(zoom);
    for (const trace of data) if (trace.meta?.sites) trace.mode = "markers";
    const chosen = box.sites.filter(({ id, kind }) => kind === "customer" && id === box.data.selected);
    const quiet = { hoverinfo: "skip", showlegend: false };
    const ring = { symbol: "circle-open", size: RING, color: written, line: { width: 2 } };
    const shadow = `0 0 2px ${behind}, 0 0 2px ${behind}, 0 0 2px ${behind}`;
    data.push(
      { ...quiet, mode: "markers", marker: ring, x: chosen.map((s) => s.x), y: chosen.map((s) => s.y) },
      { ...quiet, mode: "text", textfont: { color: written, shadow }, x: [], y: [], text: [] },
    );
  }
  const whole = { name: "whole", title: "Show everything", icon: Plotly.Icons.home, click: box.reset };
  const [across, up] = [layout.xaxis.range, layout.yaxis.range].map((range) => [...range]);
  const first = !box.chart.layout;
  const config = {
    displaylogo: false,
    showSendToCloud: false,
    doubleClick: false,
    showTips: false,
    scrollZoom: true,
    modeBarButtons: [["toImage", "zoomIn2d", "zoomOut2d", whole]],
    toImageButtonOptions: { filename: box.data.file, scale: 2 },
  };
  // Given again, the configuration would have the whole chart built anew.
  await Plotly.react(box.chart, data, layout, first ? config : undefined);
  box.chart.removeAllListeners("plotly_relayout");
  // Plotly widens the ranges each time that it makes room for the margins.
  if (first) await Plotly.relayout(box.chart, { "xaxis.range": across, "yaxis.range": up });
  box.chart.on("plotly_relayout", () => {
    remember(box);
    box.inTurn(() => label(box, Plotly));
  });
  await label(box, Plotly);
}

function siteAt(box, view, [x, y]) {
  const away = (site) => Math.hypot(view.pixel(site)[0] - x, view.pixel(site)[1] - y);
  const near = box.sites.filter((site) => site.kind !== "candidate" && away(site) <= NEAR);
  return near.sort((a, b) => away(a) - away(b))[0];
}

// What follows the pointer: the area so far, or the site in hand.
function outline(box, area, [x0, y0], [x, y]) {
  const { left, top } = box.getBoundingClientRect();
  const [a, b, width, height] = area
    ? [Math.min(x0, x), Math.min(y0, y), Math.abs(x - x0), Math.abs(y - y0)]
    : [x - 8, y - 8, 16, 16];
  box.ghost.style.cssText = `position: absolute; pointer-events: none; left: ${a - left}px;
    top: ${b - top}px; width: ${width}px; height: ${height}px; border-radius: ${area ? 0 : 50}%;
    border: 2px solid var(--st-primary-color); background: rgb(111 99 217 / 20%)`;
}

// Any press may be a click. It drags a site or an area if the tool says so, and otherwise the map.
function press(box, down) {
  if (down.button || !box.data.tool || !down.target.matches(".nsewdrag")) return;
  const from = [down.clientX, down.clientY];
  const site = siteAt(box, frame(box.chart), from);
  const area = box.data.tool === "area";
  const ours = area || (box.data.tool === "drag" && site);
  const over = new AbortController();
  const on = (name, act) => addEventListener(name, act, { signal: over.signal, capture: true });
  const end = () => {
    over.abort();
    box.ghost.style.cssText = "";
  };
  if (ours) {
    for (const name of ["mousedown", "touchstart"]) on(name, (event) => event.stopPropagation());
    down.preventDefault();
    document.activeElement.blur(); // a number that is being typed counts
    on("pointermove", (event) => outline(box, area, from, [event.clientX, event.clientY]));
  }
  on("keydown", (event) => event.key === "Escape" && end());
  on("pointercancel", end);
  on("pointerup", (up) => {
    end();
    const [view, to] = [frame(box.chart), [up.clientX, up.clientY]];
    const told = { at: view.place(to), step: view.step, site: site?.id, depot: site?.kind === "depot" };
    if (Math.hypot(to[0] - from[0], to[1] - from[1]) < STILL) {
      if (up.timeStamp - (box.clicked ?? -Infinity) > 400) box.tell({ ...told, kind: "click" });
      box.clicked = up.timeStamp; // a double click is one click
    } else if (area) box.tell({ ...told, kind: "area", start: view.place(from) });
    else if (ours && view.holds(to)) box.tell({ ...told, kind: "drag" });
  });
}

function build(box) {
  [box.chart, box.ghost] = [0, 1].map(() => box.appendChild(document.createElement("div")));
  Object.assign(box, { pending: [], serial: 0, turn: Promise.resolve() });
  box.inTurn = (work) => (box.turn = box.turn.then(work, work));
  box.redraw = () => box.inTurn(() => draw(box));
  box.reset = () => {
    zooms.delete(box.data.view);
    box.redraw();
  };
  box.tell = (gesture) => {
    if (gesture.kind === "drag") remember(box); // the map must not shift under the next one
    box.serial = Math.max(Date.now(), box.serial + 1);
    box.pending.push({ ...gesture, serial: box.serial });
    box.send();
  };
  box.addEventListener("pointerdown", (event) => press(box, event), true);
  box.addEventListener("pointermove", (event) => {
    if (event.buttons || !event.target.matches(".nsewdrag")) return;
    const { tool } = box.data;
    const site = tool && siteAt(box, frame(box.chart), [event.clientX, event.clientY]);
    const onSite = tool === "drag" ? "grab" : "pointer";
    event.target.style.cursor = tool === "area" ? "crosshair" : site ? onSite : "default";
  });
  // The wheel alone scrolls the page. With Ctrl, or as a pinch, it zooms.
  box.addEventListener("wheel", (event) => event.ctrlKey || event.stopPropagation(), true);
  new ResizeObserver(() => {
    if (box.clientWidth !== box.drawnWidth) box.redraw();
    box.drawnWidth = box.clientWidth;
  }).observe(box);
  box.drawnWidth = box.clientWidth;
}

export default async function ({ data, parentElement, setTriggerValue }) {
  const box = parentElement.querySelector(".map");
  if (!box.chart) build(box);
  box.data = data;
  box.sites = data.figure.data.flatMap((trace) => trace.meta?.sites ?? []);
  // Gestures that the server has not confirmed are all sent again, so a quick series loses none.
  box.pending = box.pending.filter((gesture) => gesture.serial > data.confirmed);
  box.send = () => {
    clearTimeout(box.retry);
    if (!box.isConnected || !box.pending.length) return;
    setTriggerValue("gestures", box.pending);
    box.retry = setTimeout(box.send, 3000);
  };
  const theme = getComputedStyle(box).getPropertyValue("--st-text-color");
  const picture = JSON.stringify([data.figure, data.view, data.selected, theme]);
  if (picture !== box.picture) box.redraw();
  box.picture = picture;
  await box.turn;
}
