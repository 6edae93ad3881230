// A sheet that is dropped on the page: its report, and its tables as they were understood.
import { $, call, dimensions, element, reportLink, texts, wordLink } from "./common.js";

const LARGEST_UPLOAD = 10 * 2 ** 20;
const UNIT_NAMES = { ratio: texts.unit_ratio, "-dB": texts.unit_down, ohm: "Ω", deg: "°" };

let file = null;
let tables = [];
// The tables that the person has changed, by place. Every column of such a table is sent as it is shown.
let changed = new Set();
let latest = 0;

function picks() {
  const columns = {};
  for (const table of tables.filter(({ where }) => changed.has(where))) {
    for (const { role, unit, address } of table.columns) (columns[unit ? `${role}:${unit}` : role] ??= []).push(address);
  }
  return columns;
}

function form() {
  const body = new FormData();
  const options = {
    dimensions: dimensions(),
    spacing: $("spacing").value,
    plane: $("plane").value,
    calibration: $("calibration").value,
    scale: $("scale").value || null,
    columns: picks(),
    tab: $("sheet-tab").value,
    cell_range: $("sheet-range").value,
    z0: $("sheet-z0").value,
    detector_exponent: Number($("sheet-law").value) || null,
  };
  body.append("file", file);
  body.append("options", JSON.stringify(options));
  return body;
}

function result(content, className = "") {
  $("sheet-result").className = className;
  $("sheet-result").replaceChildren(content);
}

function fill(select, choices, value) {
  select.replaceChildren(...choices.map(([each, name]) => element("option", { value: each }, name)));
  select.value = value;
}

function columnRow(table, column, index, roles) {
  const [role, unit] = [texts.sheet_role, texts.sheet_unit].map((name) =>
    element("select", { ariaLabel: `${name}: ${column.heading}` }),
  );
  const values = table.rows.map((row) => row[index]).filter(Boolean).join("; ");
  const cells = [role, unit, values].map((each) => element("td", {}, each));
  const row = element("tr", {}, element("th", { scope: "row" }, column.heading || column.address.split("!").pop()), ...cells);
  const draw = () => {
    const units = roles[column.role].units;
    if (!units.includes(column.unit)) column.unit = "";
    fill(unit, [["", texts.unit_unknown], ...units.map((each) => [each, UNIT_NAMES[each] ?? each])], column.unit);
    unit.hidden = !units.length;
    row.className = column.role === "ignore" ? "unused" : "";
  };
  fill(role, Object.entries(roles).map(([each, { name }]) => [each, name]), column.role);
  role.onchange = unit.onchange = () => {
    Object.assign(column, { role: role.value, unit: unit.value });
    changed.add(table.where);
    result(texts.sheet_changed, "hint");
    draw();
  };
  draw();
  return row;
}

function showUnderstood(reply) {
  tables = reply.tables;
  const drawn = tables.map((table) => {
    const rows = table.columns.map((column, index) => columnRow(table, column, index, reply.roles));
    return element("table", {}, element("caption", {}, `${table.where} (${table.total} ${texts.sheet_rows})`), ...rows);
  });
  $("sheet-tables").replaceChildren(...drawn);
  for (const name of ["notes", "warnings"]) $(`sheet-${name}`).replaceChildren(...reply[name].map((text) => element("li", {}, text)));
  fill($("sheet-tab"), [["", texts.every_tab], ...reply.tabs.map((tab) => [tab, tab])], $("sheet-tab").value);
  $("sheet-tab").parentElement.hidden = reply.tabs.length < 2;
  $("understood").hidden = !tables.length && !reply.tabs.length && !$("sheet-range").value;
}

async function read() {
  const turn = ++latest;
  if (file.size > LARGEST_UPLOAD) return result(texts.too_large, "problem");
  result(texts.working);
  const body = form();
  const understood = await call("sheet/tables", body);
  if (turn !== latest) return;
  if (!understood.error) showUnderstood(understood);
  const reply = await call("sheet", body);
  if (turn !== latest) return;
  if (reply.error) result(reply.error, "problem");
  else result(element("span", { className: "row" }, reportLink(reply.name, `${texts.open_report}: ${file.name}`), wordLink(reply.name)));
}

function forgetPicks() {
  changed = new Set();
}

function upload(chosen) {
  if (!chosen) return;
  file = chosen;
  forgetPicks();
  for (const name of ["tab", "range", "z0", "law"]) $(`sheet-${name}`).value = "";
  $("understood").hidden = true;
  $("file").value = "";
  read();
}

$("read-again").onclick = read;
$("sheet-tab").onchange = $("sheet-range").onchange = forgetPicks;
$("choose").onclick = () => $("file").click();
$("file").onchange = () => upload($("file").files[0]);
document.ondragover = (event) => {
  event.preventDefault();
  $("sheet").classList.add("over");
};
document.ondragleave = () => $("sheet").classList.remove("over");
document.ondrop = (event) => {
  event.preventDefault();
  $("sheet").classList.remove("over");
  upload(event.dataTransfer.files[0]);
};
