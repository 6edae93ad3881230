// The bench, drawn: generator, attenuator, meter and antenna above the slotted line, and the standing wave below it.
import { clamp, html, number, path, t, ticks } from "./common.js";

const EDGE = 26, LINE_Y = 128, SPAN_DB = 60, DEPTH_DB = 36, WAVE_TOP = 170, WAVE_HEIGHT = 72;
export const HEIGHT = WAVE_TOP + WAVE_HEIGHT + 6;

// From the scale's numbers to pixels, and back. The generator is on the left.
export function scaleOn(width, [low, high], scale) {
  const perUnit = (width - 2 * EDGE) / (high - low), turned = scale !== "toward-load";
  const x = (position) => EDGE + (turned ? high - position : position - low) * perUnit;
  return { x, low, high, known: !!scale, side: turned ? -1 : 1, position: (pixel) => (turned ? high - (pixel - EDGE) / perUnit : low + (pixel - EDGE) / perUnit) };
}

// A stronger signal moves the needle to the right. `db` is of full scale, and `mark` a reading that was noted.
function Meter({ x, db, mark, reading, lit }) {
  const along = (level, radius) => {
    const angle = (clamp(1 + level / SPAN_DB, 0, 1.03) - 0.5) * 1.5;
    return [x + radius * Math.sin(angle), 92 - radius * Math.cos(angle)];
  };
  return html`<g class="meter ${lit ? "lit" : ""}"><rect class="box" x=${x - 58} y="1" width="116" height="78" rx="6" />
    <path class="dial" d="M${along(-SPAN_DB, 68)}A68 68 0 0 1 ${along(0, 68)}" />
    ${ticks(-SPAN_DB, 0, 6).map((level) => html`<path class="dial" d="M${along(level, 68)}L${along(level, 72)}" />
      ${level % 20 === 0 && html`<text class="tiny" x=${along(level, 77)[0] + (level === -SPAN_DB ? 7 : 0)} y=${along(level, 77)[1] - (level === -SPAN_DB ? 3 : 0)}>${number(level, 0)}</text>`}`)}
    ${mark != null && html`<path class="noted" d="M${along(mark, 44)}L${along(mark, 72)}" />`}
    <path class="needle" d="M${along(db ?? -SPAN_DB, 42)}L${along(db ?? -SPAN_DB, 70)}" />
    <text id="reading" class=${reading ? "value" : ""} x=${x} y="73">${reading ?? t("meter")}</text></g>`;
}

function Load({ x, mounted, kind, lit }) {
  const rod = (at, thick) => html`<path class="rod" stroke-width=${thick ? 4 : 1.6} d="M${at} 62V18" />`;
  const two = kind === "parasitic" || kind === "folded";
  return html`<g class=${lit ? "lit" : ""}><path class="plate" d="M${x - 34} 68l10 -12h56l-10 12z" />
    ${mounted === "short" ? html`<rect class="cap" x=${x - 5} y="51" width="10" height="12" rx="2" />`
      : mounted && html`${rod(x, mounted !== "thin")}${two && rod(x + 11, true)}${kind === "folded" && html`<path class="rod" stroke-width="4" d="M${x} 18h11" />`}`}
    ${!mounted && html`<circle class="cap" cx=${x} cy="62" r="2.5" />`}</g>`;
}

function curve(wave, half, scale, y) {
  const points = [], first = Math.floor((scale.low - wave.minimum) / half), last = Math.ceil((scale.high - wave.minimum) / half);
  const shape = [...wave.shape.toReversed().map(([share, db]) => [-share, db]), ...wave.shape];
  for (let n = first; n <= Math.min(last, first + 40); n++) {
    for (const [share, db] of shape) points.push([scale.x(wave.minimum + (n + share / 2) * half), y(db)]);
  }
  return path(points);
}

function Wave({ waves, trace, scale, width }) {
  const y = (db) => WAVE_TOP + (Math.min(-db, DEPTH_DB) / DEPTH_DB) * WAVE_HEIGHT, foot = y(-DEPTH_DB);
  const { short, load, half, shift } = waves ?? {};
  let ends = load && shift != null ? [load.minimum - shift, load.minimum] : null;
  if (ends && (Math.min(...ends) < scale.low || Math.max(...ends) > scale.high)) ends = ends.map((each) => each + (Math.min(...ends) < scale.low ? half : -half));
  const [from, to] = ends?.map(scale.x) ?? [];
  return html`<g id="wave"><g class="grid">${[0, -10, -20, -30].map((db) => html`<path d="M${EDGE} ${y(db)}H${width - EDGE}" /><text x=${EDGE - 3} y=${y(db) + 3} text-anchor="end" class="tiny">${db ? number(db, 0) : "dB"}</text>`)}</g>
    <clipPath id="slot"><rect x=${EDGE} y=${WAVE_TOP - 4} width=${width - 2 * EDGE} height=${WAVE_HEIGHT + 8} /></clipPath>
    <g clip-path="url(#slot)">${short && html`<path class="short-wave" d=${curve(short, half, scale, y)} />`}${load && html`<path class="load-wave" d=${curve(load, half, scale, y)} />`}
      ${(load ?? short)?.readings.map(([position, db]) => html`<circle class="sample" cx=${scale.x(position)} cy=${y(db)} r="2" />`)}
      ${trace?.map((piece) => html`<path class="trace" d=${path(piece.map(([position, db]) => [scale.x(position), y(db)]))} />`)}</g>
    ${ends && html`<g class="shift"><path class="guide-line" d="M${from} ${WAVE_TOP - 4}V${foot}M${to} ${WAVE_TOP - 4}V${foot}" /><path d="M${from} ${foot}H${to}m0 -4v8M${from} ${foot - 4}v8" />
      <text x=${Math.max(from, to) + 5 > width - 110 ? Math.min(from, to) - 5 : Math.max(from, to) + 5} y=${foot + 3} text-anchor=${Math.max(from, to) + 5 > width - 110 ? "end" : "start"}>d = ${number(Math.abs(shift), 2)} ${waves.unit}</text></g>`}
    ${!short && !load && !trace?.length && html`<text class="faint" x=${width / 2} y=${y(-16)}>${t(trace ? "no_trace" : "no_wave")}</text>`}</g>`;
}

// `lit` is the part that the instruction in hand is about. `handles` are drawn over the rest. With `lineOnly`, the instruments are left out.
export function Bench({ width, scale, unit, frequency, rf, attenuation, probe, stub, mounted, kind, lit, meter, waves, trace, handles, lineOnly }) {
  const roomy = width > 520, generator = roomy ? 104 : 72, pad = roomy ? 70 : 40, gap = roomy ? 22 : 5;
  const meterX = Math.max(width / 2, generator + gap + pad + 63), loadX = width - 38, padX = generator + gap;
  const at = scale.x(probe ?? (scale.low + scale.high) / 2), arm = at > width - 90 ? -1 : 1, slid = 16 + (stub ?? 0.4) * 30;
  const top = lineOnly ? 99 : 0;
  return html`<svg width=${width} height=${HEIGHT - top} viewBox="0 ${top} ${width} ${HEIGHT - top}" role=${handles ? "group" : "img"} aria-label=${t("bench")}>
    <path class="cable" d="M${generator} 40H${padX}M${padX + pad / 2} 58V86H12q-6 0 -6 6V${LINE_Y - 6}q0 6 6 6H${width - 12}q6 0 6 -6V92q0 -6 -6 -6H${loadX}V66" />
    <path class="wire" d="M${meterX} 79C${meterX} 100 ${at} 84 ${at} 102" />
    <g class=${lit === "generator" ? "lit" : ""}><rect class="box" x="1" y="8" width=${generator} height="62" rx="6" /><text x=${generator / 2} y="22">${t("generator")}</text>
      <text class="value" x=${generator / 2} y="41">${frequency ?? "–"}${roomy && " MHz"}</text>
      ${rf != null && html`<circle class="lamp ${rf ? "on" : ""}" cx=${generator / 2 - 26} cy="56" r="4" /><text id="rf" x=${generator / 2 + 6} y="60">${t(rf ? "rf_on" : "rf_off")}</text>`}</g>
    <g class=${lit === "attenuator" ? "lit" : ""}><rect class="box" x=${padX} y="20" width=${pad} height="40" rx="6" /><text x=${padX + pad / 2} y="34">${t(roomy ? "attenuator" : "attenuator_brief")}</text>
      <text class="value" x=${padX + pad / 2} y="52">${attenuation ?? "dB"}${attenuation != null && roomy && " dB"}</text></g>
    <${Meter} x=${meterX} ...${meter} /><${Load} x=${loadX} mounted=${mounted} kind=${kind} lit=${lit === "load"} />
    <rect class="line" x=${EDGE - 8} y=${LINE_Y - 8} width=${width - 2 * EDGE + 16} height="16" rx="3" /><path class="slot" d="M${EDGE} ${LINE_Y - 2}H${width - EDGE}" />
    <g class="ruler">${ticks(scale.low, scale.high, 50).map((each) => html`<path d="M${scale.x(each)} ${LINE_Y + 8}v4" />`)}
      ${ticks(scale.low, scale.high, roomy ? 10 : 5).map((each) => html`<path d="M${scale.x(each)} ${LINE_Y + 8}v9" /><text x=${scale.x(each)} y=${LINE_Y + 29}>${scale.known ? each : "?"}${scale.known && each === 0 && ` ${unit}`}</text>`)}</g>
    <${Wave} waves=${waves && { ...waves, unit }} trace=${trace} scale=${scale} width=${width} />
    <g transform="translate(${at} 0)"><g class=${lit === "stub" ? "lit" : ""}><path class="stub" d="M0 106h${arm * 48}" /><rect class="box" x=${arm * slid - 3} y="100" width="6" height="12" rx="1" /></g>
      <g class=${lit === "probe" ? "lit" : ""}><path class="carriage" d="M-11 100h22v18l-11 8l-11 -8z" /></g>${probe != null && html`<path class="cursor" d="M0 ${LINE_Y - 2}V${HEIGHT - 6}" />`}</g>
    ${handles}</svg>`;
}
