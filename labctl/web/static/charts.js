// The Smith chart and |Z| against frequency. They only place on the screen what the server has worked out.
import { html, number, path, t, ticks, useWidth } from "./common.js";

const R = 132;
const SHAPES = ["M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0 -9 0", "M-4 -4h8v8h-8z", "M0 -5.5L5.5 4h-11z", "M0 -5.5L5.5 0 0 5.5 -5.5 0z"];
const known = ["thin", "thick", "parasitic", "folded"], others = [];
const at = ([re, im], radius = R) => [re * radius, -im * radius];
const polar = (angle, radius) => at([Math.cos(angle), Math.sin(angle)], radius);

// Each antenna has a shape as well as a colour.
function styleOf(antenna) {
  if (!known.includes(antenna) && !others.includes(antenna)) others.push(antenna);
  return (known.includes(antenna) ? known.indexOf(antenna) : others.indexOf(antenna)) % 4;
}

export const Marker = ({ antenna }) =>
  html`<svg class="marker series${styleOf(antenna)}" viewBox="-7 -7 14 14" aria-hidden="true"><path class="dot" d=${SHAPES[styleOf(antenna)]} /></svg>`;

export function Dot({ antenna, place: [x, y], chosen, doubted, onClick, id }) {
  return html`<g class="spot series${styleOf(antenna)} ${chosen ? "chosen" : ""}" data-row=${id} transform="translate(${x} ${y})" onClick=${onClick}>
    <circle class="halo" r=${chosen ? 10 : 12} /><path class="dot" d=${SHAPES[styleOf(antenna)]} />${doubted && html`<text class="alarm" x="7" y="-5">!</text>`}</g>`;
}

const GRID = html`<g class="grid">
  <circle class="rim" r=${R} /><path d="M${-R} 0H${R}" />
  ${[0.2, 0.5, 1, 2, 5].map((value) => {
    const ends = [1, -1].map((side) => at([(value ** 2 - 1) / (value ** 2 + 1), (side * 2 * value) / (value ** 2 + 1)]));
    const label = String(value).replace(".", number(0.5, 1)[1]);
    return html`<circle cx=${(R * value) / (1 + value)} r=${R / (1 + value)} /><text x=${(R * (value - 1)) / (value + 1) + 2} y="10">${label}</text>
      ${ends.map(([x, y], n) => html`<path d="M${R} 0A${R / value} ${R / value} 0 0 ${1 - n} ${x} ${y}" />
        ${value > 0.3 && html`<text x=${x * 0.91} y=${y * 0.93 + 3} text-anchor="middle">${n ? "−" : ""}j${label}</text>`}`)}`;
  })}</g>`;

function Construction({ chart }) {
  const size = Math.hypot(...chart.point), angle = Math.PI + (chart.turn ?? 0), rim = R + 7;
  const [x, y] = polar(angle, rim), side = chart.turn > 0 ? 1 : -1;
  return html`<g class="construction">
    ${chart.measured > 0 && html`<circle class="measured" r=${chart.measured * R} />`}<circle class="corrected" r=${size * R} />
    ${chart.turn !== null && html`<path class="ray" d="M0 0L${x} ${y}" /><path class="turn" d="M${-rim} 0A${rim} ${rim} 0 0 ${side > 0 ? 0 : 1} ${x} ${y}" />
      <path class="arrow" d="M0 0l-9 -4v8z" transform="translate(${x} ${y}) rotate(${(-angle * 180) / Math.PI - side * 90})" />
      <circle class="arrow" cx=${-R} r="3" /><text x=${-R + 4} y="-6">${t("short")}</text>
      <text x="-146" y=${side > 0 ? 143 : -135}>d/λ = ${number(chart.share, 3)}</text>`}</g>`;
}

const isDoubted = (row) => row.doubts?.length > 0 || Object.values(row.cells ?? {}).some((cell) => cell.doubts.length);
const Key = ({ kind, children }) => html`<span><svg viewBox="0 0 22 8" aria-hidden="true"><path class=${kind} d="M0 4H22" /></svg> ${children}</span>`;

export function Smith({ rows, antennas, chosen, choose }) {
  const points = rows.filter((row) => row.chart);
  return html`<figure id="smith"><svg viewBox="-148 -148 296 296" role="img" aria-label=${t("smith")}>${GRID}
    ${antennas.map(({ name, theory }) => html`<path class="theory series${styleOf(name)}" d=${path(theory.map(([, , ...gamma]) => at(gamma)))} />`)}
    ${chosen?.chart && html`<${Construction} chart=${chosen.chart} />`}
    ${points.map(({ antenna, chart }) => chart.theory && html`<path class="cross series${styleOf(antenna)}" d="M${at(chart.theory)}m-3 -3l6 6m0 -6l-6 6" />`)}
    ${points.map((row) => html`<${Dot} id=${row.id} antenna=${row.antenna} place=${at(row.chart.point)} chosen=${row === chosen} doubted=${isDoubted(row)} onClick=${() => choose?.(row)} />`)}
  </svg><figcaption class="legend"><${Key} kind="theory">× ${t("theory")}<//>
    ${chosen?.chart && html`<${Key} kind="measured">${t("measured_vswr")}<//><${Key} kind="corrected">${t("corrected")}<//>`}</figcaption></figure>`;
}

export function Magnitude({ rows, antennas, chosen, choose }) {
  const [ref, width] = useWidth(), height = 170, swept = antennas.filter((each) => each.sweeps);
  const points = rows.filter((row) => row.chart?.size && row.chart.megahertz && swept.some(({ name }) => name === row.antenna));
  const all = [...swept.flatMap((each) => each.theory), ...points.map(({ chart }) => [chart.megahertz, chart.size])];
  const [low, high] = [Math.min, Math.max].map((end) => end(...all.map(([f]) => f))), top = Math.max(...all.map(([, z]) => z)) * 1.08;
  const x = (f) => 38 + ((f - low) / (high - low)) * (width - 50), y = (z) => height - 20 - (Math.min(z, top) / top) * (height - 34);
  const line = (curve) => path(curve.map(([f, z]) => [x(f), y(z)])), banded = swept.filter((each) => each.band);
  const own = banded.find(({ name }) => name === chosen?.antenna) ?? banded[0];
  return html`<figure id="magnitude" ref=${ref}>${!(high > low) ? html`<p class="empty">${t("no_curve")}</p>` : html`<svg width=${width} height=${height} role="img" aria-label=${t("magnitude")}>
    ${own && html`<g class="band series${styleOf(own.name)}"><rect x=${x(own.band[0])} width=${x(own.band[1]) - x(own.band[0])} y="14" height=${height - 34} />
      <path d="M${x(own.band[0])} ${y(own.level)}H${x(own.band[1])}M${x(own.f0)} 14V${height - 20}" /><text x=${x(own.f0)} y="10" text-anchor="middle">f0</text>
      <text x=${x(own.f0) + 4} y=${y(own.level) - 4}>√2 R</text><text x=${x(own.f0) + 4} y="28">Δf = ${number(own.band[1] - own.band[0], 0)} MHz</text></g>`}
    <g class="grid">${ticks(0, top, 4).map((z) => html`<path d="M38 ${y(z)}H${width - 12}" /><text x="33" y=${y(z) + 4} text-anchor="end">${z}</text>`)}
      ${ticks(low, high, 6).map((f) => x(f) < width - 52 && html`<text x=${x(f)} y=${height - 5} text-anchor="middle">${f}</text>`)}
      <text x="0" y="10">|Z|, Ω</text><text x=${width - 2} y=${height - 5} text-anchor="end">MHz</text></g>
    ${swept.map((each) => html`<g class="series${styleOf(each.name)}"><path class="theory" d=${line(each.theory)} /><path class="fitted" d=${line(each.curve ?? [])} /></g>`)}
    ${points.map((row) => html`<${Dot} id=${row.id} antenna=${row.antenna} place=${[x(row.chart.megahertz), y(row.chart.size)]} chosen=${row === chosen} doubted=${isDoubted(row)} onClick=${() => choose(row)} />`)}
  </svg>`}</figure>`;
}

export const Resonances = ({ antennas }) => antennas.filter((each) => each.sweeps).map((each) => html`<p class="resonance">
  <span><${Marker} antenna=${each.name} /> ${each.title}</span> <span>f0 = <b>${each.f0_text ?? "…"}</b> MHz</span> <span>Q = <b>${each.q_text ?? "…"}</b></span></p>`);
