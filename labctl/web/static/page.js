// The page: its first screen, the table beside the bench and the charts, and the summary.
import { Magnitude, Resonances, Smith } from "./charts.js";
import { Languages, call, given, html, isNarrow, t } from "./common.js";
import { chosenRow, goTo, isRunning, nextCell, target, turnOf } from "./flow.js";
import { Guide } from "./guide.js";
import { Home } from "./home.js";
import { BenchCard } from "./practice.js";
import { Understood, bring } from "./sheet.js";
import { held, keepFresh, listen, open, state, unsentTable, update } from "./state.js";
import { Summary } from "./summary.js";
import { Settings, Table, antennaTitle } from "./table.js";
import { render } from "./vendor/preact.js";

const HELP = ["stub", "minimum", "vswr", "impedance", "q", "typing", "practice"];
const FOLLOW_MS = 3000;
const tableLink = (more = "") => `#${encodeURIComponent(state.name)}${more}`;

// The handout's items, each ticked once its cells are filled.
function Items() {
  const { turns, planned, kind } = state.table, now = state.view === "report" ? "report" : (turnOf(target())?.item ?? (planned ? "" : "1.1"));
  const cells = (item) => turns.filter((turn) => turn.item === item).flatMap((turn) => turn.cells.slice(-2));
  const isDone = (item) => (item === "1.1" ? planned : cells(item).every((id) => held(id) || state.cells[id]?.row.waves?.load || state.cells[id]?.row.state));
  const go = (item) => () => setTimeout(() => goTo(item === "1.1" ? Object.keys(state.table.settings)[0] : (cells(item).find((id) => !held(id)) ?? cells(item)[0])));
  const items = kind === "sheet" ? [] : ["1.1", ...new Set(turns.map((turn) => turn.item))];
  return html`<nav aria-label=${t("items")}>${items.map((item) => html`<a href=${tableLink()} aria-current=${item === now && "step"} onClick=${go(item)}>${isDone(item) && "✓ "}${item} ${t(`item_${item.replace(".", "_")}`)}</a>`)}
    ${kind === "sheet" && html`<a href=${tableLink()} aria-current=${state.view !== "report" && "step"}>${t("table")}</a>`}
    <a id="report-item" href=${tableLink("/report")} aria-current=${now === "report" && "step"}>${t("report")}</a></nav>`;
}

function Header() {
  const { table } = state, group = table?.settings["group@0@"]?.text || given.group;
  return html`<header><a class="name" href="#">labctl</a>${table ? html`<${Items} />` : html`<span class="subject">${t("title")}</span>`}
    <span class="aside">${group && html`<b class="group">${group}</b>`}${(table?.simulated || (!table && given.simulated)) && html`<b id="badge">${t("simulated")}</b>`}
      <button class="quiet" id="help" onClick=${() => document.getElementById("help-text").showModal()}>${t("help")}</button><${Languages} /></span>
    <dialog id="help-text" aria-labelledby="help-title"><form method="dialog"><h2 id="help-title">${t("help_title")}</h2><button>${t("close")}</button></form>
      <div tabindex="0">${HELP.map((topic) => html`<h3>${t(`help_${topic}_title`)}</h3><p>${t(`help_${topic}`)}</p>`)}</div></dialog></header>`;
}

function Bench() {
  const { rows, antennas, warnings, given: settings, practice } = state.table, inHand = chosenRow();
  // While a row is being measured, the charts keep to the one before it.
  const row = inHand?.chart ? inHand : rows.slice(0, rows.indexOf(inHand)).findLast(({ chart }) => chart);
  const plotted = { rows, antennas, chosen: row, choose: ({ id }) => update({ row: id }) };
  return html`<main id="desk" class=${practice ? "practice" : ""}><h1 class="unseen">${t("title")}</h1>
    <div id="top"><${Guide} />${state.note && !isNarrow() && html`<p id="note" role="status">${state.note}</p>`}<${BenchCard} /></div>
    <div id="work">${state.brought?.name === state.name && html`<${Understood} />`}
      ${settings.length + warnings.length > 0 && html`<section class="card" id="remarks" aria-label=${t("remarks")}>
        ${settings.map((text) => html`<p class="given">${text}</p>`)}${warnings.map((text) => html`<p class="reason">${text}</p>`)}</section>`}
      <${Settings} calibrations=${state.shelf?.calibrations ?? []} /><${Table} /></div>
    <aside id="side" aria-label=${t("charts")} tabindex="0"><div id="resonances" class="card ${antennas.some((each) => each.f0) ? "" : "unknown"}" hidden=${!antennas.some((each) => each.sweeps)}><${Resonances} antennas=${antennas} /></div>
      <section class="card"><h2><span class="item">1.8</span> ${t("smith")}</h2> <small>${row && `${row.title}, ${row.cells.frequency.text} MHz`}</small><${Smith} ...${plotted} /></section>
      <section class="card"><h2><span class="item">1.7</span> ${t("magnitude")}</h2><${Magnitude} ...${plotted} />
        ${antennas.map((each) => each.remark && each.f0 && html`<p class="hint">${each.title}: ${each.remark}</p>`)}</section>
      ${row?.working && html`<section class="card" id="working"><h2>${antennaTitle(row)}, ${row.cells.frequency.text} MHz</h2><ol>${row.working.map((line) => html`<li>${line}</li>`)}</ol></section>`}</aside></main>`;
}

function Page() {
  const unsent = unsentTable(), waiting = state.outbox.length, trouble = state.offline && waiting ? t("offline_kept", { count: waiting }) : state.trouble || (!state.table && state.run?.error);
  const body = !state.name ? html`<${Home} />` : !state.table ? html`<main><p class="empty">${!trouble && t("opening")}</p></main>` : state.view === "report" ? html`<${Summary} />` : html`<${Bench} />`;
  return html`<${Header} />${trouble && html`<p id="trouble" role="alert">${trouble}</p>`}
    ${unsent && !trouble && html`<p id="trouble" role="alert"><a href=${`#${encodeURIComponent(unsent)}`}>${t("unsent")}</a></p>`}${body}`;
}

// The focus goes back to an entry that was refused, or on to a cell that did not exist until the server answered.
function followUp() {
  const { justRefused, waiting, target: id } = state, untouched = state.drafts[id] === undefined;
  if (!state.table || state.view || !(justRefused || (waiting && !state.outbox.length))) return;
  Object.assign(state, { justRefused: null, waiting: false });
  if (justRefused && untouched && state.cells[justRefused]?.column !== "skip") goTo(justRefused);
  else if (!justRefused && !id && !isRunning()) goTo(nextCell());
}

// When another phone fills the cell in hand, typing replaces its text. If nobody types, this page follows.
let wasEmpty = null;
function followOthers() {
  const id = state.table?.kind === "hand" && !state.view && state.target, isIdle = () => state.target === id && state.drafts[id] === undefined;
  if (id && id === wasEmpty && held(id) && !state.outbox.length && isIdle()) {
    if (document.activeElement.dataset.cell === id) document.activeElement.select?.();
    setTimeout(() => isIdle() && !document.activeElement.closest("dialog") && goTo(nextCell(id)), FOLLOW_MS);
  }
  wasEmpty = id && !held(id) ? id : null;
}

async function route() {
  const [name, view] = location.hash.slice(1).split("/").map(decodeURIComponent);
  state.view = view;
  call("shelf").then((shelf) => shelf.error || update({ shelf }));
  scrollTo(0, 0);
  if (name === state.name) update({ waiting: true });
  else await open(name);
}

// The guide stays just above a phone's keypad, and a cell is never scrolled under what stays on the screen.
function fit() {
  const style = document.documentElement.style, view = window.visualViewport, height = (id) => `${document.getElementById(id)?.offsetHeight ?? 0}px`;
  style.setProperty("--keypad", `${Math.max(innerHeight - view.height - view.offsetTop, 0)}px`);
  for (const id of ["top", "guide", "bench"]) style.setProperty(`--${id}`, height(id));
}

listen(() => (render(html`<${Page} />`, document.getElementById("app")), isNarrow() && fit(), followUp(), followOthers()));
new ResizeObserver(() => requestAnimationFrame(fit)).observe(document.body);
for (const event of ["resize", "scroll"]) window.visualViewport.addEventListener(event, fit);
addEventListener("hashchange", route);
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => event.dataTransfer.files.length && (event.preventDefault(), bring(event.dataTransfer.files[0])));
if (!location.hash && given.running) history.replaceState(null, "", `#${encodeURIComponent(given.running)}`);
await route();
keepFresh();
