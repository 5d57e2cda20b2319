// Looks up and draws the numbers of readings.py. No formula of the model belongs here.
"use strict";

const byId = (id) => document.getElementById(id);
const { dollars, axes, lattice, countries, centre } = JSON.parse(byId("numbers").textContent);
const [REPAYS, ABATES, DEFAULTS, OUTSIDE] = [0, 1, 2, 3];
const MISSING = -1;
const INDEX_DIGITS = { minimumFractionDigits: 1, maximumFractionDigits: 2 };

const fixed = (x, digits = 0) => x.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
const brief = (x) => x.toLocaleString("en", { maximumFractionDigits: 2 });
const percent = (bp) => `${fixed(bp / 100, 2)}%`;

const VARIABLES = [
  dollars
    ? { name: "Output", unit: "GDP per head ($ thousand)", show: (x) => `$${fixed(x)}`, tick: (x) => brief(x / 1000) }
    : { name: "Output", unit: "Output y", show: (x) => fixed(x, 2), tick: brief },
  { name: "Pollution", unit: "Pollution (INFORM index)", show: (x) => x.toLocaleString("en", INDEX_DIGITS), tick: brief },
  { name: "Debt", unit: "Debt (% of GDP)", show: (x) => `${fixed(x)}% of GDP`, tick: brief },
].map((variable, n) => ({ ...variable, ...axes[n], symbol: ["y", "f", "B/y"][n] }));

const DECISIONS = ["Repays", "Repays and abates", "Defaults", "Outside the grid"];
const DECISION_COLOURS = ["#e6e6e6", "#009e73", "#d55e00", "#ffffff"];
const SHADES = ["#ffffcc", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#0c2c84"];
const SCALES = {
  spread: { limits: [100, 200, 400, 800, 1600, 3200], show: (bp) => `${fixed(bp)} bp` },
  consumption: { limits: [400, 550, 700, 800, 900, 1000], show: (perMille) => `${perMille / 10}% of GDP` },
};
const PLANES = [[0, 2], [0, 1], [1, 2]];
const BOX = { width: 320, left: 48, right: 10, top: 22, bottom: 40 };

const fields = {};
let position = centre.nearest;
let chosen = countries.find((country) => country.name === centre.name) ?? null;

// Numbers

async function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const values = new Int32Array(await new Response(stream).arrayBuffer());
  for (let n = 1; n < values.length; n++) values[n] += values[n - 1];
  return values;
}

const read = (name, [i, j, k]) => fields[name][(i * axes[1].values.length + j) * axes[2].values.length + k];
const moved = (changes) => Object.assign([...position], changes);

function here() {
  return chosen ?? {
    states: position.map((index, n) => axes[n].states[index]),
    values: position.map((index, n) => axes[n].values[index]),
    readings: Object.fromEntries(Object.keys(fields).map((name) => [name, read(name, position)])),
    market: null,
  };
}

function nearest(values, x) {
  return values.reduce((best, value, n) => (Math.abs(value - x) < Math.abs(values[best] - x) ? n : best), 0);
}

// Drawing

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const rectangle = (left, right, bottom, top) => `M${left} ${bottom}H${right}V${top}H${left}Z`;

function scale({ values }, from, to) {
  const [low, high] = [values[0], values.at(-1)];
  const place = (x) => from + ((x - low) / (high - low)) * (to - from);
  return Object.assign(place, { inverse: (pixel) => low + ((pixel - from) / (to - from)) * (high - low) });
}

function ticks({ values }) {
  const [low, high] = [values[0], values.at(-1)];
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= 6);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, n) => (first + n) * step);
}

/** Empty axes. `plot` clips what is drawn in it. */
function panel(parent, across, up, height, title) {
  const [left, right, top, bottom] = [BOX.left, BOX.width - BOX.right, BOX.top, height - BOX.bottom];
  const label = `${up.unit} against ${across.unit}. ${title}`;
  const svg = add(parent, "svg", { viewBox: `0 0 ${BOX.width} ${height}`, role: "img", "aria-label": label });
  const [x, y] = [scale(across, left, right), scale(up, bottom, top)];
  const area = { x: left, y: top, width: right - left, height: bottom - top };
  const plot = add(svg, "svg", { ...area, viewBox: Object.values(area).join(" ") });
  const text = (words, attributes) => add(svg, "text", { "text-anchor": "middle", ...attributes }, words);
  for (const value of ticks(across)) {
    add(svg, "path", { class: "grid", d: `M${x(value)} ${top}V${bottom}` });
    text(across.tick(value), { x: x(value), y: bottom + 15 });
  }
  for (const value of ticks(up)) {
    add(svg, "path", { class: "grid", d: `M${left} ${y(value)}H${right}` });
    text(up.tick(value), { x: left - 5, y: y(value) + 4, "text-anchor": "end" });
  }
  add(svg, "rect", { class: "frame", ...area });
  text(title, { x: (left + right) / 2, y: top - 7 });
  text(across.unit, { x: (left + right) / 2, y: height - 7 });
  text(up.unit, { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` });
  return { svg, plot, x, y };
}

function held(...varied) {
  const others = VARIABLES.map((v, n) => `${v.name} ${v.show(v.values[position[n]])}`);
  return others.filter((_, n) => !varied.includes(n)).join(", ");
}

/** Where each slider position's cell begins and ends. */
function edges({ values }, place) {
  return [values[0], ...values.slice(1).map((value, n) => (values[n] + value) / 2), values.at(-1)].map(place);
}

function drawCurve(n, { values, readings }) {
  const variable = VARIABLES[n];
  const top = [20, 30, 50, 100, 200, 500, 1000].find((limit) => limit >= (2.5 * readings.yield) / 100) ?? 1000;
  const up = { unit: "Yield (% a year)", values: [0, top], tick: brief };
  const { svg, plot, x, y } = panel(byId("curves"), variable, up, 210, held(n));
  const sides = edges(variable, x);
  let [curve, defaults, pen] = ["", "", "M"];
  variable.values.forEach((value, index) => {
    const bp = read("yield", moved({ [n]: index }));
    if (read("decision", moved({ [n]: index })) === DEFAULTS) {
      defaults += rectangle(sides[index], sides[index + 1], y(0), y(top));
    }
    if (bp !== MISSING) curve += `${pen}${x(value)} ${y(Math.min(bp / 100, 10 * top))}`;
    pen = bp === MISSING ? "M" : "L";
  });
  add(plot, "path", { class: "cells", d: defaults, fill: DECISION_COLOURS[DEFAULTS] });
  add(plot, "path", { class: "curve", d: curve });
  if (readings.yield !== MISSING && readings.yield / 100 <= top) {
    add(svg, "circle", { class: "here", cx: x(values[n]), cy: y(readings.yield / 100), r: 6 });
  }
}

function colour(at, colouring) {
  const decision = read("decision", at);
  if (colouring === "decision" || decision >= DEFAULTS) return DECISION_COLOURS[decision];
  return SHADES[SCALES[colouring].limits.filter((limit) => read(colouring, at) >= limit).length];
}

function drawMap([a, b], { values }, colouring) {
  const { svg, plot, x, y } = panel(byId("maps"), VARIABLES[a], VARIABLES[b], 280, held(a, b));
  const [columns, rows] = [edges(VARIABLES[a], x), edges(VARIABLES[b], y)];
  const outlines = {};
  for (let i = 0; i + 1 < columns.length; i++) {
    const fills = VARIABLES[b].values.map((_, j) => colour(moved({ [a]: i, [b]: j }), colouring));
    for (let start = 0, end = 1; end <= fills.length; end++) {
      if (fills[end] === fills[start]) continue;
      outlines[fills[start]] ??= "";
      outlines[fills[start]] += rectangle(columns[i], columns[i + 1], rows[start], rows[end]);
      start = end;
    }
  }
  for (const [fill, d] of Object.entries(outlines)) add(plot, "path", { class: "cells", fill, d });
  for (const country of countries.filter(isInside)) {
    const dot = add(svg, "circle", { class: "country", cx: x(country.values[a]), cy: y(country.values[b]), r: 3.2 });
    add(dot, "title", {}, country.name);
    dot.onclick = (event) => {
      event.stopPropagation();
      choose(country);
    };
  }
  add(svg, "circle", { class: "here", cx: x(values[a]), cy: y(values[b]), r: 6 });
  svg.onclick = ({ clientX, clientY }) => {
    const point = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
    move({ [a]: nearest(axes[a].values, x.inverse(point.x)), [b]: nearest(axes[b].values, y.inverse(point.y)) });
  };
}

function drawLegend(colouring) {
  const entries = DECISIONS.map((name, n) => [DECISION_COLOURS[n], name]);
  if (!fields.decision.includes(OUTSIDE)) entries.pop();
  if (colouring !== "decision") {
    const { limits, show } = SCALES[colouring];
    const names = [`Under ${show(limits[0])}`, ...limits.map((limit) => `${show(limit).replace(" of GDP", "")}+`)];
    entries.splice(0, DEFAULTS, ...names.map((name, n) => [SHADES[n], name]));
  }
  for (const [fill, name] of entries) {
    const item = add(byId("legend"), "li");
    add(item, "span", { style: `background: ${fill}` });
    item.append(name);
  }
}

function showReadings({ readings: r, market }) {
  const say = (id, words, note) => {
    byId(id).textContent = words;
    byId(`${id}-note`).textContent = note;
  };
  const repays = r.decision === REPAYS || r.decision === ABATES;
  const compared = market === null ? "" : ` The market's yield is ${percent(market)}.`;
  const threshold = r.threshold === MISSING ? "Default lies beyond the grid." : `Default begins at ${r.threshold}% of GDP.`;
  const spending = `Consumes ${fixed(r.consumption / 10, 1)}% of GDP, and spends ${fixed(r.abatement / 10, 1)}% on abatement.`;
  say("yield", repays ? percent(r.yield) : "–", repays ? `A spread of ${fixed(r.spread)} bp.${compared}` : "");
  say("distance", r.distance === MISSING ? "–" : `${r.distance} points of GDP`, threshold);
  say("decision", DECISIONS[r.decision], repays ? spending : "");
}

function draw() {
  const [point, colouring] = [here(), byId("colouring").value];
  for (const id of ["curves", "maps", "legend"]) byId(id).replaceChildren();
  VARIABLES.forEach((variable, n) => {
    const shown = variable.show(point.values[n]);
    variable.slider.value = position[n];
    variable.slider.setAttribute("aria-valuetext", shown);
    variable.output.textContent = shown;
    variable.state.textContent = ` ${variable.symbol} = ${fixed(point.states[n], 2)}`;
    drawCurve(n, point);
    drawMap(PLANES[n], point, colouring);
  });
  drawLegend(colouring);
  showReadings(point);
  byId("country").value = countries.indexOf(chosen);
  document.querySelectorAll("tbody tr").forEach((row, n) => row.classList.toggle("chosen", countries[n] === chosen));
}

// Controls

const isInside = (country) => country.readings.decision !== OUTSIDE;

function choose(country) {
  [chosen, position] = [country, country?.nearest ?? position];
  draw();
}

function move(changes) {
  [chosen, position] = [null, moved(changes)];
  draw();
}

function listCountries() {
  const heading = add(document.querySelector("thead"), "tr");
  const names = [...VARIABLES.map((variable) => variable.name), "Market yield", "Model yield", "To default (points of GDP)"];
  for (const name of ["Country", ...names, "Decision"]) add(heading, "th", { scope: "col" }, name);
  add(byId("country"), "option", { value: -1 }, "Set by the sliders");
  countries.forEach((country, n) => {
    const { name, values, market, readings: r } = country;
    const row = add(document.querySelector("tbody"), "tr");
    const button = add(add(row, "td"), "button", {}, name);
    button.disabled = add(byId("country"), "option", { value: n }, name).disabled = !isInside(country);
    button.onclick = () => choose(country);
    const state = VARIABLES.map((variable, k) => variable.show(values[k]));
    const results = [market === null ? "" : percent(market), r.yield === MISSING ? "" : percent(r.yield)];
    for (const cell of [...state, ...results, r.distance === MISSING ? "" : r.distance, DECISIONS[r.decision]]) {
      add(row, "td", {}, cell);
    }
  });
  byId("listed").hidden = !countries.length;
}

async function start() {
  for (const [name, text] of Object.entries(lattice)) fields[name] = await unpacked(text);
  VARIABLES.forEach((variable, n) => {
    const label = add(byId("sliders"), "label", { for: `slider-${n}` });
    variable.state = add(add(label, "span", {}, variable.name), "span", { class: "note" });
    variable.output = add(label, "output");
    variable.slider = add(label, "input", { id: `slider-${n}`, type: "range", min: 0, max: variable.values.length - 1 });
    variable.slider.oninput = () => move({ [n]: variable.slider.valueAsNumber });
  });
  listCountries();
  byId("country").onchange = () => choose(countries[byId("country").value] ?? null);
  byId("colouring").onchange = draw;
  choose(chosen && isInside(chosen) ? chosen : null);
  byId("status").hidden = true;
  document.querySelector("main").hidden = false;
}

const started = start();
