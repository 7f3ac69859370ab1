// The delivery matrix as a table of buttons. Users' text goes in through textContent alone.

const WORDS = {
  visit: "visited",
  require: "required",
  forbid: "forbidden",
  closed: "closed in the instance",
  must_visit: "required by the instance",
  added: "a new visit",
  dropped: "no longer visited",
  one: "visited",
};

function child(parent, tag, text) {
  const element = parent.appendChild(document.createElement(tag));
  if (text !== undefined) element.textContent = element.title = text;
  return element;
}

function build(box, data) {
  box.replaceChildren();
  const table = child(box, "table");
  const top = child(child(table, "thead"), "tr");
  for (const text of ["Customer", ...data.periods]) child(top, "th", text).scope = "col";
  const body = child(table, "tbody");
  for (const row of data.rows) {
    const line = child(body, "tr");
    const name = child(line, "th", row.name);
    name.scope = "row";
    name.dataset.customer = row.name; // selection.js takes a click on it
    row.cells.forEach((_, t) => {
      child(child(line, "td"), "button").dataset.cell = `${row.index},${t}`;
    });
  }
}

// A click sets or lifts an overrule or, in a chromosome, flips the bit.
function next(cell, rule, bits) {
  if (rule) return null;
  return bits ? "one" : cell.text ? "forbid" : "require";
}

function paint(button, cell, rule, place, bits) {
  const states = [cell.text ? "visit" : null, cell.change, cell.fixed, rule].filter(Boolean);
  const words = states.map((state) => WORDS[state]).join(", ") || "not visited";
  button.className = states.join(" ");
  button.textContent = bits ? (rule ? "1" : "0") : cell.text;
  button.disabled = Boolean(cell.fixed);
  button.title = button.ariaLabel = `${place}: ${words}`;
}

export default function ({ data, parentElement, setTriggerValue }) {
  const box = parentElement.querySelector(".matrix");
  box.classList.toggle("bits", data.bits);
  // Clicks that the server has not confirmed are all sent again, so a quick series loses none.
  if (box.epoch !== data.epoch) Object.assign(box, { epoch: data.epoch, pending: {}, sent: 0 });
  if (data.confirmed === box.sent) box.pending = {};
  const send = () => {
    clearTimeout(box.retry);
    if (!box.isConnected || !Object.keys(box.pending).length) return;
    box.sent = Math.max(Date.now(), box.sent + 1);
    setTriggerValue("clicks", { serial: box.sent, cells: box.pending });
    box.retry = setTimeout(send, 5000); // the run that should have taken them may be cut short
  };
  const shape = JSON.stringify([data.periods, data.rows.map((row) => [row.index, row.name])]);
  if (box.shape !== shape) build(box, data); // otherwise the scrolling and the focus stay
  box.shape = shape;

  for (const name of box.querySelectorAll("tbody th"))
    name.classList.toggle("selected", name.dataset.customer === data.selected);

  const buttons = box.querySelectorAll("td button");
  data.rows.forEach((row, r) =>
    row.cells.forEach((cell, t) => {
      const button = buttons[r * data.periods.length + t];
      const key = button.dataset.cell;
      const rule = () => (key in box.pending ? box.pending[key] : cell.rule);
      const show = () => paint(button, cell, rule(), `${row.name}, ${data.periods[t]}`, data.bits);
      button.onclick = () => {
        box.pending[key] = next(cell, rule(), data.bits);
        show();
        send();
      };
      show();
    }),
  );
}
