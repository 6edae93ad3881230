// What the page's scripts share. Text only ever enters the page as text, never as markup.
import htm from "./vendor/htm.js";
import { h } from "./vendor/preact.js";
import { useLayoutEffect, useRef, useState } from "./vendor/hooks.js";

export const html = htm.bind(h);
export const language = document.documentElement.lang;
export const given = JSON.parse(document.getElementById("given").textContent);

// An entry of the page's catalogue, with its {blanks} filled in.
export const t = (key, values = {}) => (given.texts[key] ?? "").replace(/{(\w+)}/g, (_, name) => values[name] ?? "");

export const number = (value, digits) => value.toFixed(digits).replace(/^-(?=[0.]*$)/, "").replace(".", given.mark).replace("-", "−");
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const address = (path, query = {}) => `${given.root}/${path}?${new URLSearchParams({ lang: language, ...query })}`;
export const reportAddress = (name, query) => address(`report/${encodeURIComponent(name)}`, query);
export const isNarrow = () => matchMedia("(max-width: 720px)").matches;

// Asks the server. A reply that is `offline` may or may not have arrived, and is worth sending again.
export async function call(route, body, query) {
  const request = { signal: AbortSignal.timeout(body instanceof FormData ? 120_000 : 30_000) };
  if (body !== undefined) {
    const isFile = body instanceof FormData;
    const headers = { "X-Labctl": "1", ...(!isFile && { "Content-Type": "application/json" }) };
    Object.assign(request, { method: "POST", headers, body: isFile ? body : JSON.stringify(body) });
  }
  try {
    const response = await fetch(address(`api/${route}`, query), request), reply = await response.json();
    return reply.error ? { error: reply.said ?? reply.error, malformed: [400, 413].includes(response.status) } : reply;
  } catch {
    return { error: t("offline"), offline: true };
  }
}

// A value that outlives a reload. A browser that refuses storage only loses that.
export function kept(storage, key, value) {
  try {
    if (value === undefined) return JSON.parse(window[storage].getItem(key));
    window[storage].setItem(key, JSON.stringify(value));
  } catch {}
  return null;
}

// A drawing is laid out in real pixels, so that its letters keep their size on a phone.
export function useWidth() {
  const ref = useRef();
  const [width, setWidth] = useState(340);
  useLayoutEffect(() => {
    const measure = () => ref.current?.clientWidth && setWidth(ref.current.clientWidth);
    const observer = new ResizeObserver(() => requestAnimationFrame(measure));
    measure();
    observer.observe(ref.current);
    return () => observer.disconnect();
  }, []);
  return [ref, width];
}

export const path = (points) => points.map(([x, y], n) => `${n ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");

// About so many round numbers between two limits.
export function ticks(low, high, count) {
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, n) => +((first + n) * step).toPrecision(10));
}

export function Languages() {
  const others = Object.entries(given.languages).filter(([code]) => code !== language);
  return others.map(([code, name]) => html`<a class="language" lang=${code} href=${`?lang=${code}${location.hash}`}>${name}</a>`);
}
