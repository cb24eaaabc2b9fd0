// A table of districts and a map are read once, and the server keeps what it read for this visit alone.
let visitToken;
Shiny.addCustomMessageHandler("visit", ({ token }) => (visitToken = token));
const sent = { table: 0, outlines: 0 }, busy = new Set();

async function sendDistricts(kind, file) {
  const number = ++sent[kind], most = Number(byId(kind).dataset.mostBytes);
  busy.add(kind);
  edited(0);
  const query = new URLSearchParams({ visit: visitToken, kind, number, name: file?.name ?? "" });
  const reply = await fetch(`districts?${query}`, { method: "POST", body: file?.slice(0, most + 1) })
    .then((response) => response.json())
    .catch(() => ({ message: `${file?.name} could not be read. Choose it again, or see amsim's terminal.` }));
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
