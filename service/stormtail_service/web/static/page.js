// What the pages do, by the data attributes of their elements.

import { each, oneAtATime, pause, tell } from "./dom.js";
import { manageRun } from "./run.js";
import { address, call } from "./service.js";
import { namedIn, namedText } from "./typed.js";
import { manageReread, manageUpload } from "./upload.js";

// Until now a click or a keystroke would have been lost.
each("[disabled]", (control) => (control.disabled = false));

each("form[data-upload]", manageUpload);
each("form[data-reread]", manageReread);
each("form[data-run]", manageRun);

function onClick(button, action) {
  const alert = document.querySelector("main > [role=alert]");
  button.onclick = oneAtATime(button, action, (problem) => tell(alert, problem.message));
}

each("[data-cancel]", (button) => onClick(button, async () => void (await call("POST", button.dataset.cancel))));

each("[data-delete]", (button) =>
  onClick(button, async () => {
    if (!confirm(button.dataset.question)) return undefined;
    await call("DELETE", button.dataset.delete);
    return address("/");
  }),
);

each("form[data-rename]", (form) => {
  const { name, labels } = form.elements;
  const before = JSON.parse(form.dataset.labels);
  labels.value = namedText(before, String);
  const rename = async () => {
    const gone = Object.fromEntries(Object.keys(before).map((key) => [key, null]));
    const body = { name: name.value.trim() || null };
    if (labels.value !== namedText(before, String)) body.labels = { ...gone, ...namedIn(labels.value, String) };
    await call("PATCH", form.dataset.rename, { body });
    return location.href;
  };
  const refuse = ({ message }) => {
    const input = message.startsWith("`name`") ? name : labels;
    for (const one of [name, labels]) tell(one.nextElementSibling, one === input ? message : "");
    input.focus();
  };
  form.onsubmit = oneAtATime(form.querySelector("button"), rename, refuse);
});

// An answer, or a name to sign under, is saved as its box is left, and before any report is made.
const unsaved = (within) =>
  [...within.querySelectorAll("[data-answers] :is(input, textarea)")].filter((box) => box.value !== box.defaultValue);
let saving = Promise.resolve();

async function saveAnswers() {
  for (const box of unsaved(document)) {
    const { form, name, value } = box;
    try {
      const body = { [form.dataset.part ?? "notes"]: { [name]: value.trim() || null } };
      await call("PATCH", form.dataset.answers, { body });
      // Whatever was typed meanwhile stays, since the box has been edited.
      box.defaultValue = value;
      tell(box.nextElementSibling, "");
    } catch (problem) {
      tell(box.nextElementSibling, problem.message);
    }
    form.querySelector("[role=status]").textContent = unsaved(form).length ? "Not saved." : "Saved.";
  }
}

const save = () => (saving = saving.then(saveAnswers));

each("form[data-answers]", (form) => {
  form.oninput = () => (form.querySelector("[role=status]").textContent = "");
  form.onchange = save;
  form.onsubmit = (event) => {
    event.preventDefault();
    save();
  };
});

each("a[href]:not([href^='#'])", (link) => {
  link.onclick = async (event) => {
    if (!unsaved(document).length || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    await save();
    const [left] = unsaved(document);
    if (left) left.focus();
    else link.click();
  };
});

addEventListener("beforeunload", (event) => unsaved(document).length && event.preventDefault());

const stateOf = ({ status, progress, reused }) =>
  reused ? "reused" : ({ running: `running: ${progress}%`, accepted: "waiting", successful: "done", dismissed: "not run" }[status] ?? status);

each("[data-watch]", async (box) => {
  const status = box.querySelector("[role=status]");
  const rows = new Map([...box.querySelectorAll("[data-step]")].map((row) => [row.dataset.step, row]));
  for (;;) {
    const rest = pause(0.5);
    try {
      const job = await call("GET", `${box.dataset.watch}?wait=1`);
      if (job.finished) break;
      box.querySelector("progress").value = job.progress;
      status.textContent = job.status === "running" ? `Running: ${job.progress}%` : "Waiting for a worker";
      for (const step of job.steps ?? []) {
        const row = rows.get(step.name);
        if (!row) continue;
        Object.assign(row.querySelector(".status"), { className: `status ${step.status}`, textContent: stateOf(step) });
        if (step.job) row.querySelector("a").href = address(`/jobs/${step.job}`);
      }
    } catch (problem) {
      if (problem.status >= 400 && problem.status < 500) break;
      status.textContent = "The service is not answering. Still trying.";
      await pause(2);
    }
    await rest;
  }
  location.reload();
});

each("[data-copy]", (button) => {
  const text = button.previousElementSibling;
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(text.textContent);
    } catch {
      // Plain HTTP beyond localhost has no clipboard interface.
      getSelection().selectAllChildren(text);
      if (!document.execCommand("copy")) return;
    }
    button.textContent = "Copied";
    await pause(1.5);
    button.textContent = "Copy";
  };
});

