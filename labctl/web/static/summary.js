// The end: what was found, with the report beside it.
import { Magnitude, Resonances, Smith } from "./charts.js";
import { call, html, reportAddress, t } from "./common.js";
import { enter, state } from "./state.js";
import { useEffect, useState } from "./vendor/hooks.js";

// The report has no script of its own. What is typed in its boxes goes out with the table's entries, and as safely.
function keepWords(report) {
  const timers = new Map(), send = (box) => timers.has(box) && (clearTimeout(timers.get(box)), timers.delete(box), enter(`words@0@${box.dataset.own}`, box.innerText));
  report.querySelector("p.hint")?.remove();
  report.addEventListener("input", ({ target: box }) => {
    clearTimeout(timers.get(box));
    timers.set(box, setTimeout(() => send(box), 700));
  });
  report.addEventListener("focusout", ({ target: box }) => send(box));
}

export function Summary() {
  const { rows, antennas, warnings, complete } = state.table, [drawn, setDrawn] = useState(false), [findings, setFindings] = useState([]);
  useEffect(() => void call("summary", undefined, { name: state.name }).then((reply) => setFindings(reply.findings ?? [reply.error])), [state.version]);
  const withheld = rows.some((row) => row.withheld), measured = rows.filter((row) => row.impedance || row.withheld).length;
  const doubts = rows.flatMap((row) => [...row.doubts, ...Object.values(row.cells).flatMap((cell) => cell.doubts)].map((text) => `${row.title}, ${row.cells.frequency.text} MHz: ${text}`));
  return html`<main id="summary"><section class="card"><h1>${t(complete ? "summary" : "summary_so_far")}</h1>
      <p class="lead">${t("points_measured", { count: measured, total: rows.length })}</p><${Resonances} antennas=${antennas} />
      ${antennas.map((each) => each.best && html`<p class="hint">${each.best}</p>`)}${withheld && html`<p class="given">${t("withheld")}</p>`}
      ${[...doubts, ...warnings].map((text) => html`<p class="reason">${text}</p>`)}
      <p class="buttons">${!withheld && html`<a id="word" class="button primary" href=${reportAddress(state.name, { format: "docx" })} download>${t("word")}</a>
        <a id="report" class="button" href=${reportAddress(state.name)} target="_blank" rel="noreferrer">${t("print")}</a>`}
        <a class="button" href=${`#${encodeURIComponent(state.name)}`}>${t("back_to_table")}</a></p>
      ${!withheld && html`<p class="hint">${t("own_words")}</p>`}
      <ul class="findings">${findings.map((text) => html`<li>${text}</li>`)}</ul>
      <div class="pair"><${Smith} rows=${rows} antennas=${antennas} /><${Magnitude} rows=${rows} antennas=${antennas} choose=${() => {}} /></div></section>
    <section class="paper" aria-label=${t("report")} hidden=${withheld}>${!withheld && html`
      ${!drawn && html`<p class="empty" role="status">${t("writing_report")}</p>`}
      <iframe title=${t("report")} src=${reportAddress(state.name)} onLoad=${(event) => (keepWords(event.target.contentDocument), setDrawn(true))}></iframe>`}</section></main>`;
}
