// A form holds one request. Its fields and its JSON are two views of it, kept in step.

import { element, oneAtATime, reveal, tell } from "./dom.js";
import { brief, fieldIn } from "./fields.js";
import { isObject, laidOut, same, valueAt, withValue } from "./request.js";
import { call, newKey } from "./service.js";
import { jsonIn } from "./typed.js";

const TYPING_PAUSE_MS = 800;

// The paths of the fit, or else of the datasets, whose columns the request can name.
function sourcesOf({ data, join, fit }) {
  const isId = (id) => typeof id === "string" && /^[0-9a-f]{24}$/.test(id);
  if (isId(fit)) return [`/jobs/${fit}`];
  const ids = [data, ...(Array.isArray(join) ? join : [])].map((each) => each?.dataset);
  return isId(ids[0]) ? ids.filter(isId).map((id) => `/datasets/${id}`) : [];
}

// Beside the field, its own path says nothing more.
function withoutPath(sentence, { path }) {
  const [lead, named] = sentence.match(/^`([\w.]+)(?:\[\d+\])?`: /) ?? [];
  return `${path}.`.startsWith(`${named}.`) ? sentence.slice(lead.length) : sentence;
}

export class RequestForm {
  // `command(request)` gives the curl command; `send(request, key)`, the address to go to.
  constructor(form, command, send) {
    const { start, fixed, columns, sourceName, refusal } = JSON.parse(form.dataset.setup);
    Object.assign(this, { form, command, start, fixed, sourceName, jsonMistake: "" });
    this.fields = [...form.querySelectorAll("[data-field]")].map((box) => fieldIn(box, columns));
    this.json = form.querySelector(".json textarea");
    this.alert = form.querySelector(".problem");
    this.sources = sourcesOf(start).slice(0, 1);

    // Going Back finds what was sent.
    this.request = history.state?.[form.id] ?? start;
    this.showFields(this.fields);
    this.refresh();
    for (const field of this.fields) {
      if (field.isSet) reveal(field.box);
      field.box.addEventListener("input", (event) => this.readField(field, event.target));
    }
    form.querySelector(".afresh").onclick = () => {
      this.request = start;
      this.showFields(this.fields);
      this.changed();
      form.querySelector(".primary").focus();
    };
    this.json.addEventListener("input", () => this.readJson());
    if (refusal && same(this.request, start)) this.refuse({ message: refusal });

    const submit = () => (this.isReadable() ? send(this.request, this.key) : undefined);
    form.addEventListener("submit", oneAtATime(form.querySelector(".primary"), submit, (p) => this.refuse(p)));
    addEventListener("pageshow", (event) => event.persisted && this.refresh());
    addEventListener("pagehide", () => this.remember());
  }

  readField(field, input) {
    field.refuse("");
    field.mistake = "";
    try {
      field.value = field.read(input);
    } catch (error) {
      [field.value, field.mistake] = [undefined, error.message];
    }
    this.request = withValue(this.request, field.keys, field.value);
    if (field.path === "period.column") {
      // The kind of the column chosen before must not pass for that of this one.
      const role = field.columns.find(({ name }) => name === field.value)?.role;
      this.request = withValue(this.request, ["period", "kind"], field.wants.includes(role) ? role : undefined);
    }
    this.changed({ edited: field });
  }

  readJson() {
    tell(this.json.nextElementSibling, "");
    try {
      const request = jsonIn(this.json.value);
      if (!isObject(request)) throw new Error("The request must be one JSON object.");
      this.request = request;
      this.changed({ json: this.json.value });
    } catch (error) {
      this.jsonMistake = error.message;
      this.afterTyping(() => tell(this.json.nextElementSibling, this.jsonMistake));
    }
  }

  changed({ edited, json } = {}) {
    this.showFields(this.fields.filter((field) => !same(field.value, valueAt(this.request, field.keys))));
    this.refresh(json);
    tell(this.alert, "");
    this.afterTyping(() => {
      if (edited?.mistake) edited.refuse(edited.mistake);
      this.remember();
    });
  }

  afterTyping(action) {
    clearTimeout(this.timer);
    this.timer = setTimeout(action, TYPING_PAUSE_MS);
  }

  remember() {
    history.replaceState({ ...history.state, [this.form.id]: this.request }, "");
  }

  showFields(fields) {
    for (const field of fields) {
      [field.value, field.mistake] = [valueAt(this.request, field.keys), ""];
      field.refuse("");
      field.show(field.value);
    }
  }

  // Everything that follows from the request. `json` is the text as typed, if it came from there.
  refresh(json) {
    // A second try at the same request must not make a second job.
    this.key = newKey();
    this.jsonMistake = "";
    tell(this.json.nextElementSibling, "");
    if (json === undefined) this.json.value = laidOut(this.request);
    this.json.rows = Math.min(this.json.value.split("\n").length + 1, 24);
    this.form.querySelector(".command pre").textContent = this.command(this.request);
    for (const summary of this.form.querySelectorAll("summary .set")) {
      const within = this.fields.filter((f) => f.isSet && summary.closest("details").contains(f.box));
      summary.textContent = within.map((f) => `${f.label}: ${f.inWords(f.value)}`).join(" · ");
    }
    this.listStrays();
    this.form.querySelector(".afresh").hidden = same(this.request, this.start);
    this.followSources();
    this.form.dispatchEvent(new Event("request"));
  }

  // What the request holds that has no field.
  strays(value = this.request, keys = []) {
    const below = this.fields.filter((field) => keys.every((key, i) => field.keys[i] === key));
    const deeper = below.some((field) => field.keys.length > keys.length);
    if (isObject(value) && deeper && (Object.keys(value).length || !keys.length)) {
      return Object.entries(value).flatMap(([key, inner]) => this.strays(inner, [...keys, key]));
    }
    const shown = below.some((field) => field.keys.length === keys.length);
    return shown || same(value, valueAt(this.fixed, keys)) ? [] : [[keys, value]];
  }

  listStrays() {
    const list = this.form.querySelector(".strays");
    const items = this.strays().map(([keys, value]) => {
      const onclick = () => {
        this.request = withValue(this.request, keys, undefined);
        this.changed();
        this.form.querySelector(".primary").focus();
      };
      const remove = element("button", { type: "button", onclick, ariaLabel: `Remove ${keys.join(".")}` }, "Remove");
      return element("li", {}, element("span", {}, "Also sent: ", element("code", {}, keys.join(".")), ` = ${brief(value)}`), remove);
    });
    list.replaceChildren(...items);
  }

  // Other data have other columns, and another name.
  async followSources() {
    const paths = sourcesOf(this.request);
    if (!paths.length || same(paths, this.sources)) return;
    this.sources = paths;
    const offerOf = (path) => call("GET", `${path}/offer`).catch(() => ({ name: "", columns: [], masks: [] }));
    const offers = await Promise.all(paths.map(offerOf));
    if (paths !== this.sources) return;
    this.rename(offers[0].name);
    const columns = [...new Map(offers.flatMap((offer) => offer.columns).map((c) => [c.name, c])).values()];
    for (const field of this.fields) {
      field.columns = field.keys[0] === "data" ? offers[0].columns : columns;
      if (field.path === "data.mask") field.choices = offers[0].masks;
      if (field.wants || field.path === "data.mask") field.show(field.value);
    }
  }

  // A name that ends with that of the data must not keep that of other data.
  rename(sourceName) {
    const [name, ending] = [this.request.name, `: ${this.sourceName}`];
    if (!sourceName || sourceName === this.sourceName) return;
    this.sourceName = sourceName;
    if (typeof name !== "string" || !name.endsWith(ending)) return;
    this.request = { ...this.request, name: `${name.slice(0, -ending.length)}: ${sourceName}` };
    this.changed();
  }

  isReadable() {
    this.remember();
    tell(this.alert, "");
    this.fields.forEach((field) => field.refuse(field.mistake));
    const wrong = this.fields.filter((field) => field.mistake);
    wrong.forEach((field) => reveal(field.box));
    wrong[0]?.focus();
    if (this.jsonMistake && !wrong.length) {
      tell(this.json.nextElementSibling, this.jsonMistake);
      reveal(this.json);
      this.json.focus();
    }
    return !wrong.length && !this.jsonMistake;
  }

  // Each sentence of a refusal goes beside its field. The rest stands by the button.
  refuse({ message, status = 422 }) {
    const placed = new Map();
    const sentences = message.split(/(?<=\.) (?=`[\w.[\]]+`: )/);
    const rest = sentences.filter((sentence) => {
      const field = [400, 404, 409, 422].includes(status) && this.culprit(sentence);
      const own = field && withoutPath(sentence, field).replace(/^[a-z](?=[a-z]* )/, (a) => a.toUpperCase());
      if (field) placed.set(field, [...(placed.get(field) ?? []), own]);
      return !field;
    });
    for (const [field, own] of placed) {
      field.refuse(own.join(" "));
      reveal(field.box);
    }
    const wrong = this.fields.filter((field) => placed.has(field));
    const labels = wrong.map((field) => `“${field.label}”`).join(", ");
    tell(this.alert, [...rest, ...(labels ? [`Refused: see ${labels} above.`] : [])].join(" "));
    if (wrong.length) wrong[0].focus();
    else this.alert.scrollIntoView({ block: "nearest" });
  }

  // The field that the sentence starts with; or whose text it quotes; or that it names or speaks of.
  culprit(sentence) {
    const within = (pattern) => [...sentence.matchAll(pattern)].map((match) => match[1]);
    const named = within(/`([\w.[\]]+)(?:[=:][^`]*)?`/g).map((path) => this.fieldFor(path)).filter(Boolean);
    if (sentence.startsWith("`") && named.length) return named[0];
    const set = this.fields.filter((field) => field.value !== undefined && field.path !== "name");
    const [quoted] = within(/'([^']+)'/g);
    const holds = (field) => JSON.stringify(field.value).split(JSON.stringify(quoted).slice(1, -1)).slice(1).some((after) => !/^\w/.test(after));
    const quoting = quoted ? set.filter(holds) : [];
    const words = sentence.toLowerCase().match(/\w+/g) ?? [];
    return (
      quoting.find((field) => named.includes(field)) ??
      named.find((field) => set.includes(field)) ??
      named[0] ??
      quoting[0] ??
      set.find((field) => words.includes(field.keys.at(-1))) ??
      set.find((field) => field.path === "data.dataset" && /\b(data|columns?|rows)\b/.test(sentence))
    );
  }

  fieldFor(path) {
    for (let keys = path.replace(/\[\d+\]/g, "").split("."); keys.length; keys.pop()) {
      const name = keys.join(".");
      const related = this.fields.filter((f) => `${f.path}.`.startsWith(`${name}.`));
      if (!related.length && !path.includes(".")) related.push(...this.fields.filter((f) => f.keys.at(-1) === name));
      const set = related.filter((field) => field.value !== undefined);
      const found = set.find((field) => !isObject(field.value)) ?? set[0] ?? related[0];
      if (found) return found;
    }
    return undefined;
  }
}
