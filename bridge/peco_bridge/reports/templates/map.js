"use strict";
const maps = JSON.parse(document.getElementById("maps").textContent);
const [choice, slider, caption, map] = ["run", "period", "status", "map"].map((id) =>
  document.getElementById(id),
);

function add(parent, tag, attributes) {
  const element = document.createElementNS(map.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

// SVG's y axis points down, so points are measured from the field's north-west corner.
function draw() {
  const run = maps[choice.selectedIndex];
  slider.max = Math.max(run.periods.length, 1);
  const period = Number(slider.value);
  const [coverage, alive, active, delivered = 0, routes = []] = run.periods[period - 1] ?? [0, 0, []];
  const heard = new Set(run.sink ? routes.map(([from]) => from) : active);
  caption.textContent =
    `Period ${period} of ${run.periods.length}: coverage ${coverage.toFixed(1)} %, ` +
    `${active.length} active, ${alive} alive` +
    (run.sink ? `; delivered ${delivered.toFixed(1)} %, ${active.length - heard.size} cut off` : "");

  const [west, south, east, north] = run.field;
  const [width, height] = [east - west, north - south];
  const margin = Math.max(width, height, 1) / 40;
  map.replaceChildren();
  const sink = run.sink && { cx: run.sink[0] - west, cy: north - run.sink[1] };
  const [left, top] = [Math.min(0, sink?.cx ?? 0), Math.min(0, sink?.cy ?? 0)];
  const [right, bottom] = [Math.max(width, sink?.cx ?? 0), Math.max(height, sink?.cy ?? 0)];
  const view = [left - margin, top - margin, right - left + 2 * margin, bottom - top + 2 * margin];
  map.setAttribute("viewBox", view.join(" "));
  add(map, "rect", { width, height });
  const place = (k) => ({ cx: run.nodes[k][1] - west, cy: north - run.nodes[k][2] });
  const ground = add(map, "svg", { width, height });
  const disc = (k, kind) => add(ground, "circle", { ...place(k), r: run.nodes[k][3], class: kind });
  for (const k of active) if (!heard.has(k)) disc(k, "unheard");
  for (const kind of ["disc", "rim"]) for (const k of heard) disc(k, kind);

  const [columns, rows] = run.subregions;
  for (let i = 1; i < columns; i++) {
    const x = (width * i) / columns;
    add(map, "line", { x1: x, x2: x, y1: 0, y2: height });
  }
  for (let j = 1; j < rows; j++) {
    const y = (height * j) / rows;
    add(map, "line", { x1: 0, x2: width, y1: y, y2: y });
  }

  for (const [from, to] of routes) {
    const [a, b] = [place(from), to < 0 ? sink : place(to)];
    add(map, "line", { x1: a.cx, y1: a.cy, x2: b.cx, y2: b.cy, class: "route" });
  }
  if (sink) {
    const side = margin * 0.8;
    const square = { x: sink.cx - side / 2, y: sink.cy - side / 2, width: side, height: side };
    add(add(map, "rect", { ...square, class: "sink" }), "title", {}).textContent = "sink";
  }

  const awake = new Set(active);
  run.nodes.forEach(([id, , , range, lastAlive], k) => {
    const awakeState = heard.has(k) ? "active" : "cut-off";
    const state = awake.has(k) ? awakeState : period <= lastAlive ? "asleep" : "dead";
    const r = Math.min(margin / 6, range / 5) * (awake.has(k) ? 1.5 : 1);
    const dot = add(map, "circle", { ...place(k), r, class: state });
    add(dot, "title", {}).textContent = `${id}: ${state}`;
  });
}

for (const run of maps) choice.add(new Option(run.label));
choice.addEventListener("change", draw);
slider.addEventListener("input", draw);
draw();
