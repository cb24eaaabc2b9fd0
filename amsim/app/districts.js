// A table of districts and a map are read once, and the server keeps what it read for this visit alone.
let visitToken;
Shiny.addCustomMessageHandler("visit", ({ token }) => (visitToken = token));
const sent = { table: 0, outlines: 0 }, busy = new Set();

async function sendDistricts(kind, file) {
  const number = ++sent[kind];
  busy.add(kind);
  edited(0);
  const reply = await upload("districts", { visit: visitToken, kind, number }, file, byId(kind));
  if (number !== sent[kind]) return;
  showMessage(byId(`${kind}__refusal`), reply.message, true);
  if (!reply.message) {
    byId(`${kind}__read`).innerHTML = reply.html;
    byId(`${kind}__forget`).hidden = !file;
  }
  busy.delete(kind);
  edited(0);
}

for (const kind of Object.keys(sent)) {
  byId(kind).addEventListener("change", ({ target }) => {
    if (target.files[0]) sendDistricts(kind, target.files[0]);
    target.value = "";
  });
  byId(`${kind}__forget`).addEventListener("click", () => {
    byId(kind).focus();
    sendDistricts(kind);
  });
}
