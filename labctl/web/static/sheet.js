// Bringing a sheet. One that cannot be read is shown as it was understood, so that its columns can be set right.
import { call, html, t } from "./common.js";
import { state, update } from "./state.js";

const UNIT_NAMES = { ratio: t("ratio"), "-dB": t("unit_down"), ohm: "Ω", deg: "°" };
let latest = 0;

function form({ file, options, understood, changed, earlier }) {
  const body = new FormData(), columns = {};
  // Every column of a table that the person has changed is sent as it is shown.
  for (const table of understood?.tables.filter(({ where }) => changed.has(where)) ?? []) {
    for (const { role, unit, address } of table.columns) (columns[unit ? `${role}:${unit}` : role] ??= []).push(address);
  }
  body.append("file", file);
  body.append("table", "1");
  body.append("earlier", earlier ?? "");
  body.append("options", JSON.stringify({ ...options, columns }));
  return body;
}

async function read(brought) {
  const turn = ++latest, body = form(brought);
  update({ brought: { ...brought, busy: true } });
  const [understood, reply] = await Promise.all([call("sheet/tables", body), call("sheet", body)]);
  if (turn !== latest) return;
  update({ brought: { ...brought, understood: understood.error ? brought.understood : understood, error: reply.error, name: reply.name, earlier: reply.name ?? brought.earlier, notes: reply.notes ?? [] } });
  location.hash = encodeURIComponent(reply.name ?? "");
}

export const bring = (file) => file && read({ file, options: {}, changed: new Set() });

function Column({ table, column, values }) {
  const { roles } = state.brought.understood, units = roles[column.role].units;
  const change = (key) => (event) => {
    column[key] = event.target.value;
    if (!roles[column.role].units.includes(column.unit)) column.unit = "";
    state.brought.changed.add(table.where);
    update();
  };
  const options = (names) => names.map((role) => html`<option value=${role}>${roles[role].name}</option>`);
  return html`<li><span><b>${column.heading || column.address.split("!").pop()}</b><small>${values}</small></span>
    <select aria-label=${`${t("sheet_role")}: ${column.heading}`} value=${column.role} onChange=${change("role")}>${options(column.likely)}
      <optgroup label=${t("other_roles")}>${options(Object.keys(roles).filter((role) => !column.likely.includes(role)))}</optgroup></select>
    ${units.length > 0 && html`<select aria-label=${`${t("sheet_unit")}: ${column.heading}`} value=${column.unit} onChange=${change("unit")}>
      <option value="">${t("unit_unknown")}</option>${units.map((unit) => html`<option value=${unit}>${UNIT_NAMES[unit] ?? unit}</option>`)}</select>`}</li>`;
}

export function Understood() {
  const { brought } = state, { file, error, busy, understood, options } = brought;
  const set = (key, value = (text) => text) => (event) => {
    options[key] = value(event.target.value);
    if (["tab", "cell_range"].includes(key)) brought.changed.clear();
  };
  const choice = (key, choices, value) => html`<label>${t(`sheet_${key}`)} <select id=${`sheet-${key}`} value=${options[key] ?? ""} onChange=${set(key, value)}>
    <option value="">${t("as_the_sheet")}</option>${choices.map(([each, name]) => html`<option value=${each}>${name}</option>`)}</select></label>`;
  const field = (key, like) => html`<label>${t(`sheet_${key}`)} <input id=${`sheet-${key}`} placeholder=${like} value=${options[key] ?? ""} onInput=${set(key)} /></label>`;
  if (busy) return html`<p class="card" role="status">${t("reading_sheet", { name: file.name })}</p>`;
  return html`<details class="card" id="understood" open=${!!error || brought.notes.length > 0}><summary><h2>${t(error ? "not_read" : "understood", { name: file.name })}</h2></summary>
    ${(error ? [error] : brought.notes).map((text) => html`<p class="reason" role="alert">${text}</p>`)}<p class="hint">${t(understood?.tables.length ? "understood_hint" : "no_table_hint")}</p>
    ${understood?.tables.map((table) => html`<h3>${table.where}</h3><ul class="columns">${table.columns.map((column, n) =>
      html`<${Column} table=${table} column=${column} values=${table.rows.map((row) => row[n]).filter(Boolean).slice(0, 3).join("; ")} />`)}</ul>`)}
    ${understood && html`<div class="fields">
      ${choice("scale", ["toward-generator", "toward-load"].map((each) => [each, t(`choice_${each}`)]), (text) => text || null)}
      ${understood.tabs.length > 1 && choice("tab", understood.tabs.map((tab) => [tab, tab]))}${field("cell_range", "A3:F20")}${field("z0", "50")}${field("frequency", "900")}
      ${choice("detector_exponent", [[2, t("law_square")], [1, t("law_linear")]], (text) => Number(text) || null)}</div>
      <button id="read-again" class="primary" onClick=${() => read(brought)}>${t("read_again")}</button>`}</details>`;
}
