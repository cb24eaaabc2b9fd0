// The browser keeps the visitor's file, and sends it again with each choice. The server keeps nothing.
// While `waiting` gives a reason, no question is asked: an answer would seem to be of a survey that it lacks.
const noSurvey = () => ({ file: null, choices: { columns: {}, codes: {}, flags: "who" }, surveys: {}, waiting: "" });
const READING = "Out of date. Reading the survey.";
const UNSETTLED = "Out of date. Your survey cannot be used yet. Settle what is marked, or stop using it.";
let survey = noSurvey(), readings = 0;

function showSurvey(html) {
  const box = byId("survey"), focused = box.contains(document.activeElement) && document.activeElement.dataset;
  box.innerHTML = html;
  byId("forget").hidden = !html;
  const same = ({ dataset }) => dataset.role === focused.role && dataset.value === focused.value;
  const select = focused && [...box.querySelectorAll("select")].find(same);
  if (select) {
    select.closest("details").open = true;
    select.focus();
  }
}

function wait(reason) {
  survey.waiting = reason;
  edited(0);
}

async function readSurvey({ file, choices }, delay = 0) {
  const reading = ++readings, isNew = file !== survey.file;
  wait(READING);
  await new Promise((resume) => setTimeout(resume, delay));
  if (reading !== readings) return;
  const reply = await upload("survey", { choices: JSON.stringify(choices) }, file, byId("upload"));
  if (reading !== readings) return;
  showMessage(byId("upload__message"), reply.message, true);
  if (reply.html || !isNew) {
    survey = { file, choices, surveys: reply.surveys };
    byId("findings").innerHTML = reply.findings ?? "";
  }
  if (reply.html) showSurvey(reply.html);
  wait(survey.surveys ? "" : UNSETTLED);
}

byId("upload").addEventListener("change", ({ target }) => {
  if (target.files[0]) readSurvey({ ...noSurvey(), file: target.files[0] });
  target.value = "";
});

byId("survey").addEventListener("input", ({ target }) => {
  const { role, value } = target.dataset, { choices } = survey;
  if (!role) choices.flags = target.value;
  else if (value !== undefined) choices.codes[role] = { ...choices.codes[role], [value]: target.value };
  else {
    choices.columns[role] = target.value;
    delete choices.codes[role]; // they were another column's
  }
  survey.surveys = undefined; // they were of other choices
  readSurvey(survey, 400); // as arrow keys pass through each option
});

byId("forget").addEventListener("click", () => {
  readings += 1;
  survey = noSurvey();
  showSurvey("");
  byId("findings").innerHTML = "";
  showMessage(byId("upload__message"), "", true);
  byId("upload").focus();
  edited(0);
});
