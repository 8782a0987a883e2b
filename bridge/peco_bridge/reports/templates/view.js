// The part of the map that is in view: zooming, dragging, and the scale bar.
const byId = (id) => document.getElementById(id);
const map = byId("map");
let whole, view; // left, top, width and height

function show(next) {
  view = next;
  map.setAttribute("viewBox", view.join(" "));
  const pixel = 1 / map.getScreenCTM().a; // in metres
  map.style.setProperty("--px", `${pixel}px`);
  const unit = 10 ** Math.floor(Math.log10(160 * pixel));
  const length = unit * [5, 2, 1].find((n) => n * unit <= 160.1 * pixel);
  const round = (value) => Number(value.toPrecision(3));
  byId("scale").textContent = length >= 1000 ? `${round(length / 1000)} km` : `${round(length)} m`;
  byId("scale").style.width = `${length / pixel}px`;
  return pixel;
}

const placeOf = (event) =>
  new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());

function zoom(factor, { x, y } = { x: view[0] + view[2] / 2, y: view[1] + view[3] / 2 }) {
  const width = Math.min(Math.max(view[2] / factor, whole[2] / 500), 2 * whole[2]);
  const share = width / view[2];
  show([x - (x - view[0]) * share, y - (y - view[1]) * share, width, view[3] * share]);
}

let grabbed = null;
map.addEventListener("pointerdown", (event) => (grabbed = placeOf(event)));
addEventListener("pointerup", () => (grabbed = null));
map.addEventListener("pointermove", (event) => {
  const at = placeOf(event);
  if (grabbed) show([view[0] + grabbed.x - at.x, view[1] + grabbed.y - at.y, view[2], view[3]]);
});
map.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(event.deltaY < 0 ? 1.25 : 0.8, placeOf(event));
});
byId("zoom-in").addEventListener("click", () => zoom(2));
byId("zoom-out").addEventListener("click", () => zoom(0.5));
byId("zoom-all").addEventListener("click", () => show(whole));
addEventListener("resize", () => show(view));
