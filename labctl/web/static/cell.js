// One cell that can be typed in. Enter sends it and moves on; the arrows move about the table.
import { html } from "./common.js";
import { commit, goTo, inputOf, isRunning, nextCell, promptCell, target } from "./flow.js";
import { draft, held, state, update } from "./state.js";

const TEXT = ["group", "authors", "plane"];
const isBlock = (text) => /[\t\n]/.test(text.trim());

export const reasons = (id) => (state.refused[id] ? [state.refused[id].why] : (state.cells[id]?.doubts ?? []));

export function save(id) {
  const text = state.drafts[id];
  draft(id);
  if (text !== undefined && (text !== held(id) || state.refused[id] || id === promptCell())) commit(id, text);
}

export function saveAndGoOn(id) {
  save(id);
  if (isRunning()) return update();
  const next = nextCell(id);
  if (next || state.table.kind === "hand") goTo(next);
  else (neighbour(inputOf(id), "ArrowDown") ?? inputOf(id))?.focus();
  update();
}

// The nearest cell in the direction of an arrow, as the screen has them.
function neighbour(input, key) {
  const from = input.getBoundingClientRect(), [dx, dy] = { ArrowUp: [0, -1], ArrowDown: [0, 1], ArrowLeft: [-1, 0], ArrowRight: [1, 0] }[key];
  const distance = (other) => {
    const to = other.getBoundingClientRect(), x = to.left - from.left, y = to.top - from.top;
    const along = x * dx + y * dy, across = Math.abs(dx ? y : x);
    return to.width && along > 4 && across < (dx ? 8 : 400) ? along + 9 * across : Infinity;
  };
  const others = [...document.querySelectorAll("#work input[data-cell]")].map((each) => [distance(each), each]);
  return others.filter(([apart]) => apart < Infinity).sort((a, b) => a[0] - b[0])[0]?.[1];
}

function onKey(event, id) {
  const input = event.target, { selectionStart: start, selectionEnd: end, value } = input;
  const leaves = { ArrowUp: true, ArrowDown: true, ArrowLeft: start === 0, ArrowRight: end === value.length }[event.key];
  if (event.key === "Enter") {
    event.preventDefault();
    if (!event.repeat) saveAndGoOn(id);
  } else if (event.key === "Escape") {
    if (state.drafts[id] === undefined && !state.refused[id]) document.querySelector("#bench [data-first]")?.focus();
    draft(id);
    delete state.refused[id];
    update();
  } else if (leaves && !event.shiftKey && !input.closest("#guide")) {
    event.preventDefault();
    neighbour(input, event.key)?.focus();
  }
}

function onPaste(event, id) {
  const text = event.clipboardData.getData("text/plain");
  if (!isBlock(text) || !state.cells[id].row) return;
  event.preventDefault();
  commit(id, text);
  update({ target: null });
}

export function CellInput({ id, label, placeholder, first }) {
  const cell = state.cells[id], shown = state.drafts[id] ?? state.refused[id]?.text ?? held(id);
  const waits = state.offline && state.outbox.some(([each]) => each === id), wrong = reasons(id).length > 0;
  const onFocus = (event) => {
    event.target.select();
    if (state.target !== id && !first) update({ target: id, row: cell.row?.id ?? state.row });
  };
  return html`<input data-cell=${id} data-first=${first} aria-label=${label} placeholder=${placeholder} value=${isBlock(shown) ? cell.text : shown}
    class=${[id === target() && !held(id) && "next", waits && "waiting"].filter(Boolean).join(" ")}
    inputmode=${TEXT.includes(cell.column) ? "text" : "decimal"} enterkeyhint="next" autocomplete="off" maxlength="200"
    aria-invalid=${wrong} aria-describedby=${wrong && !first ? `why-${encodeURIComponent(id)}` : undefined}
    onInput=${(event) => draft(id, event.target.value)} onFocus=${onFocus} onBlur=${() => document.hasFocus() && id !== promptCell() && setTimeout(() => (save(id), update()))}
    onKeyDown=${(event) => onKey(event, id)} onPaste=${(event) => onPaste(event, id)} />`;
}

export const Reason = ({ id, label }) =>
  reasons(id).length > 0 && html`<p class="reason" id=${`why-${encodeURIComponent(id)}`}><b>${label}:</b> ${reasons(id).join(" ")}</p>`;
