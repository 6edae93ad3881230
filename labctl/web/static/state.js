// The open table, as the server last gave it, and the entries that are still on their way there.
// An entry stays in the browser's storage until the server has logged it, so a lost connection loses none.
import { call, given, kept, t } from "./common.js";

const POLL_MS = 1000, RUN_MS = 250, NEEDLE_MS = 80;

export const state = {};
const listeners = new Set();
const storageKey = (what, name = state.name) => `labctl ${what} ${given.root} ${name}`;
let sending = false, asked = 0, lastMark = 0;

export const listen = (listener) => listeners.add(listener);

export function update(changes = {}) {
  Object.assign(state, changes);
  if (state.name && changes.hands) kept("sessionStorage", storageKey("hands"), state.hands);
  for (const listener of listeners) listener();
}

// All the tabs of one table share its stored list, so each change starts from what is stored now.
function keepOutbox(added, sent = []) {
  const isNew = ([, , mark]) => ![...state.outbox, ...sent].some((each) => each[2] === mark);
  const others = (kept("localStorage", storageKey("outbox")) ?? []).filter(isNew);
  state.outbox = [...state.outbox.filter((each) => !sent.includes(each)), ...others, ...added].sort((a, b) => a[2] - b[2]);
  kept("localStorage", storageKey("outbox"), state.outbox);
}

// The name of a table, other than the open one, whose entries are still on this device.
export const unsentTable = () => [...(state.shelf?.items ?? []).map(({ name }) => name), "table"]
  .find((name) => name !== state.name && kept("localStorage", storageKey("outbox", name))?.length);

export function open(name) {
  Object.assign(state, { name, version: "", table: null, cells: {}, run: null, refused: {}, target: null, row: null, note: "", trouble: "", waiting: true });
  update({
    outbox: kept("localStorage", storageKey("outbox")) ?? [],
    drafts: kept("sessionStorage", storageKey("drafts")) ?? {},
    hands: kept("sessionStorage", storageKey("hands")),
  });
  return name ? refresh() : undefined;
}

export function draft(id, text) {
  if (text === undefined) delete state.drafts[id];
  else state.drafts[id] = text;
  kept("sessionStorage", storageKey("drafts"), state.drafts);
}

// What a cell holds, counting an entry that is still on its way.
export const held = (id) => state.outbox.findLast(([cell]) => cell === id)?.[1] ?? state.cells[id]?.text ?? "";

function take(reply) {
  if (reply.error) return { trouble: reply.error, offline: !!reply.offline };
  const changes = { trouble: "", offline: false, run: reply.run };
  if (!reply.table) return changes;
  const cells = { ...reply.table.settings };
  for (const row of reply.table.rows) {
    for (const [column, cell] of Object.entries(row.cells)) cells[cell.id] = { ...cell, column, row };
  }
  if (state.table?.kind === "hand" && state.table.rows.some((row) => !cells[row.cells.frequency.id])) changes.note = t("replanned");
  return { ...changes, version: reply.version, table: reply.table, cells };
}

export async function refresh() {
  if (state.outbox.length) return send();
  const turn = ++asked, { name } = state;
  const reply = await call("table", undefined, { name, since: state.version });
  if (turn !== asked || name !== state.name) return;
  const changes = take(reply);
  if (changes.table || Object.entries(changes).some(([key, value]) => JSON.stringify(value) !== JSON.stringify(state[key]))) update(changes);
}

export function enter(id, text) {
  delete state.refused[id];
  draft(id);
  state.note = "";
  keepOutbox([[id, text, (lastMark = Math.max(Date.now(), lastMark + 1, ...state.outbox.map((each) => each[2] + 1)))]]);
  send();
}

async function send() {
  if (sending || !state.outbox.length) return;
  const { name } = state, entries = state.outbox.slice(0, 100);
  sending = true;
  asked++;
  const reply = await call("cells", { name, entries: entries.map((each) => each.slice(0, 2)) });
  sending = false;
  if (name !== state.name) return;
  if (reply.malformed) {
    // Sending it again cannot help, and it must not hold up the entries behind it.
    const longest = entries.reduce((a, b) => (b[1].length > a[1].length ? b : a));
    keepOutbox([], [longest]);
    return update({ note: reply.error });
  }
  if (reply.error) return update(take(reply));
  const refused = Object.entries(reply.refused).map(([id, why]) => [id, { why, text: entries.findLast(([cell]) => cell === id)[1] }]);
  const changes = take(reply);
  keepOutbox([], entries);
  update({
    ...changes,
    note: [changes.note ?? state.note, reply.note, ...refused.filter(([id]) => !reply.table?.rows.some((row) => id.endsWith(row.id)) && !reply.table?.settings[id]).map(([, { text, why }]) => `${text.slice(0, 40)}: ${why}`)].join(" ").trim(),
    refused: { ...state.refused, ...Object.fromEntries(refused) },
    justRefused: refused[0]?.[0],
  });
  send();
}

// Asks something of a run, or of the bench, and shows why if it is refused.
export async function command(route, body = {}) {
  const { error } = await call(route, body);
  update({ note: error ?? "" });
  await refresh();
}

export async function keepFresh() {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, state.run?.needle ? NEEDLE_MS : state.run?.status === "running" ? RUN_MS : POLL_MS));
    if (state.name && (!document.hidden || state.outbox.length)) await refresh();
  }
}
