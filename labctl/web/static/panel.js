// The simulated bench's knobs and needle. The needle's deflection is in proportion to the detector's output.
import { $, call, number, shape, texts } from "./common.js";

const KNOBS = { probe: ["probe_mm", 10], stub: ["stub_mm", 10], attenuation: ["attenuation_db", 1] };
let level = -80;
let sending = Promise.resolve();
let unsent = 0;

function along(deflection, radius) {
  const angle = ((deflection - 0.5) * 96 * Math.PI) / 180;
  return [150 + radius * Math.sin(angle), 185 - radius * Math.cos(angle)];
}

function drawMeter() {
  const range = Number($("range").value), needle = -level - range;
  const marks = [0, 1, 2, 3, 4, 6, 10].flatMap((db) => {
    const deflection = 10 ** (-db / 10), [x, y] = along(deflection, 166);
    return [
      shape("path", { class: "rim", d: `M${along(deflection, 148)}L${along(deflection, 159)}` }),
      shape("text", { x, y, "text-anchor": "middle" }, db),
    ];
  });
  const deflection = Math.min(10 ** (-needle / 10), 1.04);
  $("meter").replaceChildren(
    shape("path", { class: "rim", d: `M${along(0, 148)}A148 148 0 0 1 ${along(1, 148)}` }),
    ...marks,
    shape("text", { x: 40, y: 120, "text-anchor": "middle" }, "dB"),
    shape("path", { class: "needle", d: `M${along(deflection, 55)}L${along(deflection, 156)}` }),
  );
  const sum = `RANGE ${range} + ${number(needle, 2)} = ${number(-level, 2)} dB`;
  $("reading").textContent = needle < 0 ? texts.pinned : needle > 20 ? `RANGE ${range} + > 20 dB` : sum;
}

export function showPanel(panel) {
  $("panel").hidden = !panel;
  if (!panel || unsent) return;
  for (const [name, [key, scale]] of Object.entries(KNOBS)) {
    if (document.activeElement !== $(name)) $(name).value = $(`${name}-slider`).value = +(panel[key] / scale).toFixed(2);
  }
  level = panel.level_db;
  drawMeter();
}

function turn(name, value) {
  if (name === "range") return drawMeter();
  const [key, scale] = KNOBS[name];
  unsent++;
  sending = sending.then(async () => {
    const panel = await call("controls", { [key]: value * scale });
    if (!--unsent && "level_db" in panel) showPanel(panel);
  });
}

for (const name of [...Object.keys(KNOBS), "range"]) {
  const pair = [$(name), $(`${name}-slider`)];
  pair.forEach((input, index) =>
    input.addEventListener("input", () => {
      if (input.value === "" || input.validity.rangeOverflow || input.validity.rangeUnderflow) return;
      pair[1 - index].value = input.value;
      turn(name, Number(input.value));
    }),
  );
}
