// Elements, tables and number formats. Strings always become text nodes, never markup, so a
// title or a message from a scenario cannot change a page.
/* exported html, svg, byId, typeset, formatNumber, formatError, formatCount, plural, badge, facts,
   listNames, table, counter, eventsTable, openPage, section */
"use strict";

function assemble(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined && value !== null) element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child || child === 0) element.append(child);
  }
  return element;
}

// An attribute whose value is a function is an event listener. Children may be nested in arrays;
// false, null and undefined are left out.
function html(tag, attributes = {}, ...children) {
  return assemble(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return assemble(element, attributes, children);
}

function byId(id) {
  return document.getElementById(id);
}

// The children of an SVG text for a label with TeX's _{sub} and ^{super} scripts. It shifts with
// dy, which every drawing program reads; not all of them read baseline-shift.
function typeset(label) {
  let shift = 0;
  return label.split(/([_^]\{[^}]*\})/).filter(Boolean).map((part) => {
    const target = part.startsWith("_{") ? 3 : part.startsWith("^{") ? -5 : 0;
    const attributes = { dy: target - shift || null, "font-size": target ? 9 : null };
    shift = target;
    return svg("tspan", attributes, target ? part.slice(2, -1) : part);
  });
}

function formatNumber(value, digits = 4) {
  if (!Number.isFinite(value)) return "–";
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e7);
  return (plain ? String(rounded) : rounded.toExponential()).replace("e+", "e").replace(/-/g, "−");
}

function formatError(value) {
  if (!Number.isFinite(value)) return "–";
  if (value === 0 || (value >= 0.01 && value < 1000)) return formatNumber(value, 2);
  return value.toExponential(1).replace("e+", "e").replace(/-/g, "−");
}

function formatCount(value) {
  return Number.isFinite(value) ? value.toLocaleString("en-US") : "–";
}

function plural(count, noun) {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

function listNames(names) {
  const more = names.length - 4;
  return names.slice(0, 4).join(", ") + (more > 0 ? ` and ${formatCount(more)} more` : "");
}

// A word for a state. The style sheet gives each tone a symbol too, so colour is never alone.
function badge(word) {
  const tones = {
    good: ["ok", "tracking", "leading", "healthy", "back", "learned", "finished", "following",
      "plant_back", "quorum"],
    bad: ["failed", "lost", "cut", "refused", "plant down", "plant_lost", "plant_fault",
      "no_quorum"],
    busy: ["exploring", "refining", "lossy", "crashed", "restarted", "unsettled",
      "off reference", "relearning", "limit"],
  };
  const tone = Object.keys(tones).find((name) => tones[name].includes(word)) || "plain";
  return html("span", { class: `badge ${tone}` }, String(word).replace(/_/g, " "));
}

// Headline figures, from [label, value] pairs. Pairs that are false are left out.
function facts(pairs) {
  const item = ([label, value]) => html("div", {}, html("dt", {}, label), html("dd", {}, value));
  return html("dl", { class: "facts" }, pairs.filter(Boolean).map(item));
}

// columns: {title, cell(row), numeric, wide, hint}; those that are false are left out. Rows past
// `fold` wait behind a button.
function table(columns, rows, fold = 12) {
  const shown = columns.filter(Boolean);
  const kind = (column) => (column.numeric ? "number" : column.wide ? "wide" : null);
  const heading = (column) =>
    html("th", { class: kind(column), title: column.hint, scope: "col" }, column.title);
  const line = (row) =>
    html("tr", {}, shown.map((column) => html("td", { class: kind(column) }, column.cell(row))));
  const folded = rows.length > fold + 3;
  const body = html("tbody", {}, rows.slice(0, folded ? fold : rows.length).map(line));
  const unfold = (event) => {
    body.append(...rows.slice(fold).map(line));
    event.target.remove();
  };
  return html("div", {},
    html("div", { class: "scroll" },
      html("table", {}, html("thead", {}, html("tr", {}, shown.map(heading))), body)),
    folded && html("button", { class: "more", click: unfold },
      `Show ${formatCount(rows.length - fold)} more`));
}

// A column of whole numbers.
function counter(title, key, hint) {
  return { title, hint, numeric: true, cell: (row) => formatCount(row[key]) };
}

function eventsTable(events) {
  return table([
    counter("Tick", "tick"),
    { title: "Node", cell: (event) => event.node },
    { title: "Event", cell: ({ kind, peer }) => [badge(kind), peer && `: ${peer}`] },
    { title: "Detail", wide: true, cell: (event) => event.text },
  ], events);
}

// Puts the page's title in place, and returns the data that the program wrote into it.
function openPage() {
  const data = JSON.parse(byId("data").textContent);
  document.title = `${data.title} · cotrack`;
  byId("title").textContent = data.title;
  byId("version").textContent = data.version;
  return data;
}

function section(id, title, note, ...children) {
  return html("section", { id },
    html("h2", {}, title), note && html("p", { class: "note" }, note), children);
}
