// The standing wave and the Smith chart.
import { $, number, shape, texts } from "./common.js";

function ticks(low, high) {
  const step = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20].find((each) => (high - low) / each <= 7) ?? 50;
  const values = [];
  for (let n = Math.ceil(low / step); n * step <= high + 1e-9; n++) values.push(n * step + 0);
  return values.map((value) => [value, number(value, step < 1 ? 1 : 0)]);
}

export function drawWave(wave) {
  const all = wave ? [...wave.readings, ...wave.curve] : [];
  const [xs, ys] = all.length ? [all.map((p) => p[0]), all.map((p) => p[1])] : [[1, 49], [-28]];
  const [left, right] = [Math.min(...xs) - 1, Math.max(...xs) + 1];
  const bottom = Math.min(-1, ...ys) * 1.08, top = -bottom * 0.05;
  const x = (cm) => 52 + ((cm - left) / (right - left)) * 338;
  const y = (db) => 8 + ((top - db) / (top - bottom)) * 250;
  $("wave-title").textContent = wave ? `${wave.done ? texts.last_wave : texts.wave}: ${wave.title}` : texts.wave;
  $("wave").replaceChildren(
    ...ticks(left, right).flatMap(([cm, label]) => [
      shape("path", { class: "grid", d: `M${x(cm)} 8V258` }),
      shape("text", { x: x(cm), y: 274, "text-anchor": "middle" }, label),
    ]),
    ...ticks(bottom, 0).flatMap(([db, label]) => [
      shape("path", { class: "grid", d: `M52 ${y(db)}H390` }),
      shape("text", { x: 46, y: y(db) + 4, "text-anchor": "end" }, label),
    ]),
    shape("rect", { class: "rim", x: 52, y: 8, width: 338, height: 250 }),
    shape("text", { x: 221, y: 294, "text-anchor": "middle" }, texts.position),
    shape("text", { transform: "translate(12 133) rotate(-90)", "text-anchor": "middle" }, texts.level),
    shape("polyline", { class: "curve", points: (wave?.curve ?? []).map(([cm, db]) => `${x(cm)},${y(db)}`).join(" ") }),
    ...(wave?.readings ?? []).map(([cm, db]) => shape("circle", { class: "dot", cx: x(cm), cy: y(db), r: 3.5 })),
  );
}

const RADIUS = 124;
const place = ([re, im]) => [re * RADIUS, -im * RADIUS];

function smithGrid() {
  const parts = [shape("path", { class: "grid", d: `M${-RADIUS} 0H${RADIUS}` })];
  for (const value of [0.2, 0.5, 1, 2, 5]) {
    const label = number(value, value < 1 ? 1 : 0);
    parts.push(shape("circle", { class: "grid", cx: (RADIUS * value) / (1 + value), r: RADIUS / (1 + value) }));
    parts.push(shape("text", { x: (RADIUS * (value - 1)) / (value + 1) + 2, y: 13 }, label));
    for (const sign of [1, -1]) {
      const [x, y] = place([(value ** 2 - 1) / (value ** 2 + 1), (2 * sign * value) / (value ** 2 + 1)]);
      const r = RADIUS / value;
      parts.push(shape("path", { class: "grid", d: `M${RADIUS} 0A${r} ${r} 0 0 ${sign > 0 ? 1 : 0} ${x} ${y}` }));
      const outside = { x: x * 1.13, y: y * 1.1 + 4, "text-anchor": "middle" };
      parts.push(shape("text", outside, `${sign > 0 ? "" : "−"}j${label}`));
    }
  }
  return [...parts, shape("circle", { class: "rim", r: RADIUS })];
}

export function colourOf(antenna, points) {
  return `c${[...new Set(points.map((point) => point.antenna))].indexOf(antenna) % 4}`;
}

export function drawSmith(points) {
  const parts = smithGrid();
  for (const antenna of new Set(points.map((point) => point.antenna))) {
    const own = points.filter((point) => point.antenna === antenna && point.reflection);
    const places = own.sort((a, b) => a.frequency - b.frequency).map((point) => place(point.reflection));
    const colour = colourOf(antenna, points);
    parts.push(shape("polyline", { class: `curve ${colour}`, points: places.join(" "), opacity: 0.4 }));
    parts.push(...places.map(([cx, cy]) => shape("circle", { class: `dot ${colour}`, cx, cy, r: 4 })));
  }
  $("smith").replaceChildren(...parts);
}
