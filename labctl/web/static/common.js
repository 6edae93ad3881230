// What the page's scripts share. Text only ever enters the page as text, never as markup.
export const language = document.documentElement.lang;
export const texts = JSON.parse(document.getElementById("texts").textContent);
export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

export const number = (value, digits) =>
  value.toLocaleString(language, { minimumFractionDigits: digits, maximumFractionDigits: digits, useGrouping: false });

export function show(id, text) {
  if ($(id).textContent !== (text ?? "")) $(id).textContent = text ?? "";
  $(id).hidden = !text;
}

export const reportAddress = (name) => `/report/${encodeURIComponent(name)}?lang=${language}`;

export const wordAddress = (name) => `${reportAddress(name)}&format=docx`;

export const wordLink = (name) => element("a", { href: wordAddress(name) }, texts.word);

export async function call(route, body) {
  const request = body === undefined ? {} : { method: "POST", headers: { "X-Labctl": "1" }, body };
  if (body !== undefined && !(body instanceof FormData)) {
    request.headers["Content-Type"] = "application/json";
    request.body = JSON.stringify(body);
  }
  try {
    return await (await fetch(`/api/${route}?lang=${language}`, request)).json();
  } catch {
    return { error: texts.offline, offline: true };
  }
}

export const reportLink = (name, label) => element("a", { href: reportAddress(name), target: "_blank" }, label);

export function dimensions() {
  const typed = (name) => [name, [$(`${name}-height`).value, $(`${name}-diameter`).value]];
  return Object.fromEntries(["thin", "thick"].map(typed));
}
