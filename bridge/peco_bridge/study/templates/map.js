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
  const [coverage, alive, active] = run.periods[period - 1] ?? [0, 0, []];
  caption.textContent =
    `Period ${period} of ${run.periods.length}: coverage ${coverage.toFixed(1)} %, ` +
    `${active.length} active, ${alive} alive`;

  const [west, south, east, north] = run.field;
  const [width, height] = [east - west, north - south];
  const margin = Math.max(width, height, 1) / 40;
  map.replaceChildren();
  map.setAttribute("viewBox", [-margin, -margin, width + 2 * margin, height + 2 * margin].join(" "));
  add(map, "rect", { width, height });
  const place = (k) => ({ cx: run.nodes[k][1] - west, cy: north - run.nodes[k][2] });
  const ground = add(map, "svg", { width, height });
  for (const kind of ["disc", "rim"])
    for (const k of active) add(ground, "circle", { ...place(k), r: run.nodes[k][3], class: kind });

  const [columns, rows] = run.subregions;
  for (let i = 1; i < columns; i++) {
    const x = (width * i) / columns;
    add(map, "line", { x1: x, x2: x, y1: 0, y2: height });
  }
  for (let j = 1; j < rows; j++) {
    const y = (height * j) / rows;
    add(map, "line", { x1: 0, x2: width, y1: y, y2: y });
  }

  const awake = new Set(active);
  run.nodes.forEach(([id, , , range, lastAlive], k) => {
    const state = awake.has(k) ? "active" : period <= lastAlive ? "asleep" : "dead";
    const r = Math.min(margin / 6, range / 5) * (state === "active" ? 1.5 : 1);
    const dot = add(map, "circle", { ...place(k), r, class: state });
    add(dot, "title", {}).textContent = `${id}: ${state}`;
  });
}

for (const run of maps) choice.add(new Option(run.label));
choice.addEventListener("change", draw);
slider.addEventListener("input", draw);
draw();
