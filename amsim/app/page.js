// What Shiny lacks: answers that are out of date from the first key.
const byId = (id) => document.getElementById(id);
let edits = 0;

function outOfDate(words) {
  byId("results").classList.add("stale");
  byId("status").textContent = words;
}

// One byte over the chooser's limit is enough for the server to refuse the file.
function upload(path, about, file, chooser) {
  const query = new URLSearchParams({ ...about, name: file?.name ?? "" });
  return fetch(`${path}?${query}`, { method: "POST", body: file?.slice(0, Number(chooser.dataset.mostBytes) + 1) })
    .then((response) => response.json())
    .catch(() => ({ message: `${file?.name} could not be read. Choose it again, or see amsim's terminal.` }));
}

// All the fields go in one message, with the number of the last edit. An answer is fresh only if it echoes that number.
let settling;
function edited(delay) {
  edits += 1;
  const waiting = byId("question").value === "districts" ? busy.size && "Out of date. Reading your file." : survey.waiting;
  outOfDate(waiting || "Out of date. Working out the new answer.");
  clearTimeout(settling);
  if (waiting) return;
  settling = setTimeout(() => {
    const fields = [...document.querySelectorAll(".questions :is(input, select)[id]:not([type=file])")];
    const typed = Object.fromEntries(fields.map((it) => [it.id, it.type === "checkbox" ? it.checked : it.value]));
    Shiny.setInputValue("asked", { edits, typed, surveys: survey.surveys });
  }, delay);
}
document.querySelector(".questions").addEventListener("input", ({ target }) => {
  if (target.type === "range") target.labels[0].querySelector("output").value = `${target.value}%`;
  if (target.type !== "file") edited(target.type === "text" ? 400 : 40);
});
$(document).on("shiny:sessioninitialized", () => edited(0));
$(document).on("shiny:disconnected", () => outOfDate("amsim has stopped, so this is out of date. Start it again, and reload."));

function showMessage(box, words, isError) {
  const input = byId(box.id.replace(/__(message|refusal)$/, ""));
  box.textContent = words ?? "";
  box.classList.toggle("error", isError);
  input?.setAttribute("aria-describedby", box.id);
  input?.setAttribute("aria-invalid", Boolean(words) && isError);
  if (words && isError) box.closest("details")?.setAttribute("open", "");
}

Shiny.addCustomMessageHandler("progress", (reply) => {
  if (reply.edits === edits) byId("status").textContent = reply.status;
});

Shiny.addCustomMessageHandler("answer", (reply) => {
  if (reply.edits !== edits) return;
  for (const box of document.querySelectorAll(".message[id]:not(#upload__message, .own)")) {
    showMessage(box, reply.messages[box.id.replace("__message", "")], reply.failed);
  }
  for (const input of document.querySelectorAll(".questions [type=text]")) input.placeholder = reply.today[input.id] ?? "";
  if (reply.html) byId("answer").innerHTML = reply.html;
  byId("results").classList.toggle("stale", !reply.html);
  byId("status").textContent = reply.status;
});
