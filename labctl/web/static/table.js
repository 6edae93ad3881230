// Table 1.6 of the handout, and item 1.1 above it.
import { CellInput, Reason, reasons } from "./cell.js";
import { Marker } from "./charts.js";
import { html, t } from "./common.js";
import { chosenRow, commit, goTo, isRunning, nextCell, promptCell, target } from "./flow.js";
import { command, held, state, update } from "./state.js";

const TYPED = ["frequency", "stub", "short_min", "short_db", "short_ratio", "load_min", "load_db", "load_ratio"];
const CHOICES = { scale: ["toward-generator", "toward-load"], short_kind: ["foil", "connector", "cap"] };
export const columnName = (column) => t(`column_${column}`, { unit: state.table.unit });
export const antennaTitle = ({ antenna, title }) => t(`antenna_${antenna}`) || title;

function Cell({ row, column }) {
  const cell = row.cells[column];
  if (!cell) return html`<td class=${column}></td>`;
  const label = `${columnName(column)}, ${row.title}, ${row.cells.frequency.text} MHz`;
  const isOpen = cell.id === promptCell() || (cell.open && (!isRunning() || cell.text));
  return html`<td class="${column} ${reasons(cell.id).length ? "doubt" : ""}">
    ${isOpen ? html`<${CellInput} id=${cell.id} label=${label} />` : html`<span>${cell.text}</span>`}</td>`;
}

// Empties a standing wave's cells, so that the guide leads back to it, with the hand work that this takes.
function erase(row, end) {
  const cells = [row.cells[`${end}_min`].id, row.cells[`${end}_db`].id], values = cells.map(held).join("; ");
  for (const id of cells) commit(id, "");
  goTo(cells[0]);
  update({ note: t("erased", { values }) });
}

function Actions({ row }) {
  const { kind } = state.table, skip = row.cells.skip, skipped = row.state === "skipped", byHand = kind === "hand" && !isRunning();
  const again = (antenna) => () => (byHand ? erase(row, antenna === "short" ? "short" : "load") : command("again", { name: state.name, antenna, frequency: row.planned }));
  if (byHand) {
    const toggle = () => (commit(skip.id, skipped ? "" : "yes"), update({ target: null, row: null, waiting: true }));
    if (skip.open) return html`<button class="quiet" onClick=${toggle}>${t(skipped ? "take_now" : "skip")}</button>`;
  }
  if (kind === "sheet" || row !== chosenRow()) return null;
  return html`<button class="quiet" onClick=${again(row.antenna)}>${t(row.impedance ? "again" : "take_now")}</button>
    ${row.impedance && html`<button class="quiet" onClick=${again("short")}>${t("again_short")}</button>`}`;
}

function OwnAnswer({ row }) {
  const { own_r: r, own_x: x } = row.cells, part = (cell, name) =>
    html`<label>${name} ${cell.open ? html`<${CellInput} id=${cell.id} label=${`${t("own_z")}, ${name}, ${row.title}, ${row.cells.frequency.text} MHz`} />` : cell.text}</label>`;
  return html`<div class="own"><b>${t("own_z")}</b> ${part(r, "R")} ${part(x, "X")}
    ${row.verdict && html`<span class=${row.verdict.right ? "right" : "reason"}>${row.verdict.text}</span>`}</div>
    <${Reason} id=${r.id} label="R" /><${Reason} id=${x.id} label="X" />`;
}

function Row({ row, chosen }) {
  const [frequency, ...readings] = TYPED.map((column) => html`<${Cell} row=${row} column=${column} />`);
  const own = state.table.own && (row.withheld || row.verdict), doubted = TYPED.filter((column) => reasons(row.cells[column]?.id).length);
  const result = row.impedance ?? (row.state && t(row.state === "again" ? "to_repeat" : "skipped"));
  return html`<tr class="point ${row.state}" aria-current=${chosen} data-row=${row.id} onClick=${() => state.row !== row.id && update({ row: row.id })}>
      ${frequency}<td class="wavelength">${row.wavelength}</td>${readings}
      <td class="corrected" data-title=${t("corrected")}>${row.corrected}</td>
      <td class="impedance ${row.doubts.length ? "doubt" : ""}">${row.impedance ? html`<button class="z" aria-label=${`Z = ${result} Ω. ${t("show_row")}`}>${result}</button>` : html`<i>${result}</i>`}</td>
      <td class="actions"><${Actions} row=${row} /></td></tr>
    ${(own || doubted.length > 0 || row.doubts.length > 0) && html`<tr class="beside"><td colspan="12">
      ${doubted.map((column) => html`<${Reason} id=${row.cells[column].id} label=${columnName(column)} />`)}
      ${row.doubts.map((text) => html`<p class="reason"><b>Z:</b> ${text}</p>`)}${own && html`<${OwnAnswer} row=${row} />`}</td></tr>`}`;
}

export function Table() {
  const { rows, unit, planned, thinned } = state.table, chosen = chosenRow();
  const groups = [...new Set(rows.map((row) => row.antenna))].map((name) => rows.filter((row) => row.antenna === name));
  const head = (key, more, span = { rowspan: 2 }) => html`<th scope="col" ...${span}>${t(key)}<small>${more}</small></th>`;
  const pair = ["dB", t("ratio")].map((each) => html`<th scope="col"><small>${each}</small></th>`);
  return html`<section class="card sheet" id="table" aria-labelledby="table-title">
    <h2 id="table-title"><span class="item">1.6</span> ${t("table_title")}</h2>
    <table><thead>
      <tr>${head("f", "MHz")}${head("wavelength", "cm")}${head("stub", unit)}${head("short_min", unit)}${head("short_vswr", "", { colspan: 2 })}
        ${head("load_min", unit)}${head("load_vswr", "", { colspan: 2 })}${head("corrected", t("ratio"))}${head("z", "Ω")}<td rowspan="2"></td></tr>
      <tr>${pair}${pair}</tr></thead>
    ${groups.map((own) => html`<tbody key=${own[0].antenna}>
      <tr class="antenna"><th scope="rowgroup" colspan="12"><${Marker} antenna=${own[0].antenna} /> ${antennaTitle(own[0])}</th></tr>
      <tr class="brief" aria-hidden="true">${[["f", "MHz"], ["stub", unit], ["short_min", unit], ["short_vswr", "dB"], ["brief_load_min", unit], ["brief_load_vswr", "dB"]].map(([key, more]) => html`<td>${t(key)}<small>${more}</small></td>`)}</tr>
      ${own.map((row) => html`<${Row} key=${row.id} row=${row} chosen=${row === chosen} />`)}</tbody>`)}</table>
    ${!planned && html`<p class="empty">${t("no_rows")}</p>`}${thinned && html`<p class="hint">${thinned}</p>`}
    ${planned && html`<p class="hint wide-only">${t(state.table.kind === "sheet" ? "sheet_hint" : "table_hint")}</p>`}</section>`;
}

function Setting({ cell, calibrations }) {
  const { id, column } = cell, label = t(`setting_${column}`);
  const choices = column === "calibration" ? [...new Set([...calibrations, cell.text])].filter(Boolean) : CHOICES[column];
  const choose = (event) => (commit(id, event.target.value), column === "scale" ? goTo(nextCell(id)) : update());
  const field = !cell.open ? html`<b>${t(`choice_${cell.text}`) || cell.text || "–"}</b>`
    : !choices ? html`<${CellInput} id=${id} label=${label} placeholder=${t(`like_${column}`)} />`
    : html`<select data-cell=${id} class=${id === target() ? "next" : ""} value=${held(id)} onChange=${choose}>
        <option value="" disabled=${column === "scale" && state.table.kind !== "sheet"}>${t(`unset_${column}`)}</option>
        ${choices.map((each) => html`<option value=${each}>${t(`choice_${each}`) || each}</option>`)}</select>`;
  return choices?.length === 0 ? null : html`<label class=${column}>${label} ${field}</label>`;
}

export function Settings({ calibrations }) {
  const all = Object.values(state.table.settings), of = (column, antenna) => all.find((each) => each.column === column && each.antenna === antenna);
  const rods = all.filter(({ column }) => column === "height"), others = all.filter(({ antenna }) => !antenna);
  const label = (cell) => `${cell.antenna ? `${antennaTitle(cell)}, ` : ""}${t(`setting_${cell.column}`)}`;
  const isOpen = !state.table.planned || target() in state.table.settings || all.some(({ id }) => reasons(id).length);
  const brief = rods.filter((rod) => rod.text).map((rod) => `${rod.title} ${rod.text} × ${of("diameter", rod.antenna).text} mm`);
  return html`<details class="card" id="settings" open=${isOpen}>
    <summary><h2><span class="item">1.1</span> ${t("settings_title")}</h2> <span class="hint">${brief.join(" · ")}</span></summary>
    ${rods.length > 0 && html`<div class="rods"><span></span><span>${t("setting_height")}</span><span>${t("setting_diameter")}</span><span></span>
      ${rods.map((rod) => {
        const skip = of("skip", rod.antenna), omit = () => (commit(skip.id, "yes"), update({ target: null, waiting: true }));
        return html`<span><${Marker} antenna=${rod.antenna} /> ${antennaTitle(rod)}</span>
          ${[rod, of("diameter", rod.antenna)].map((cell) => html`<${CellInput} id=${cell.id} label=${label(cell)} />`)}
          <span>${skip && !rod.text && (skip.text ? html`<i>${t("skipped")}</i>` : html`<button class="quiet" onClick=${omit}>${t("skip")}</button>`)}</span>`;
      })}</div>`}
    ${all.map((cell) => html`<${Reason} id=${cell.id} label=${label(cell)} />`)}
    <div class="fields">${others.map((cell) => html`<${Setting} cell=${cell} calibrations=${calibrations} />`)}</div></details>`;
}
