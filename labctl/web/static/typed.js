// All that was typed, each entry in a field of its own that corrects it.
import { $, element, texts } from "./common.js";

function field({ number, label, unit, value }, edit) {
  const input = unit
    ? element("input", { defaultValue: value, inputMode: "decimal", maxLength: 40 })
    : element("select", {}, ...["load", "generator"].map((end) => new Option(texts[`toward_${end}`], `toward-${end}`, false, value.endsWith(end))));
  input.dataset.number = number;
  input.onchange = () => {
    const text = input.value;
    if (unit) input.value = value; // it shows the log's value, so a refused one does not linger
    input.blur();
    edit(number, text);
  };
  return element("label", {}, label, input, unit ?? "");
}

// Only the lines that have changed are made anew, so that a correction being typed in another is kept.
export function showTyped(lines, edit) {
  $("entries").hidden = !lines.length;
  const list = $("typed");
  lines.forEach((line, index) => {
    const content = JSON.stringify(line), old = list.children[index];
    if (old?.dataset.content === content) return;
    const item = element("li", {}, element("strong", {}, line.title), ...line.entries.map((entry) => field(entry, edit)));
    item.dataset.content = content;
    if (old) old.replaceWith(item);
    else list.append(item);
  });
  while (list.children.length > lines.length) list.lastChild.remove();
}
