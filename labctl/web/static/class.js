// The instructor's page: every group as it stands now.
import { Marker, Resonances, Smith } from "./charts.js";
import { Languages, address, call, html, t } from "./common.js";
import { render } from "./vendor/preact.js";

const POLL_MS = 2000, POLLS_A_FINDING = 5;
const state = { groups: [], findings: [], drafts: {} };

function update(changes) {
  Object.assign(state, changes);
  render(html`<${Page} />`, document.getElementById("app"));
}

async function refresh(route = "class") {
  const { error, ...reply } = await call(route);
  update(error ? { trouble: error } : { ...reply, trouble: "" });
}

async function change(route, body) {
  const { error } = await call(route, body);
  await refresh();
  update({ refused: error, saved: !error, ...(!error && { drafts: {} }) });
}

function upload(event) {
  const body = new FormData();
  body.append("file", event.target.files[0]);
  event.target.value = "";
  change("calibration", body);
}

function Shared({ shared }) {
  const field = (name) => html`<label>${t(`setting_${name}`)} <input name=${name} placeholder=${t(`like_${name}`)} value=${state.drafts[name] ?? shared[name]}
    onInput=${(event) => (state.drafts[name] = event.target.value)} /></label>`;
  return html`<form class="card" id="shared" onSubmit=${(event) => (event.preventDefault(), change("shared", state.drafts))}><h2>${t("for_all")}</h2>
    <div class="fields">${field("plane")}${field("offset")}${shared.calibration && field("match_vswr")}</div>
    <p class="buttons"><button class="primary">${t("apply")}</button>
      <button type="button" onClick=${() => document.getElementById("file").click()}>${t("choose_calibration")}</button></p><input id="file" type="file" hidden onChange=${upload} />
    ${shared.calibration && html`<p>${t("setting_calibration")}: <b>${shared.calibration}</b> <button type="button" class="quiet" onClick=${() => change("shared", { calibration: "" })}>${t("remove")}</button></p>`}
    <div class="fields"><label class="tick"><input id="own-z" type="checkbox" checked=${shared.own_z} onChange=${(event) => ((shared.own_z = event.target.checked), change("shared", { own_z: event.target.checked }))} /> ${t("own_z_choice")}</label></div>
    <div role="status">${state.refused ? html`<p class="reason">${state.refused}</p>` : state.saved && html`<p class="right">${t("saved")}</p>`}</div></form>`;
}

function Group({ group }) {
  const { name, url, authors, sheet, item, typed, needed, points, doubts, antennas } = group, chosen = name === state.chosen;
  const own = group.own ?? (state.shared?.own_z && points.length > 0 && [0, points.length]);
  const stage = sheet ? t("by_sheet", { name: sheet }) : item ? t(needed ? "at_item" : "not_begun", { item, typed, needed }) : `✓ ${t("finished")}`;
  return html`<li aria-current=${chosen}><div><button class="name" aria-pressed=${chosen} onClick=${() => update({ chosen: chosen ? null : name })}>${name}</button>
      <a class="quiet" href=${url} target="_blank" rel="noreferrer">${t("open_group")}</a><small>${authors}</small></div>
    <div><progress max=${needed || 1} value=${typed} aria-label=${name}></progress><small>${stage}</small>${own && html`<small>${t("own_count", { right: own[0], count: own[1] })}</small>`}</div>
    <div><${Resonances} antennas=${antennas.filter((each) => each.f0_text)} /></div>
    ${doubts.slice(0, 3).map((text) => html`<p class="reason">${text}</p>`)}${doubts.length > 3 && html`<p class="reason">${t("more_doubts", { count: doubts.length - 3 })}</p>`}</li>`;
}

function Page() {
  const { groups, shared, findings, trouble, chosen } = state, shown = groups.filter(({ name }) => !chosen || name === chosen);
  const rows = shown.flatMap((group) => group.points.map((point) => ({ ...point, id: group.name }))), antennas = shown.flatMap((group) => group.antennas);
  const curves = [...new Map(antennas.filter(({ theory }) => theory.length).map((each) => [each.name, each])).values()];
  return html`<header><span class="name">labctl</span><span class="subject">${t("class_title")}</span><span class="aside"><${Languages} /></span></header>
    ${trouble && html`<p id="trouble" role="alert">${trouble}</p>`}
    <main id="class"><h1 class="unseen">${t("class_title")}</h1>
      <div><section class="card"><h2>${t("groups")}</h2>
        <p class="buttons"><a id="codes-link" class="button primary" href=${address("codes")} target="_blank" rel="noreferrer">${t("print_codes")}</a>
          <button id="add" onClick=${() => change("groups", {})}>${t("add_group")}</button>
          <a class="button" href=${address("class.html")} target="_blank" rel="noreferrer">${t("class_report")}</a><a class="button" href=${address("class.xlsx")} download>${t("class_workbook")}</a></p>
        <ul id="groups">${groups.map((group) => html`<${Group} key=${group.name} group=${group} />`)}</ul></section>
        ${findings.length > 0 && html`<section class="card"><h2>${t("in_common")}</h2><ul class="findings">${findings.map((text) => html`<li>${text}</li>`)}</ul></section>`}</div>
      <div><section class="card"><h2>${chosen ?? t("all_points")}</h2><${Smith} rows=${rows} antennas=${curves} choose=${({ id }) => update({ chosen: chosen ? null : id })} />
          <p class="legend">${[...new Map(antennas.map((each) => [each.name, each.title]))].map(([name, title]) => html`<span><${Marker} antenna=${name} /> ${title}</span>`)}</p></section>
        ${shared && html`<${Shared} shared=${shared} />`}</div></main>`;
}

for (let poll = 0; ; poll++) {
  if (!document.hidden || !poll) await refresh();
  if (!document.hidden && poll % POLLS_A_FINDING === 0) await refresh("findings");
  await new Promise((resolve) => setTimeout(resolve, POLL_MS));
}
