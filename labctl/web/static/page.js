// The server holds all the state; this shows it, and sends back what the person does.
import { $, call, dimensions, element, reportAddress, reportLink, show, texts, wordAddress, wordLink } from "./common.js";
import "./sheet.js";
import { showTyped } from "./typed.js";
import { showPanel } from "./panel.js";
import { colourOf, drawSmith, drawWave } from "./plots.js";

const POLL_MS = 250;
const NEEDLE_MS = 80;
const shown = {};
let state = {};
let asked = 0;
let heard = 0;

// Redrawing only what has changed keeps the focus, and what is being typed.
function whenChanged(name, value, draw) {
  const text = JSON.stringify(value);
  if (shown[name] !== text) draw(value);
  shown[name] = text;
}

async function send(route, body) {
  const { error } = await call(route, body);
  show("notice", error);
  if (error) $("notice").scrollIntoView({ block: "nearest" });
  await refresh();
}

async function refresh() {
  const turn = ++asked;
  const next = await call("state");
  if (turn < heard) return;
  heard = turn;
  if (!next.status) return show("notice", next.error);
  if ($("notice").textContent === texts.offline) show("notice", null);
  state = next;
  render();
}

function render() {
  const running = state.status === "running";
  const exists = state.sessions.includes(state.name);
  for (const id of ["setup", "sheet", "shelf"]) $(id).hidden = running;
  $("run").hidden = state.status === "idle";
  $("run").dataset.status = state.status;
  $("stop").hidden = !running;
  $("resume").hidden = running || state.status === "finished" || !exists;
  $("report").hidden = $("word").hidden = !exists;
  $("word").href = wordAddress(state.name);
  $("badge").hidden = !state.simulated;
  $("report").href = reportAddress(state.name);
  $("step").textContent = state.step ?? "";
  const [done, total] = state.counts;
  Object.assign($("progress"), { max: total || 1, value: done });
  $("count").textContent = `${done} / ${total} ${texts.waves}`;
  show("instruction", state.prompt?.text ?? texts[state.status]);
  show("about", state.prompt?.about);
  $("or-frequency").hidden = !state.prompt?.takes_frequency;
  $("help").hidden = !running;
  showNeedle(state.needle);
  show("problem", state.prompt?.problem ?? state.error);
  whenChanged("prompt", state.prompt, showPrompt);
  whenChanged("said", state.said, showMessages);
  whenChanged("wave", state.wave, drawWave);
  whenChanged("points", state.points, showPoints);
  whenChanged("typed", state.typed, (lines) => showTyped(lines, (number, text) => send("edit", { number, text })));
  whenChanged("calibrations", state.calibrations, showCalibrations);
  whenChanged("sessions", state.sessions, showSessions);
  showPanel(state.panel);
}

function showPrompt(prompt) {
  $("answer").hidden = !prompt;
  if (!prompt) return;
  $("answer").dataset.number = prompt.number;
  $("entry").hidden = $("unit").hidden = prompt.kind !== "number" && !prompt.takes_frequency;
  $("yes").hidden = $("no").hidden = prompt.kind !== "choice";
  $("ok").hidden = prompt.kind === "choice";
  $("ok").textContent = prompt.kind === "number" ? texts.ok : texts.done;
  $("correct").hidden = !prompt.can_correct;
  $("skip").hidden = !prompt.can_skip;
  $("unit").textContent = prompt.unit ?? "MHz";
  const draft = JSON.parse(localStorage.getItem("draft") ?? "{}");
  $("entry").value = draft.key === `${state.name} ${prompt.number}` ? draft.text : "";
  // A choice has no default: Enter, pressed once too often, must not decide the scale's direction.
  if (!$("typed").contains(document.activeElement)) $($("entry").hidden ? { confirm: "ok", choice: "answer" }[prompt.kind] : "entry").focus();
}

function showMessages(said) {
  const item = ({ text, warning }) => element("li", { className: warning ? "warning" : "" }, text);
  $("messages").hidden = !said.length;
  $("said").replaceChildren(...said.map(item));
  $("said").scrollTop = $("said").scrollHeight;
  $("warnings").replaceChildren(...said.slice(said.findLastIndex((each) => !each.warning) + 1).slice(-4).map(item));
}

function showPoints(points) {
  drawSmith(points);
  const rows = points.flatMap(({ antenna, frequency, cells, flags }) => {
    const again = (label, name) => element("button", { onclick: () => send("again", { antenna: name, frequency }) }, label);
    const row = element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
    const titles = [...$("points").parentNode.tHead.rows[0].cells].map((cell) => cell.textContent);
    row.firstChild.className = `key ${colourOf(antenna, points)}`;
    row.append(element("td", {}, again(texts.again_load, antenna), again(texts.again_short, "short")));
    [...row.cells].forEach((cell, index) => (cell.dataset.title = titles[index]));
    return [row, ...flags.map((flag) => element("tr", {}, element("td", { colSpan: 8, className: "flag" }, flag)))];
  });
  $("points").replaceChildren(...rows);
}

function showNeedle(needle) {
  $("live").hidden = !needle;
  if (!needle) return;
  $("live-bar").value = needle.share;
  $("live-reading").textContent = needle.text;
}

function showCalibrations(names) {
  const chosen = $("calibration").value;
  $("calibration").replaceChildren(new Option(texts.no_calibration, ""), ...names.map((name) => new Option(name, name, false, name === chosen)));
}

function showSessions(names) {
  const items = names.map((name) => {
    const resume = element("button", { onclick: () => send("resume", { name }) }, texts.resume);
    return element("li", {}, element("span", {}, name), reportLink(name, texts.report), wordLink(name), resume);
  });
  $("sessions").replaceChildren(...(items.length ? items : [element("li", { className: "hint" }, texts.no_sessions)]));
}

function answer(text) {
  if (state.prompt) send("answer", { number: state.prompt.number, text });
}

const values = (...ids) => Object.fromEntries(ids.map((id) => [id, $(id).value]));

$("start").onsubmit = (event) => {
  event.preventDefault();
  const practice = event.submitter?.id === "rehearse";
  const frequencies = { thin: $("thin-frequencies").value, thick: $("thick-frequencies").value };
  const fields = values("method", "order", "steps", "spacing", "plane", "calibration");
  send("start", { dimensions: dimensions(), ...fields, frequencies, clip: $("clip").checked, practice });
};
$("calibrate").onsubmit = (event) => {
  event.preventDefault();
  const practice = event.submitter?.id === "rehearse-calibration";
  send("calibrate", { ...values("method", "order", "standards"), frequencies: $("standard-frequencies").value, practice });
};
$("answer").tabIndex = -1;
$("answer").onsubmit = (event) => {
  event.preventDefault();
  answer($("entry").hidden ? "" : $("entry").value);
};
$("answer").onkeydown = (event) => {
  const choices = state.prompt?.kind === "choice" ? { y: "y", n: "n", [texts.yes_key]: "y", [texts.no_key]: "n" } : {};
  const text = event.key === "ArrowUp" && state.prompt?.can_correct ? "undo" : choices[event.key.toLowerCase()];
  if (text || event.repeat && event.key === "Enter") event.preventDefault();
  if (text && !event.repeat) answer(text);
};
$("entry").oninput = () =>
  localStorage.setItem("draft", JSON.stringify({ key: `${state.name} ${state.prompt?.number}`, text: $("entry").value }));
$("yes").onclick = () => answer("y");
$("no").onclick = () => answer("n");
$("correct").onclick = () => answer("undo");
$("skip").onclick = () => answer("skip");
$("stop").onclick = () => send("stop", {});
$("resume").onclick = () => send("resume", { name: state.name });
for (const input of $("start").querySelectorAll("input:not([type=checkbox])")) {
  input.value = sessionStorage.getItem(input.id) ?? "";
  input.oninput = () => sessionStorage.setItem(input.id, input.value);
}

for (;;) {
  await refresh();
  await new Promise((resolve) => setTimeout(resolve, state.needle ? NEEDLE_MS : POLL_MS));
}
