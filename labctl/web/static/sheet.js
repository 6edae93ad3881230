// A sheet that is dropped on the page.
import { $, call, dimensions, reportLink, texts } from "./common.js";

const LARGEST_UPLOAD = 10 * 2 ** 20;

async function upload(file) {
  if (!file) return;
  const body = new FormData();
  body.append("file", file);
  body.append("options", JSON.stringify({ dimensions: dimensions(), scale: $("scale").value || null }));
  Object.assign($("sheet-result"), { className: "", textContent: texts.working });
  const reply = file.size > LARGEST_UPLOAD ? { error: texts.too_large } : await call("sheet", body);
  $("sheet-result").className = reply.error ? "problem" : "";
  $("sheet-result").replaceChildren(reply.error ?? reportLink(reply.name, `${texts.open_report}: ${file.name}`));
  $("file").value = "";
}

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
