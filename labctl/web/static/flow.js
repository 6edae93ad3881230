// Which cell comes next, and what must be confirmed at the bench before it. The server gives the procedure's order.
import { isNarrow, t } from "./common.js";
import { command, enter, held, state, update } from "./state.js";

const SCALE = "scale@0@";
export const isRunning = () => state.run?.status === "running";
export const hands = () => state.hands ?? { mounted: null, rf: !state.table.practice };
export const turnOf = (id) => state.table.turns.find((turn) => turn.cells.includes(id?.replace("_ratio@", "_db@")));
const isSkipped = (id) => (state.cells[id].row ? state.cells[id].row.state === "skipped" : held(`skip@0@${state.cells[id].antenna}`));
const isDue = (id) => state.cells[id]?.open && !isSkipped(id) && !held(id);

// The cells that a person fills, in the procedure's order.
function order() {
  const { settings, planned, turns, own, kind, rows } = state.table;
  const sizes = Object.values(settings).filter(({ column }) => !planned && ["height", "diameter"].includes(column));
  const answers = (row) => (own && row.withheld ? [row.cells.own_r.id, row.cells.own_x.id] : []);
  const readings = kind === "hand" ? [...sizes.map(({ id }) => id), SCALE, ...turns.flatMap((turn) => turn.cells)] : [];
  return [...readings, ...rows.flatMap(answers)];
}

// The first empty cell after this one. A stub that was left blank is not asked for again.
export function nextCell(after) {
  if (isRunning()) return promptCell();
  if (state.table.kind === "hand" && state.table.planned && isDue(SCALE)) return SCALE;
  const all = order(), start = all.indexOf(after?.replace("_ratio@", "_db@")) + 1;
  const passed = (id) => id.startsWith("stub@") && turnOf(id).cells.some(held);
  return [...all.slice(start), ...all.slice(0, start)].find((id) => isDue(id) && !passed(id)) ?? null;
}

// The standing wave that a run is taking.
export const waveInHand = () => (isRunning() ? (state.run.prompt ? state.run.prompt.wave : state.table?.latest) : null);

export function promptRow() {
  const wave = waveInHand();
  return wave && state.table?.rows.find((row) => row.planned === wave.frequency && [row.antenna, "short"].includes(wave.antenna));
}

export const promptCell = () => promptRow()?.cells[state.run.prompt?.column]?.id ?? null;
export const target = () => (!isRunning() && state.cells[state.target] ? state.target : nextCell());

export function chosenRow() {
  const { rows } = state.table;
  const picked = rows.find(({ id }) => id === state.row);
  return picked ?? promptRow() ?? state.cells[target()]?.row ?? rows.findLast((row) => row.waves) ?? rows[0];
}

// The confirmations that are owed before the cell in hand can be measured, or before the bench is left.
export function guards() {
  const { kind, instructions, complete, turns } = state.table, id = target(), { mounted, rf } = hands();
  if (kind !== "hand" || isRunning()) return [];
  const due = (numbers) => numbers.filter((n) => !held(`done@${n}@`) && n in instructions).map((n) => ({ kind: "do", n, text: instructions[n] }));
  const off = rf ? [{ kind: "rf_off", text: t("do_rf_off") }] : [];
  if (complete && !id) {
    const last = Object.keys(instructions).map(Number).filter((n) => !turns.at(-1)?.after.includes(n));
    return state.hands ? [...off, ...due(last)] : [];
  }
  const turn = id && !held(id.replace("_ratio@", "_db@")) && turnOf(id);
  if (!turn) return [];
  if (mounted === turn.antenna) return rf ? [] : [{ kind: "rf_on", text: t("do_rf_on") }];
  return [...off, ...due(turn.after), { kind: "mount", antenna: turn.antenna, text: turn.mounting }];
}

export function confirm(guard) {
  if (guard.kind === "do") enter(`done@${guard.n}@`, "yes");
  const after = { rf_off: { rf: false }, rf_on: { rf: true }, do: { mounted: null }, mount: { mounted: guard.antenna, rf: true, fresh: true } };
  update({ hands: { ...hands(), ...after[guard.kind] }, ...(state.note === t("confirm_first") && { note: "" }) });
  if (state.table.complete && !target() && !guards().length) location.hash = `${encodeURIComponent(state.name)}/report`;
  else focusTarget();
}

// Sends what was typed. A first reading shows what is on the connector, confirmed or not.
export function commit(id, text) {
  if (isRunning() && id === promptCell()) return answer(text);
  const turn = text.trim() && !held(id) && turnOf(id);
  enter(id, text);
  if (turn) update({ hands: { mounted: turn.antenna, rf: true } });
}

export async function answer(text) {
  const { number } = state.run.prompt;
  await state.beforeAnswer?.();
  await command("answer", { number, text });
}

export function goTo(id) {
  update({ target: id, row: state.cells[id]?.row?.id ?? (id ? null : state.row), waiting: !id && state.outbox.length > 0 });
  focusTarget();
}

export const inputOf = (id) => [...document.querySelectorAll("main [data-cell]")].find((each) => each.dataset.cell === id && !each.closest("#guide"));

// On a phone a student who practises types in the guide, which leaves the bench on the screen.
export const typesInGuide = () => isRunning() || (state.table.practice && isNarrow());

export function focusTarget() {
  const id = target(), inGuide = guards().length || !id || id === SCALE || typesInGuide();
  const place = inGuide ? document.querySelector("#guide [data-first]") : inputOf(id);
  if (inGuide && place?.tagName === "INPUT" && state.table.practice && matchMedia("(pointer: coarse)").matches) return place.blur();
  place?.closest("details")?.setAttribute("open", "");
  place?.focus({ preventScroll: true });
  if (!typesInGuide()) inputOf(id)?.scrollIntoView({ block: "nearest" });
}
