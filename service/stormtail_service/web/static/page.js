// What the pages do. Text from the service or the user is only ever set as textContent.

import { analysisRequest, uploadPath } from "./requests.js";
import { call, curl, fileOption, jsonOption } from "./service.js";

const SITES_FILE = /(^|[._ -])sites\.(csv|txt)$/i;

const each = (selector, action) => document.querySelectorAll(selector).forEach(action);
const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

function alertNear(element) {
  return element.querySelector("[role=alert]") ?? document.querySelector("main > [role=alert]");
}

function tell(alert, message) {
  alert.textContent = message;
  alert.hidden = !message;
}

async function attempt(button, alert, action) {
  tell(alert, "");
  button.disabled = true;
  try {
    await action();
  } catch (error) {
    tell(alert, error.message);
  } finally {
    button.disabled = false;
  }
}

function manage(form, command, submit) {
  const show = () => {
    let text;
    try {
      text = command();
    } catch {
      text = "# The form holds a mistake. Submit it to see which.";
    }
    form.querySelector(".command pre").textContent = text;
  };
  form.addEventListener("input", show);
  // A browser refills a form after the script has run.
  addEventListener("pageshow", show);
  show();
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(form.querySelector(".primary"), alertNear(form), submit);
  });
}

each("form[data-analysis]", (form) => {
  const path = `/v1/${form.dataset.analysis}`;
  manage(
    form,
    () => curl(`${path}?wait=600`, jsonOption(analysisRequest(form))),
    async () => {
      const job = await call("POST", path, JSON.stringify(analysisRequest(form)));
      location.assign(`/jobs/${job.id}`);
    },
  );
});

each("form[data-upload]", (form) => {
  const { file, sites } = form.elements;
  const bar = form.querySelector("progress");
  const parts = () => [file, sites].flatMap((input) => [...input.files].map((f) => [input.name, f]));

  function choose(files) {
    const places = files.filter((f) => SITES_FILE.test(f.name));
    const series = places.length === 1 ? files.filter((f) => f !== places[0]) : files;
    if (places.length === 1) sites.files = fileList(places);
    if (series.length) file.files = fileList(series);
    form.dispatchEvent(new Event("input"));
  }

  file.addEventListener("change", () => file.files.length > 1 && choose([...file.files]));
  const dragging = (state) => form.classList.toggle("dragging", state);
  document.addEventListener("dragleave", () => dragging(false));
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    dragging(true);
  });
  document.addEventListener("drop", (event) => {
    dragging(false);
    if (event.target === sites || !event.dataTransfer.files.length) return;
    event.preventDefault();
    choose([...event.dataTransfer.files]);
  });

  manage(
    form,
    () => {
      const named = file.files.length ? parts() : [["file", { name: "data.csv" }], ...parts()];
      return curl(uploadPath(form), ...named.map(([part, f]) => fileOption(part, f.name)));
    },
    async () => {
      const body = new FormData();
      parts().forEach(([part, f]) => body.append(part, f));
      bar.hidden = false;
      try {
        // Once all is sent the bar has no value: the service is reading.
        const sent = (share) => (share < 1 ? (bar.value = share) : bar.removeAttribute("value"));
        const dataset = await call("POST", uploadPath(form), body, sent);
        location.assign(`/datasets/${dataset.id}`);
      } finally {
        bar.hidden = true;
      }
    },
  );
});

function fileList(files) {
  const transfer = new DataTransfer();
  files.forEach((f) => transfer.items.add(f));
  return transfer.files;
}

each("[data-watch]", async (box) => {
  const status = box.querySelector("[role=status]");
  for (;;) {
    const rest = pause(0.5);
    try {
      const job = await call("GET", `${box.dataset.watch}?wait=1`);
      if (job.finished) break;
      box.querySelector("progress").value = job.progress;
      status.textContent =
        job.status === "running" ? `Running: ${job.progress}%` : "Waiting for a worker";
    } catch (problem) {
      if (problem.status >= 400 && problem.status < 500) break;
      status.textContent = "The service is not answering. Still trying.";
      await pause(2);
    }
    await rest;
  }
  location.reload();
});

each("[data-cancel]", (button) => {
  button.onclick = () => attempt(button, alertNear(button), () => call("POST", button.dataset.cancel));
});

each("[data-delete]", (button) => {
  button.onclick = () =>
    confirm(button.dataset.question) &&
    attempt(button, alertNear(button), async () => {
      await call("DELETE", button.dataset.delete);
      location.assign("/");
    });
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

// Until now a click would have been lost.
each("button", (button) => (button.disabled = false));
