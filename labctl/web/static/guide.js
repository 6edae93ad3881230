// The one instruction in hand: what to do at the bench now, and the button that goes on.
import { CellInput, reasons, saveAndGoOn } from "./cell.js";
import { html, isNarrow, t } from "./common.js";
import { answer, commit, confirm, focusTarget, goTo, guards, hands, isRunning, nextCell, target, turnOf, typesInGuide } from "./flow.js";
import { command, draft, held, state, update } from "./state.js";
import { antennaTitle, columnName } from "./table.js";
import { useLayoutEffect } from "./vendor/hooks.js";

// A button that leaves the focus, and so a phone's keypad, where it is.
const Key = ({ onClick, children, ...more }) => html`<button type="button" onPointerDown=${(event) => event.preventDefault()} onClick=${onClick} ...${more}>${children}</button>`;
// Neither holding Enter down, nor typing on with the eyes on a sheet of paper, may confirm that RF is off.
let strayDigit = false;
function once(event) {
  if (/^\d$/.test(event.key)) strayDigit = true;
  if (event.repeat || (strayDigit && event.key === "Enter")) event.preventDefault();
  if (strayDigit && event.key === "Enter") (strayDigit = false), update({ note: t("confirm_first") });
}
const doubted = (row) => row.doubts.length + Object.values(row.cells).filter(({ id }) => reasons(id).length).length > 0;

const Frame = ({ kind = "", about, leads = [], text, warnings = [], children }) => html`<section id="guide" class=${kind} aria-label=${t("guide")}>
  <div class="words" aria-live="polite"><p class="about">${about}</p>
    ${leads.length > 0 && html`<p class="leads">${leads.join(" ")}</p>`}<p id="instruction">${text}</p>
    ${isNarrow() && state.note && html`<p id="note">${state.note}</p>`}${warnings.filter(Boolean).map((each) => html`<p class="reason">${each}</p>`)}</div>
  <div class="keys">${children}</div></section>`;

function Guard({ guard }) {
  const lastChance = guard.kind === "rf_off" && state.table.rows.some((row) => row.antenna === hands().mounted && doubted(row));
  const label = guard.kind === "mount" && state.table.practice ? "confirm_mount_it" : `confirm_${guard.kind}`;
  return html`<${Frame} kind="guard" about=${t("hand_work")} text=${guard.text} warnings=${[lastChance && t("last_chance")]}>
    <button id="confirm" class="primary" data-first data-guard=${guard.kind} onKeyDown=${once} onClick=${() => confirm(guard)}>${t(label)}</button><//>`;
}

function Scale({ id }) {
  const choose = (value) => () => (commit(id, value), goTo(nextCell(id)));
  // A choice has no default: Enter, pressed once too often, must not decide the scale's direction.
  return html`<${Frame} about=${`1.1 · ${t("settings_title")}`} text=${t("ask_scale")}><span tabindex="-1" data-first></span>
    ${["toward-generator", "toward-load"].map((each) => html`<button class="primary" data-choice=${each} onClick=${choose(each)}>${t(`choice_${each}`)}</button>`)}<//>`;
}

// What a phone's keypad lacks: a minus sign, and Enter.
function CellKeys({ id }) {
  const flip = () => {
    const text = state.drafts[id] ?? held(id);
    draft(id, /^[-−]/.test(text) ? text.slice(1) : `-${text}`);
    update();
  };
  return html`${["own_x", "offset"].includes(state.cells[id].column) && html`<${Key} onClick=${flip} aria-label=${t("sign")}>±<//>`}
    <${Key} id="next" class="primary" onClick=${() => saveAndGoOn(id)}>${t("next")}<//>`;
}

function Reading({ id }) {
  const { column, row } = state.cells[id], turn = !held(id) && turnOf(id), cell = state.cells[id];
  const values = { f: row?.cells.frequency.text, stub: row?.cells.stub.text, unit: state.table.unit };
  const opens = turn && (turn.cells[0] === id || hands().fresh), isShort = /^(stub|short)/.test(column);
  const { turns } = state.table, followsShort = !isShort && turns[turns.indexOf(turn) - 1]?.cells.includes(row?.cells.short_min?.id);
  const leads = opens ? [hands().fresh && t("do_rf_on"), t(column === "stub" ? "lead_frequency" : !values.stub ? "lead_unpeaked" : followsShort ? "lead_same" : "lead_again", values)].filter(Boolean) : [];
  const what = row ? `${isShort ? t("antenna_short") : antennaTitle(row)} · ${values.f} MHz` : cell.antenna ? antennaTitle(cell) : t("settings_title");
  const asked = t(`ask_${column.replace(/^(short|load)_(?!kind)/, "")}`, values);
  const change = `${t("ask_change", { column: columnName(column) })} ${row?.impedance ? t("ask_afresh") : ""}`;
  return html`<${Frame} about=${`${(turn || turnOf(id))?.item ?? (row ? "1.6" : "1.1")} · ${what}`} leads=${leads}
      text=${held(id) && row && !/^(frequency|own_)/.test(column) ? change : asked} warnings=${isNarrow() ? reasons(id) : []}>
    ${typesInGuide() && html`<${CellInput} key=${id} id=${id} label=${asked} first />`}
    <${CellKeys} id=${id} /><//>`;
}

function Prompt({ run }) {
  const { prompt } = run, typed = prompt?.kind === "number" || prompt?.takes_frequency;
  useLayoutEffect(() => void (prompt && !document.activeElement.closest("#work, #bench") && focusTarget()), [prompt?.number]);
  const key = `answer ${prompt?.number}`, submit = (event) => (event.preventDefault(), answer(typed ? (state.drafts[key] ?? "") : ""));
  const about = [run.step, prompt?.about, `${run.counts[0]} / ${run.counts[1]}`].filter(Boolean).join(" · ");
  return html`<${Frame} kind=${prompt?.kind === "confirm" ? "guard" : ""} about=${about} text=${prompt?.text ?? t("measuring")} warnings=${[prompt?.problem, ...run.warnings]}>
    ${prompt && html`<form id="answer" data-number=${prompt.number} key=${prompt.number} onSubmit=${submit} autocomplete="off">
      ${typed && html`<label><input data-first inputmode="decimal" maxlength="40" aria-labelledby="instruction" value=${state.drafts[key] ?? ""} onInput=${(event) => draft(key, event.target.value)} /> ${prompt.unit ?? "MHz"}</label>`}
      ${prompt.kind === "choice"
        ? html`<span tabindex="-1" data-first></span>${["y", "n"].map((each) => html`<button type="button" class="primary" onClick=${() => answer(each)}>${t(each === "y" ? "yes" : "no")}</button>`)}`
        : html`<button class="primary" data-first=${!typed || undefined} onKeyDown=${once}>${t(prompt.kind === "number" ? "next" : "confirm_do")}</button>`}
      ${prompt.can_correct && html`<button type="button" onClick=${() => answer("undo")}>${t("undo")}</button>`}
      ${prompt.can_skip && html`<button type="button" onClick=${() => answer("skip")}>${t("skip")}</button>`}</form>`}
    <button id="stop" class="danger" onClick=${() => command("stop")}>${t("stop")}</button><//>`;
}

function AtRest({ id }) {
  const onPhone = id && isNarrow(), keys = onPhone && html`<${CellKeys} id=${id} />`, own = onPhone ? reasons(id) : [];
  const { complete, kind, rows, warnings, source, far } = state.table, count = rows.filter(doubted).length, error = state.run?.error;
  if (!complete && kind === "run") {
    return html`<${Frame} text=${t("stopped")} warnings=${[error, ...own, ...(state.run?.warnings ?? [])]}>
      <button id="resume" class="primary" data-first onClick=${() => command("resume", { name: state.name })}>${t("resume")}</button>${keys}<//>`;
  }
  if (!complete) return html`<${Frame} about=${source} text=${t(state.outbox.length ? "sending" : "not_whole")} warnings=${own}><span tabindex="-1" data-first></span>${keys}<//>`;
  const text = count ? t(count > 1 ? "many_doubts" : "one_doubt", { count }) : t(warnings.length ? "see_warnings" : far ? "far" : "whole");
  return html`<${Frame} kind=${count || warnings.length || far ? "" : "whole"} about=${source} text=${text} warnings=${[error, ...own]}>
    <a id="to-report" class="button primary" data-first href=${`#${encodeURIComponent(state.name)}/report`}>${t("to_report")}</a>${keys}<//>`;
}

export function Guide() {
  if (isRunning()) return html`<${Prompt} run=${state.run} />`;
  const [guard] = guards(), id = target();
  if (guard) return html`<${Guard} guard=${guard} />`;
  const isLed = id && (state.table.kind === "hand" || state.cells[id].column.startsWith("own_"));
  return !isLed ? html`<${AtRest} id=${id} />` : id === "scale@0@" ? html`<${Scale} id=${id} />` : html`<${Reading} id=${id} />`;
}
