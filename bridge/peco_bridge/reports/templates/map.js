// What the map shows. reports/map_page.py makes its data.
const maps = JSON.parse(byId("maps").textContent);
const [choice, layer, slider, play] = ["run", "layer", "period", "play"].map(byId);
const [OFF_GROUND, OUT_OF_REACH] = [-2, -1];
const RAMPS = {
  covered: [[255, 255, 217], [127, 205, 187], [34, 94, 168]],
  blind: [[255, 255, 229], [254, 178, 76], [177, 0, 38]],
  reach: [[211, 236, 228], [211, 236, 228], [211, 236, 228]],
};
let run, player;

function add(parent, tag, attributes = {}) {
  const element = document.createElementNS(map.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

// SVG's y axis points down, so points are measured from the field's north-west corner.
const at = (x, y) => ({ cx: x - run.field[0], cy: run.field[3] - y });
const nodeAt = (k) => (k < 0 ? at(...run.sink) : at(run.nodes[k].x, run.nodes[k].y));
const line = (a, b, kind) => add(map, "line", { x1: a.cx, y1: a.cy, x2: b.cx, y2: b.cy, class: kind });
const periods = (n) => `${n} period${n === 1 ? "" : "s"}`;
const joules = (j) => `${j.toLocaleString("en", { maximumFractionDigits: j < 100 ? 1 : 0 })} J`;
const thisPeriod = () => run.periods[slider.value - 1] ?? { coverage: 0, alive: 0, active: [] };

function square(place, side, attributes) {
  const corner = { x: place.cx - side / 2, y: place.cy - side / 2 };
  return add(map, "rect", { ...corner, width: side, height: side, ...attributes });
}

function chooseRun() {
  run = maps[choice.selectedIndex];
  slider.max = Math.max(run.periods.length, 1);
  const [west, south, east, north] = run.field;
  const others = [...(run.targets ?? []).map(([, x, y]) => [x, y]), run.sink ?? [west, south]];
  const places = [[west, south], [east, north], ...others].map(([x, y]) => at(x, y));
  const edge = (pick, key) => places.reduce((found, place) => pick(found, place[key]), 0);
  const [left, top] = [edge(Math.min, "cx"), edge(Math.min, "cy")];
  const [width, height] = [edge(Math.max, "cx") - left, edge(Math.max, "cy") - top];
  const margin = Math.max(width, height, run.nodes[0].range) / 30;
  whole = [left - margin, top - margin, width + 2 * margin, height + 2 * margin];
  run.pixel = show(whole);
  map.style.setProperty("--dot", Math.min(Math.max(55 / Math.sqrt(run.nodes.length), 1.5), 4));
  draw();
}

function draw() {
  map.replaceChildren();
  const ringText = (ring) => `M${ring.map(([x, y]) => Object.values(at(x, y))).join("L")}Z`;
  const d = run.rings.map(ringText).join("");
  add(add(map, "clipPath", { id: "within" }), "path", { d });
  const stateOf = layer.value === "period" ? drawPeriod(d) : drawLayer(layer.value);
  add(map, "path", { d, class: "edge" });
  if (run.sink) square(nodeAt(-1), 11 * run.pixel, { class: "sink" });
  run.nodes.forEach((node, k) => {
    const dot = add(map, "circle", { ...nodeAt(k), r: 3 * run.pixel, class: `node ${stateOf(k)}` });
    add(dot, "title").textContent = layer.value === "period" ? `${node.id}: ${stateOf(k)}` : node.id;
    if (node.marked) add(map, "circle", { ...nodeAt(k), r: 7 * run.pixel, class: "marked" });
  });
}

function drawPeriod(outline) {
  const { coverage, alive, active, leaders = [], routes, delivered } = thisPeriod();
  const heard = new Set(routes ? routes.map(([from]) => from) : active);
  byId("status").textContent =
    (maps.length > 1 ? `${run.answer} ` : "") +
    `Period ${slider.value} of ${run.periods.length}: coverage ${coverage.toFixed(1)} %, ` +
    `${active.length} active${alive === undefined ? "" : `, ${alive} alive`}` +
    (routes ? `; delivered ${delivered.toFixed(1)} %, ${active.length - heard.size} cut off` : "");
  byId("key").textContent = [
    "Green: active nodes and their discs. Grey: asleep.",
    run.targets ? "Squares: targets." : "Orange ground is not covered.",
    run.joules ? "" : "Hollow: dead.",
    leaders.length ? "Black rings: leaders. Dashes: subregions." : "",
    run.nodes.some((node) => node.marked) ? "Orange rings: new or recharged nodes." : "",
    run.sink ? "Blue: the sink" + (routes ? ", and the hops of readings. Purple: cut off." : ".") : "",
    "Point at a node for its id, place and battery. Drag to move, and scroll to zoom.",
  ].join(" ");

  if (!run.targets) add(map, "path", { d: outline, class: "ground" });
  const ground = add(map, "g", run.targets ? {} : { "clip-path": "url(#within)" });
  const disc = (k, kind) => add(ground, "circle", { ...nodeAt(k), r: run.nodes[k].range, class: kind });
  for (const k of active) if (!heard.has(k)) disc(k, "unheard");
  for (const kind of ["disc", "rim"]) for (const k of heard) disc(k, kind);
  const [west, south, east, north] = run.field;
  const [columns, rows] = run.subregions ?? [1, 1];
  for (let i = 1; i < columns; i++) {
    const x = west + ((east - west) * i) / columns;
    line(at(x, south), at(x, north), "border");
  }
  for (let j = 1; j < rows; j++) {
    const y = south + ((north - south) * j) / rows;
    line(at(west, y), at(east, y), "border");
  }
  for (const [, x, y] of run.targets ?? []) square(at(x, y), targetSide(), { class: "target" });
  for (const [from, to] of routes ?? []) line(nodeAt(from), nodeAt(to), "route");
  for (const k of leaders) add(map, "circle", { ...nodeAt(k), r: 7 * run.pixel, class: "leader" });
  const awake = new Set(active);
  return (k) => {
    if (awake.has(k)) return heard.has(k) ? "active" : "cut-off";
    return slider.value > run.nodes[k].lastAlive ? "dead" : "asleep";
  };
}

const targetSide = () => run.pixel * Math.min(Math.max(300 / Math.sqrt(run.targets.length), 3), 11);

function colourOf(value, most, ramp) {
  if (value < 0) return [85, 85, 85, value === OFF_GROUND ? 0 : 255];
  const along = (2 * value) / most;
  const [low, high] = along < 1 ? ramp : ramp.slice(1);
  return [...low.map((part, k) => part + (high[k] - part) * (along < 1 ? along : along - 1)), 255];
}

function drawLayer(name) {
  const [values, ramp] = [name === "blind" ? run.blind : run.covered, RAMPS[name]];
  const most = name === "blind" ? values.flat().reduce((a, b) => Math.max(a, b), 1) : 100;
  if (run.pixels) {
    const canvas = document.createElement("canvas");
    [canvas.width, canvas.height] = [values[0].length, values.length];
    const bytes = values.toReversed().flat().flatMap((value) => colourOf(value, most, ramp));
    canvas.getContext("2d").putImageData(new ImageData(Uint8ClampedArray.from(bytes), canvas.width), 0, 0);
    const [west, south, east, north] = run.pixels;
    const size = { width: east - west, height: north - south, preserveAspectRatio: "none" };
    add(map, "image", { x: at(west, north).cx, y: at(west, north).cy, ...size, href: canvas.toDataURL() });
  }
  (run.targets ?? []).forEach(([, x, y], k) => {
    const style = `fill: rgb(${colourOf(values[0][k], most, ramp).slice(0, 3)})`;
    square(at(x, y), targetSide(), { class: "target", style });
  });
  if (name === "blind" && run.blindest)
    add(map, "circle", { ...at(...run.blindest), r: 13 * run.pixel, class: "blindest" });

  const span = `the ${periods(run.held)} before the first miss`;
  byId("status").textContent = {
    covered: `The share of ${span} in which each spot is covered.`,
    blind: `The most periods in a row that each spot is not covered, of ${span}. The ring marks the worst.`,
    reach: `${run.reachable.toFixed(1)} % of the ground is within some node's range.`,
  }[name];
  const bar = Object.assign(document.createElement("span"), { className: "ramp" });
  bar.style.background = `linear-gradient(to right, ${ramp.map((colour) => `rgb(${colour})`)})`;
  const scale = name === "reach" ? [] : ["0", bar, name === "blind" ? `${periods(most)}. ` : "100 %. "];
  byId("key").replaceChildren(...scale, "Dark grey is out of every node's reach.");
  return () => "plain";
}

function nodeText(k) {
  const node = run.nodes[k];
  let battery = `battery ${joules(node.battery)} at first, and ${joules(node.left ?? 0)} at the end`;
  if (run.joules) {
    const before = run.periods.slice(0, slider.value - 1);
    const shifts = before.filter((period) => period.active.includes(k)).length;
    const left = node.battery - shifts * run.joules[0] - (before.length - shifts) * run.joules[1];
    battery = `battery ${joules(Math.max(left, 0))} of ${joules(node.battery)} as period ${slider.value} begins`;
  }
  return `Node ${node.id} at ${node.place}: ${battery}`;
}

function spotText(row, column) {
  const covered = run.covered[row]?.[column] ?? OFF_GROUND;
  if (covered < 0) return covered === OUT_OF_REACH ? "out of every node's reach" : "";
  return `covered ${covered} % of the time, and blind for up to ${periods(run.blind[row][column])}`;
}

function point(event) {
  const { x, y } = placeOf(event);
  const reach = 8 / map.getScreenCTM().a;
  const nearest = (places) => {
    const distances = places.map(({ cx, cy }) => Math.hypot(cx - x, cy - y));
    return distances.indexOf(distances.reduce((a, b) => Math.min(a, b), reach));
  };
  const node = nearest(run.nodes.map((_, k) => nodeAt(k)));
  const target = nearest((run.targets ?? []).map(([, x, y]) => at(x, y)));
  let text = node < 0 ? "" : nodeText(node);
  if (!text && target >= 0) text = `Target ${run.targets[target][0]}: ${spotText(0, target)}`;
  if (!text && run.pixels && layer.value !== "period") {
    const [west, south, east, north] = run.pixels;
    const row = Math.floor(((run.field[3] - y - south) / (north - south)) * run.covered.length);
    const column = Math.floor(((run.field[0] + x - west) / (east - west)) * run.covered[0].length);
    text = spotText(row, column).replace(/^./, "This spot is $&");
  }
  byId("pointed").textContent = text;
}

function showPeriod() {
  layer.value = "period";
  draw();
}

function togglePlay() {
  if (!player && slider.value === slider.max) slider.value = 1;
  player = player ? clearInterval(player) : setInterval(step, 300);
  play.textContent = player ? "Pause" : "Play";
}

function step() {
  slider.stepUp();
  showPeriod();
  if (slider.value === slider.max) togglePlay();
}

for (const { label } of maps) choice.add(new Option(label));
choice.addEventListener("change", chooseRun);
layer.addEventListener("change", () => {
  if (player) togglePlay();
  draw();
});
slider.addEventListener("input", showPeriod);
play.addEventListener("click", togglePlay);
map.addEventListener("pointermove", point);
chooseRun();
