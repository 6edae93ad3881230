// The first screen: measure, practise, or bring a sheet.
import { address, call, given, html, language, t } from "./common.js";
import { Understood, bring } from "./sheet.js";
import { state } from "./state.js";
import { useState } from "./vendor/hooks.js";

const ICONS = {
  measure: "M4 34h56M32 34V6M22 34l-8 12h44l-8 -12",
  practise: "M8 38a26 26 0 0 1 48 0M32 44l12 -24M14 24l4 3M32 14v5M50 24l-4 3",
  bring: "M14 4h26l10 10v32H14zM20 20h24M20 28h24M20 36h24M30 20v16",
};

const Choice = ({ name, title, onClick }) => html`<button class="choice" id=${name} onClick=${onClick}>
  <svg viewBox="0 0 64 50" aria-hidden="true"><path d=${ICONS[name]} /></svg><b>${t(title ?? name)}</b><span>${t(`${title ?? name}_about`)}</span></button>`;
const Field = ({ name, value }) => html`<label>${t(`start_${name}`)} <input name=${name} maxlength="200" placeholder=${t(`like_${name}`)} defaultValue=${value} /></label>`;
const Select = ({ name, choices }) => html`<label>${t(`start_${name}`)} <select name=${name}>${choices.map((each) => html`<option value=${each}>${t(`choice_${each}`) || each || t(`unset_${name}`)}</option>`)}</select></label>`;

export function Home() {
  const [problem, setProblem] = useState(""), { items = [], calibrations = [] } = state.shelf ?? {};
  const begin = (route, practice) => async () => {
    const form = Object.fromEntries(new FormData(document.getElementById("start")));
    const frequencies = route === "start" ? { thin: form.thin ?? "", thick: form.thick ?? "" } : form.band;
    const body = { ...form, frequencies, clip: !!form.clip, sound_card: practice && !!form.sound_card, practice, table: true };
    const reply = await call(route, body);
    setProblem(reply.error);
    if (reply.name) location.hash = encodeURIComponent(reply.name);
  };
  return html`<main id="home"><h1>${t("welcome")}</h1><p class="lead">${t("welcome_more")}</p>
    ${problem && html`<p class="reason" role="alert">${problem}</p>`}
    <div class="choices"><${Choice} name="measure" title=${given.simulated ? "watch" : "measure"} onClick=${given.table ? () => (location.hash = given.table) : begin("start", false)} />
      <${Choice} name="practise" onClick=${begin("start", true)} /><${Choice} name="bring" onClick=${() => document.getElementById("file").click()} /></div>
    <input id="file" type="file" hidden onChange=${(event) => (bring(event.target.files[0]), (event.target.value = ""))} />
    ${state.brought && !state.brought.name && html`<${Understood} />`}
    <form id="start" autocomplete="off" onSubmit=${(event) => event.preventDefault()}>
      ${given.runs && html`<div class="card fields"><${Field} name="group" /><${Field} name="authors" /></div>
      <details class="card" id="more"><summary><h2>${t("more")}</h2></summary><div class="fields">
        <${Select} name="method" choices=${["attenuator", "double-minimum", "fit"]} /><${Select} name="order" choices=${["antenna", "frequency"]} /><${Field} name="steps" />
        <${Field} name="thin" /><${Field} name="thick" /><${Select} name="calibration" choices=${["", ...calibrations]} />
        ${["clip", "sound_card"].map((name) => html`<label class="tick"><input type="checkbox" name=${name} /> ${t(`start_${name}`)}</label>`)}</div></details>
      <details class="card" id="calibrating"><summary><h2>${t("calibrate")}</h2></summary><p class="hint">${t("calibrate_hint")}</p>
        <div class="fields"><${Field} name="standards" value=${t("usual_standards")} /><${Field} name="match_vswr" /><${Field} name="band" /></div>
        <button type="button" id="calibrate" onClick=${begin("calibrate", false)}>${t("calibrate")}</button></details>`}</form>
    ${items.length > 0 && html`<section class="card"><h2>${t("sessions")}</h2><ul id="sessions">${items.map(({ name, kind, title, when }) => html`<li>
      <a href=${`#${encodeURIComponent(name)}`}><b>${t(`kind_${kind}`) || kind}</b> <span>${title}</span> <small>${when && new Date(when).toLocaleString(language, { dateStyle: "short", timeStyle: "short" })}</small></a></li>`)}</ul></section>`}
    <p id="blanks">${t("blanks")} ${["pdf", "xlsx", "csv"].map((form) => html`<a href=${address(`blank/${form}`)} download>${t(`blank_${form}`)}</a> `)}</p></main>`;
}
