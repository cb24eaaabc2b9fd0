// The browser keeps the visitor's file, and what the server made of it. The server keeps neither.
const survey = { surveys: {}, waiting: "", readings: 0 };

function showSurvey({ surveys = {}, html = "" }) {
  survey.surveys = surveys;
  byId("survey").innerHTML = html;
  byId("forget").hidden = !html;
}

async function readSurvey(file) {
  const reading = ++survey.readings;
  survey.waiting = "Out of date. Reading the survey.";
  edited(0);
  const body = file.slice(0, Number(byId("upload").dataset.mostBytes) + 1);
  const reply = await fetch(`survey?${new URLSearchParams({ name: file.name })}`, { method: "POST", body })
    .then((response) => response.json())
    .catch(() => ({ message: `${file.name} could not be read. Choose it again, or see amsim's terminal.` }));
  if (reading !== survey.readings) return;
  showMessage(byId("upload__message"), reply.message, true);
  if (reply.html) showSurvey(reply);
  survey.waiting = "";
  edited(0);
}

byId("upload").addEventListener("change", ({ target }) => {
  if (target.files[0]) readSurvey(target.files[0]);
  target.value = "";
});

byId("forget").addEventListener("click", () => {
  survey.readings += 1;
  survey.waiting = "";
  showSurvey({});
  showMessage(byId("upload__message"), "", true);
  byId("upload").focus();
  edited(0);
});
