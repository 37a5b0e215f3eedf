// The form that takes files, and the one that reads a dataset's files again.

import { element, tell } from "./dom.js";
import { RequestForm } from "./form.js";
import { isObject } from "./request.js";
import { address, call, curl, fileOption } from "./service.js";

const SITES_FILE = /(^|[._ -])sites\.(csv|txt)$/i;

function withQuery(path, options) {
  const word = (value) => (isObject(value) ? JSON.stringify(value) : value);
  const pairs = Object.entries(options).flatMap(([name, value]) => [value].flat().map((each) => [name, word(each)]));
  return `${path}?${new URLSearchParams(pairs)}`.replace(/\?$/, "");
}

export function manageReread(form) {
  const path = (options) => withQuery(form.dataset.reread, options);
  new RequestForm(
    form,
    (options) => curl(path(options), "-X POST"),
    async (options, key) => address(`/datasets/${(await call("POST", path(options), { key })).id}`),
  );
}

export function manageUpload(form) {
  const chooser = form.querySelector("[type=file]");
  const list = form.querySelector(".chosen");
  const bar = form.querySelector("progress");
  // Each is a file and the part that it is sent as.
  let chosen = [];

  function command(options) {
    const named = chosen.length ? chosen : [{ part: "file", file: { name: "data.csv" } }];
    return curl(withQuery("/v1/datasets", options), ...named.map(({ part, file }) => fileOption(part, file.name)));
  }

  function lacking() {
    if (!chosen.some(({ part }) => part === "file")) return "Choose a file of data first.";
    return chosen.filter(({ part }) => part === "sites").length > 1 ? "Only one file can give the sites." : "";
  }

  async function send(options, key) {
    tell(form.querySelector(".drop + .refusal"), lacking());
    if (lacking()) return chooser.focus();
    const body = new FormData();
    chosen.forEach(({ part, file }) => body.append(part, file));
    bar.hidden = false;
    try {
      // Once all is sent the bar has no value: the service is reading.
      const onProgress = (share) => (share < 1 ? (bar.value = share) : bar.removeAttribute("value"));
      const dataset = await call("POST", withQuery("/v1/datasets", options), { body, key, onProgress });
      return address(`/datasets/${dataset.id}`);
    } finally {
      bar.hidden = true;
    }
  }

  const request = new RequestForm(form, command, send);

  function row(entry) {
    const { name, size } = entry.file;
    const role = element("select", { ariaLabel: `What ${name} holds` }, new Option("data", "file"), new Option("sites", "sites"));
    role.value = entry.part;
    role.onchange = () => {
      entry.part = role.value;
      request.refresh();
    };
    const onclick = () => {
      relist(chosen.filter((other) => other !== entry));
      chooser.focus();
    };
    const remove = element("button", { type: "button", ariaLabel: `Remove ${name}`, onclick }, "Remove");
    const kilobytes = element("small", {}, ` ${Math.ceil(size / 1000).toLocaleString("en")} kB`);
    return element("li", {}, element("span", {}, name, kilobytes), role, remove);
  }

  function relist(entries) {
    chosen = entries;
    list.replaceChildren(...chosen.map(row));
    tell(form.querySelector(".drop + .refusal"), "");
    request.refresh();
  }

  function add(files) {
    const isListed = (file) => chosen.some((c) => ["name", "size", "lastModified"].every((k) => c.file[k] === file[k]));
    const fresh = [...files].filter((file) => !isListed(file));
    relist([...chosen, ...fresh.map((file) => ({ file, part: SITES_FILE.test(file.name) ? "sites" : "file" }))]);
  }

  chooser.addEventListener("change", () => {
    add(chooser.files);
    chooser.value = "";
  });
  const dragging = (state) => form.classList.toggle("dragging", state);
  document.addEventListener("dragleave", () => dragging(false));
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    dragging(true);
  });
  document.addEventListener("drop", (event) => {
    dragging(false);
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    add(event.dataTransfer.files);
  });
}
