// A field shows one place in the request, and reads it back. `web/fields.py` says which and how.

import { element, tell } from "./dom.js";
import { isObject, same } from "./request.js";
import { call } from "./service.js";
import * as typed from "./typed.js";

const MOST_TICKS = 120;
const LIST = new Intl.ListFormat("en-GB");

const listed = (values) => LIST.format(values.map(String));
const mapOf = (read, write = String, echoed = false) => ({
  read: (text) => typed.namedIn(text, read),
  write: (map) => typed.namedText(map, write),
  echo: (map, text) => echoed && typed.namedText(map, write) !== text && typed.namedText(map, write).replaceAll("\n", "; "),
});
const ifReworded = (write) => (value, text) => write(value) !== text && write(value);
const oneOrEach = (value) => (isObject(value) ? typed.namedText(value, String).replaceAll("\n", "; ") : String(value));
const numberOrFormula = (text) => (/^[-−+\d., ]+(e[-+]?\d+)?$/i.test(text) ? typed.numberIn(text) : text);

// `echo` says what was understood, where that could be in doubt.
const SYNTAXES = {
  text: { read: String, write: String },
  number: { read: typed.numberIn, write: String, echo: ifReworded(String) },
  each: {
    read: (text) => (text.includes("=") ? typed.namedIn(text.replaceAll(";", "\n"), typed.numberIn) : typed.numberIn(text)),
    write: oneOrEach,
    echo: ifReworded(oneOrEach),
  },
  uncertain: { read: typed.uncertainIn, write: typed.uncertainText, echo: ifReworded(typed.uncertainText) },
  formula: { read: numberOrFormula, write: String, echo: ifReworded(String) },
  numbers: { read: typed.numbersIn, write: (list) => list.join(", "), echo: listed },
  codes: { read: typed.codesIn, write: (list) => list.join("\n"), echo: (list) => listed(list.map((c) => `“${c}”`)) },
  lines: { read: typed.linesIn, write: (list) => list.join("\n") },
  settings: { read: typed.settingsIn, write: (list) => list.join("\n") },
  pairs: mapOf(String),
  constants: mapOf(typed.uncertainIn, typed.uncertainText, true),
  inputs: mapOf(typed.randomInputIn, typed.randomInputText, true),
  modes: mapOf((expression) => ({ expression }), (mode) => mode.expression),
  json: { read: typed.jsonIn, write: JSON.stringify },
};

export function brief(value) {
  const words = (each) => (typeof each === "string" ? each : JSON.stringify(each));
  const text = Array.isArray(value) ? value.map(words).join(", ") || "none" : words(value);
  return text.length > 80 ? `${text.slice(0, 79)}…` : text;
}

export function fieldIn(box, columns) {
  const about = JSON.parse(box.dataset.field);
  return new ({ choice: Choice, ticks: Ticks, flag: Flag }[about.control] ?? Entry)(box, about, columns);
}

class Field {
  constructor(box, about, columns) {
    Object.assign(this, about, { box, columns, keys: about.path.split("."), mistake: "" });
    this.input = box.querySelector("input, select, textarea");
    this.output = box.querySelector("output");
  }

  get isSet() {
    return this.value !== undefined;
  }

  refuse(message) {
    tell(this.box.querySelector(".refusal"), message);
    this.input.setAttribute("aria-invalid", Boolean(message));
  }

  focus() {
    this.input.focus({ preventScroll: true });
    this.box.scrollIntoView({ block: "center" });
  }

  inWords(value) {
    return brief(value);
  }

  // Pairs of a value and its words. The columns that the field wants come first.
  options() {
    const columns = this.wants ? this.columns : [];
    const wanted = ({ role }) => this.wants.includes(role);
    const pairs = (some) => some.map(({ name }) => [name, name]);
    return [[...this.choices, ...pairs(columns.filter(wanted))], pairs(columns.filter((c) => !wanted(c)))];
  }

  wordsFor(value) {
    const known = this.choices.find(([each]) => same(each, value));
    return known?.[1] ?? brief(value);
  }
}

class Entry extends Field {
  parse(text) {
    const word = text.toLowerCase();
    return Object.hasOwn(this.words, word) ? this.words[word] : SYNTAXES[this.control].read(text);
  }

  read() {
    const text = this.input.value.trim();
    this.output.value = "";
    if (!text) return undefined;
    const value = this.parse(text);
    const echo = !this.wordFor(value) && SYNTAXES[this.control].echo?.(value, text);
    this.output.value = echo ? `Read as ${echo}.` : "";
    return value;
  }

  wordFor(value) {
    return Object.keys(this.words).find((word) => same(this.words[word], value));
  }

  // Undefined if the field's syntax cannot say exactly this.
  textFor(value) {
    try {
      const text = this.wordFor(value) ?? SYNTAXES[this.control].write(value);
      return text && same(this.parse(text.trim()), value) ? text : undefined;
    } catch {
      return undefined;
    }
  }

  show(value) {
    const text = value === undefined ? "" : this.textFor(value);
    this.input.value = text ?? "";
    this.output.value = text === undefined ? `In the JSON: ${brief(value)}` : "";
    if (this.input.rows) this.input.rows = Math.min(Math.max(this.input.value.split("\n").length, 2), 12);
  }

  inWords(value) {
    return brief(this.textFor(value)?.replaceAll("\n", "; ") ?? value);
  }
}

class Flag extends Field {
  read() {
    this.output.value = "";
    return this.input.checked === Boolean(this.default) ? undefined : this.input.checked;
  }

  show(value) {
    this.input.checked = Boolean(value ?? this.default);
    this.input.indeterminate = !["boolean", "undefined"].includes(typeof value);
    this.output.value = this.input.indeterminate ? `In the JSON: ${brief(value)}` : "";
  }

  inWords(value) {
    return { true: "yes", false: "no" }[value] ?? brief(value);
  }
}

class Listing extends Field {
  constructor(...parts) {
    super(...parts);
    this.finder = this.box.querySelector("[type=search]");
    this.finder?.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
    this.finder?.addEventListener("input", async (event) => {
      event.stopPropagation();
      const sought = this.finder.value;
      if (this.source) {
        const found = await call("GET", `/choices?${new URLSearchParams({ of: this.source, q: sought })}`);
        if (sought !== this.finder.value) return;
        const inUse = ([value]) => [this.value].flat().some((each) => same(each, value));
        const fresh = found.map(([id, words]) => [this.wrapped(id), words]).filter((pair) => !inUse(pair));
        this.choices = [...this.choices.filter(inUse), ...fresh];
      }
      this.show(this.value);
    });
  }
}

class Choice extends Listing {
  // An object is shown by the fields of its parts.
  get isSet() {
    return super.isSet && !(isObject(this.value) && !this.source && !this.wants);
  }

  wrapped(id) {
    return id;
  }

  read() {
    return this.input.value ? JSON.parse(this.input.value) : undefined;
  }

  show(value) {
    const option = ([each, words]) => new Option(words, JSON.stringify(each));
    const [likely, others] = this.options().map((pairs) => pairs.filter(([each]) => !same(each, this.default)));
    const set = value !== undefined && !same(value, this.default);
    const known = [...likely, ...others].find(([each]) => same(each, value));
    if (set && !known) likely.push([value, this.inWords(value)]);
    const rest = element("optgroup", { label: "Other columns" });
    for (const pair of others) rest.append(option(pair));
    this.input.replaceChildren(new Option(this.blank, ""));
    for (const pair of likely) this.input.append(option(pair));
    if (others.length) this.input.append(rest);
    this.input.value = set ? JSON.stringify(known?.[0] ?? value) : "";
  }

  inWords(value) {
    return isObject(value) && !this.source && !this.wants ? "your own" : this.wordsFor(value);
  }
}

class Ticks extends Listing {
  constructor(...parts) {
    super(...parts);
    for (const button of this.box.querySelectorAll("button")) {
      button.onclick = () => button.dispatchEvent(new Event("input", { bubbles: true }));
    }
  }

  wrapped(id) {
    return { dataset: id };
  }

  // In the order of ticking, which is that of the columns in the result.
  read(changed) {
    const byButton = changed.type === "button";
    const items = byButton ? this.found : [changed.value];
    const chosen = new Set(items);
    const ticked = this.ticked(this.value).filter((each) => !chosen.has(this.keyOf(each)));
    if (byButton ? changed.value : changed.checked) for (const item of items) ticked.push(JSON.parse(item));
    const value = same(ticked, this.ticked()) ? undefined : ticked;
    if (byButton) this.show(value);
    else this.echo(value);
    return value;
  }

  ticked(value = this.default) {
    return Array.isArray(value) ? value : [];
  }

  // The same for equal objects, whatever the order of their fields.
  keyOf(item) {
    return JSON.stringify((isObject(item) && this.choices.find(([each]) => same(each, item))?.[0]) || item);
  }

  show(value) {
    const all = new Map(this.options().flat().map(([each, words]) => [JSON.stringify(each), words]));
    const ticked = new Map(this.ticked(value).map((item) => [this.keyOf(item), item]));
    for (const [each, item] of ticked) if (!all.has(each)) all.set(each, brief(item));
    const sought = this.source ? "" : this.finder.value.trim().toLowerCase();
    const matches = [...all].filter(([, words]) => words.toLowerCase().includes(sought));
    const shown = matches.length > MOST_TICKS ? matches.toSorted(([a], [b]) => ticked.has(b) - ticked.has(a)) : matches;
    const tick = ([each, words]) =>
      element("label", {}, element("input", { type: "checkbox", value: each, checked: ticked.has(each) }), words);
    const more = shown.length - MOST_TICKS;
    const note = more > 0 ? `${more.toLocaleString("en")} more: find them by name.` : shown.length ? "" : "None.";
    this.box.querySelector(".ticks").replaceChildren(...shown.slice(0, MOST_TICKS).map(tick), element("small", {}, note));
    this.found = matches.map(([each]) => each);
    this.finder.parentElement.hidden = !this.cut && all.size <= 12;
    this.echo(value);
  }

  echo(value) {
    const many = Array.isArray(value) && this.wants && (value.length > 1 || !this.finder.parentElement.hidden);
    if (value !== undefined && !Array.isArray(value)) this.output.value = `In the JSON: ${brief(value)}`;
    else this.output.value = many ? `${value.length} ticked: ${brief(value)}` : "";
  }

  refuse(message) {
    tell(this.box.querySelector(".refusal"), message);
  }

  focus() {
    this.input = this.box.querySelector("[type=checkbox]") ?? this.finder;
    super.focus();
  }

  inWords(value) {
    return brief(Array.isArray(value) ? value.map((each) => this.wordsFor(each)) : value);
  }
}
