// The bench beside the table. In practice it can be handled, and its needle follows the hand with no round trip.
import { Bench, HEIGHT, scaleOn } from "./bench.js";
import { call, clamp, given, html, number, t, useWidth } from "./common.js";
import { chosenRow, confirm, focusTarget, guards, hands, isRunning, promptRow, target, waveInHand } from "./flow.js";
import { state, update } from "./state.js";
import { useEffect, useRef, useState } from "./vendor/hooks.js";

const PART_OF = { frequency: "generator", stub: "stub", min: "probe", db: "attenuator", ratio: "attenuator" };
const KEYS = { ArrowLeft: -1, ArrowRight: 1, ArrowDown: -1, ArrowUp: 1, PageDown: -10, PageUp: 10 };

// A curve of the server's between its whole steps. It is a parabola in power, which is exact enough at a sharp minimum.
function between(curve, place) {
  const n = clamp(Math.round(place), 1, curve.length - 2), x = place - n;
  const [a, b, c] = [-1, 0, 1].map((step) => 10 ** (curve[n + step] / 10));
  return 10 * Math.log10(Math.max(b + (x * (c - a)) / 2 + (x * x * (a - 2 * b + c)) / 2, 1e-12));
}

function needle(curves, { probe, stub, attenuation }) {
  const level = between(curves.probe, probe) + between(curves.stub, stub) + curves.attenuator[attenuation];
  return between(curves.meter, clamp(level - curves.meter_from, 0, curves.meter.length - 1));
}

// A button that goes on turning while it is held.
function Nudge({ act, label, children }) {
  const timer = useRef(), latest = useRef(), stop = () => clearTimeout(timer.current);
  latest.current = act;
  const repeat = (wait) => (latest.current(), (timer.current = setTimeout(() => repeat(60), wait)));
  useEffect(() => stop, []);
  return html`<button type="button" tabindex="-1" aria-label=${label} onPointerDown=${(event) => (event.preventDefault(), repeat(400))}
    onPointerUp=${stop} onPointerLeave=${stop} onPointerCancel=${stop} onClick=${(event) => event.detail || act()}>${children}</button>`;
}

// A value between buttons for two sizes of step. The arrows move it too: with Shift finely, and by tens with Page Up and Down.
function Knob({ name, value, most, set, steps: [fine, coarse], shown, side = 1, first, signs }) {
  const move = (by) => set(+clamp(value + by, 0, most).toFixed(2));
  const onKey = (event) => {
    if (event.key === "Enter" || event.key === "Escape") return event.preventDefault(), focusTarget();
    if (!KEYS[event.key]) return;
    event.preventDefault();
    const way = /Left|Right/.test(event.key) ? side : 1;
    move(way * KEYS[event.key] * (event.shiftKey || fine >= 1 ? fine : coarse));
  };
  const nudge = (by, n) => html`<${Nudge} act=${() => move(by * side)} label=${`${t(name)} ${by * side > 0 ? "+" : "−"}${number(Math.abs(by), Math.abs(by) < 1 ? 2 : 0)}`}>${signs?.[n] ?? "«‹›»"[n]}<//>`;
  return html`<div class="knob ${first ? "in-hand" : ""}" data-knob=${name}>${nudge(-coarse, 0)}${nudge(-fine, 1)}
    <span role="slider" tabindex="0" data-first=${first || undefined} aria-label=${t(name)} aria-valuemin="0" aria-valuemax=${most} aria-valuenow=${value} aria-valuetext=${shown}
      onKeyDown=${onKey}><small>${t(name)}</small><b>${shown}</b></span>${nudge(fine, 2)}${nudge(coarse, 3)}</div>`;
}

// Calls `to` with the pointer's place across an element, for as long as it is held down on it.
const dragging = (to) => ({
  onPointerDown: (event) => (event.preventDefault(), event.currentTarget.setPointerCapture(event.pointerId), to(event.clientX - event.currentTarget.ownerSVGElement.getBoundingClientRect().left)),
  onPointerMove: (event) => event.currentTarget.hasPointerCapture(event.pointerId) && to(event.clientX - event.currentTarget.ownerSVGElement.getBoundingClientRect().left),
});

function Calliper({ width, antenna, column }) {
  const [height, diameter] = given.rods[antenna] ?? given.rods.thick, size = column === "height" ? height : diameter, most = column === "height" ? 100 : 12;
  const [open, setOpen] = useState(most), set = (value) => setOpen(clamp(+value.toFixed(2), size, most));
  const left = 40, perMm = (width - 90) / most, jaw = left + open * perMm;
  return html`<svg width=${width} height="170" role="img" aria-label=${t("calliper")}>
      ${column === "height" ? html`<rect class="brass" x=${left} y=${108 - diameter * 1.5} width=${size * perMm} height=${diameter * 3} />`
        : html`<ellipse class="brass" cx=${left + (size * perMm) / 2} cy="108" rx=${(size * perMm) / 2} ry=${Math.min((size * perMm) / 2, 44)} />`}
      <path class="line" d="M${left - 22} 30H${width - 8}v24H${left}V150l-14 -16l-8 -60z" />
      <g class=${open > size ? "lit" : ""}><path class="carriage" d="M${jaw} 22h42v40h-20l-8 72l-14 16z" /></g>
      <text class="faint" x=${width / 2} y="166">${t(open > size ? "close_calliper" : "calliper_touches")}</text>
      <rect class="handle" width=${width} height="170" ...${dragging((pixel) => set((pixel - left - 20) / perMm))} /></svg>
    <div class="knobs"><${Knob} name="calliper" value=${open} most=${most} set=${set} steps=${[0.02, 1]} shown=${`${number(open, 2)} mm`} first /></div>`;
}

// The curves for what is on the connector now. In a run the bench is the server's, and is told of each move.
function useCurves(frequency, knobs, setKnobs) {
  const [curves, setCurves] = useState(null), { mounted } = hands(), run = isRunning() && state.run.prompt?.number;
  useEffect(() => {
    let wanted = true;
    const take = (reply) => wanted && !reply.error && setCurves(reply.probe ? reply : (reply.curves ?? null));
    if (run) {
      call("controls", { curves: true }).then((reply) => (reply.curves && setKnobs({ probe: reply.probe_mm, stub: reply.stub_mm, attenuation: reply.attenuation_db }), take(reply)));
    } else if (!isRunning()) {
      setCurves(null);
      if (mounted && frequency) call("levels", { name: state.name, antenna: mounted, frequency }).then(take);
    }
    return () => (wanted = false);
  }, [run, mounted, frequency, state.offline]);
  const tell = () => call("controls", { probe_mm: knobs.probe, stub_mm: knobs.stub, attenuation_db: knobs.attenuation });
  state.beforeAnswer = isRunning() ? tell : null;
  return curves;
}

function Handled({ width, row, drawn }) {
  const [knobs, setKnobs] = useState({ probe: 250, stub: 40, attenuation: 40 }), [mark, setMark] = useState(null), { rf, mounted } = hands();
  const curves = useCurves(row && parseFloat(row.cells.frequency.text.replace(",", ".")) * 1e6, knobs, setKnobs);
  const isOn = isRunning() ? curves?.on : rf, db = curves && isOn ? needle(curves, knobs) : null;
  const scale = scaleOn(width, [0, 50], curves?.scale ?? state.table.scale), trace = useRef();
  if (trace.current?.of !== curves || trace.current.stub !== knobs.stub) trace.current = { of: curves, stub: knobs.stub, seen: new Map() };
  const set = (name) => (value) => {
    const [from, to] = [knobs.probe, value].map(Math.round).sort((a, b) => a - b);
    for (let mm = from; name === "probe" && db !== null && mm <= to; mm++) {
      const level = needle(curves, { ...knobs, probe: mm });
      if (level <= 0) trace.current.seen.set(mm, level - curves.attenuator[knobs.attenuation]);
    }
    setKnobs({ ...knobs, [name]: value });
  };
  const { seen } = trace.current, top = Math.max(...seen.values()), pieces = [];
  for (const mm of [...seen.keys()].sort((a, b) => a - b)) (seen.has(mm - 1) ? pieces.at(-1) : pieces[pieces.push([]) - 1]).push([mm / 10, seen.get(mm) - top]);
  const reading = db === null ? "–" : db > 0 ? t("pinned") : `${number(db, 2)} dB`, [guard] = guards();
  const mount = (antenna) => () => (rf ? update({ note: t("rf_first") }) : update({ note: "", hands: { mounted: antenna, rf: false } }));
  const flip = () => (guard?.kind.startsWith("rf") ? confirm(guard) : update({ note: "", hands: { ...hands(), rf: !rf } }));
  const handles = html`<rect class="handle" y="92" width=${width} height=${HEIGHT - 92} ...${dragging((pixel) => set("probe")(+clamp(scale.position(pixel) * 10, 0, 500).toFixed(1)))} />`;
  const tray = [{ name: "short", title: t("short") }, ...state.table.antennas];
  return html`<${Bench} ...${drawn} scale=${scale} rf=${!!isOn} probe=${knobs.probe / 10} stub=${knobs.stub / 300} attenuation=${knobs.attenuation}
      meter=${{ db, mark, reading }} trace=${drawn.waves && drawn.waves !== row?.waves ? [] : pieces} handles=${handles} />
    <div class="knobs">
      <${Knob} name="probe" value=${knobs.probe} most="500" set=${set("probe")} steps=${[0.1, 1]} side=${scale.side} shown=${`${number(knobs.probe / 10, 2)} cm`} first=${!["stub", "attenuator"].includes(drawn.lit)} />
      <${Knob} name="stub" value=${knobs.stub} most="300" set=${set("stub")} steps=${[1, 5]} shown=${`${number(knobs.stub / 10, 1)} cm`} first=${drawn.lit === "stub"} />
      <${Knob} name="attenuator" value=${knobs.attenuation} most=${(curves?.attenuator.length ?? 61) - 1} set=${set("attenuation")} steps=${[1, 10]} signs=${["−10", "−1", "+1", "+10"]} shown=${`${knobs.attenuation} dB`} first=${drawn.lit === "attenuator"} />
      <button id="mark" onClick=${() => setMark(db)} disabled=${db === null || db > 0}>${t("mark")}<small>${mark !== null && db !== null && db <= 0 && t("from_mark", { db: (db >= mark ? "+" : "") + number(db - mark, 2) })}</small></button>
      ${!isRunning() && html`<div class="tray" role="group" aria-label=${t("tray")}><button id="switch" onClick=${flip}>${t(rf ? "switch_off" : "switch_on")}</button>
        ${tray.map(({ name, title }) => html`<button class=${guard?.antenna === name ? "wanted" : ""} aria-pressed=${mounted === name} data-mount=${name} onClick=${mount(name)}>${title}</button>`)}</div>`}</div>`;
}

export function BenchCard() {
  const [ref, width] = useWidth(), { table, run } = state, row = chosenRow(), cell = state.cells[target()], [guard] = guards();
  const byHand = table.kind === "hand" && !isRunning(), mounted = byHand ? hands().mounted : (waveInHand()?.antenna ?? row?.antenna);
  const lit = guard ? (guard.kind.startsWith("rf") ? "generator" : "load") : PART_OF[cell?.column.replace(/^(short|load)_/, "")];
  const kind = table.antennas.find(({ name }) => name === mounted)?.kind;
  const tuned = promptRow() ?? cell?.row ?? row;
  const drawn = { width, unit: table.unit, frequency: tuned?.cells.frequency.text, mounted, kind, lit, waves: row?.waves };
  const [rod, column] = isRunning() ? [run.prompt?.antenna, run.prompt?.task.replace("measure_", "")] : [cell?.antenna, cell?.column];
  const probe = (row?.waves?.load ?? row?.waves?.short)?.minimum, meter = run?.needle ? { db: (run.needle.share - 1) * 60, reading: run.needle.text } : {};
  return html`<section class="card ${table.practice ? "handled" : ""}" id="bench" aria-label=${t("bench")}><div ref=${ref}>
    ${!table.practice ? html`<${Bench} ...${drawn} scale=${scaleOn(width, table.travel, table.scale)} rf=${byHand && state.hands ? hands().rf : null} lineOnly=${table.kind === "sheet"} probe=${probe} meter=${meter} />`
      : ["height", "diameter"].includes(column) ? html`<${Calliper} key=${`${rod} ${column}`} width=${width} antenna=${rod} column=${column} />`
      : html`<${Handled} width=${width} row=${tuned} drawn=${drawn} />`}
    ${row?.waves && html`<p class="legend"><span><svg viewBox="0 0 22 8" aria-hidden="true"><path class="short-wave" d="M0 4H22" /></svg> ${t("short_wave")}</span>
      <span><svg viewBox="0 0 22 8" aria-hidden="true"><path class="load-wave" d="M0 4H22" /></svg> ${t("load_wave")}</span></p>`}</div></section>`;
}
