// From a form to the request that it describes.

export function analysisRequest(form) {
  const request = JSON.parse(form.dataset.base);
  const ticked = new Map();
  for (const field of form.querySelectorAll("[data-control]")) {
    const value = valueOf(field, ticked);
    if (value === undefined) continue;
    merge(request, field.name.split(".").reduceRight((inner, key) => ({ [key]: inner }), value));
  }
  return merge(request, otherOptions(form.elements.more.value));
}

export function uploadPath(form) {
  const query = new URLSearchParams();
  for (const field of form.querySelectorAll("select, input:not([type=file])")) {
    if (field.value.trim()) query.append(field.name, field.value.trim());
  }
  for (const line of form.elements.more.value.split("\n").filter((text) => text.trim())) {
    const [, name, value] = line.match(/^\s*(\w+)\s*=(.*)$/) ?? [];
    if (!name) throw new Error(`Write the option '${line}' as NAME=VALUE.`);
    query.append(name, value.trim());
  }
  return `/v1/datasets?${query}`.replace(/\?$/, "");
}

function valueOf(field, ticked) {
  const text = field.value.trim();
  switch (field.dataset.control) {
    case "flag":
      return field.checked === field.defaultChecked ? undefined : field.checked;
    case "columns":
      if (!field.checked) return undefined;
      if (!ticked.has(field.name)) ticked.set(field.name, []);
      ticked.get(field.name).push(JSON.parse(text));
      return ticked.get(field.name);
    case "choice":
    case "column":
      return text ? JSON.parse(text) : undefined;
    case "number":
      return text ? Number(text) : undefined;
    case "numbers":
      return text ? numbersIn(text) : undefined;
    case "formulas":
      return named(text, (formula) => formula);
    case "constants":
      return named(text, numberIn);
    case "inputs":
      return named(text, randomInput);
    default:
      return text || undefined;
  }
}

// Lines of NAME = VALUE, as a map.
function named(text, read) {
  const found = new Map();
  for (const line of text.split("\n").filter((each) => each.trim())) {
    const [, quoted, bare, value] = line.match(/^\s*(?:`(.+?)`|([^=]*?))\s*=(.*\S.*)$/) ?? [];
    const name = quoted ?? bare;
    if (!name) throw new Error(`Write '${line}' as NAME = VALUE.`);
    if (found.has(name)) throw new Error(`'${name}' is given twice.`);
    found.set(name, read(value.trim()));
  }
  return found.size ? Object.fromEntries(found) : undefined;
}

function numberIn(text) {
  if (!text.trim() || !Number.isFinite(Number(text))) throw new Error(`'${text}' is not a number.`);
  return Number(text);
}

function randomInput(text) {
  const [, distribution, inside, per] = text.match(/^(\w+)\s*\((.+)\)\s*(?:per\s+(\w+))?$/) ?? [];
  const parts = inside?.split(",") ?? [];
  if (distribution === "empirical") {
    return { distribution, column: inside.trim().replace(/^`(.+)`$/, "$1"), per };
  }
  if (parts.length !== 2) throw new Error(`Write '${text}' like normal(0, 1) per structure.`);
  const [first, second] = parts.map(numberIn);
  const numbers = distribution === "uniform" ? { low: first, high: second } : { mean: first, sd: second };
  return { distribution, ...numbers, per };
}

function numbersIn(text) {
  const words = text.split(/[\s,;]+/).filter(Boolean);
  // The second half of 10,000 must not pass for a number of its own.
  const wrong = words.find((word) => !Number.isFinite(Number(word)) || /^0\d/.test(word));
  if (wrong) throw new Error(`'${text}' is not a list of numbers, such as 10, 100, 1000.`);
  return words.map(Number);
}

function otherOptions(text) {
  let options;
  try {
    options = JSON.parse(text.trim() || "{}");
  } catch (error) {
    throw new Error(`The other options are not JSON: ${error.message}.`);
  }
  if (!isObject(options)) throw new Error("The other options must be one JSON object.");
  return options;
}

function merge(target, source) {
  for (const [key, value] of Object.entries(source)) {
    const both = Object.hasOwn(target, key) && isObject(target[key]) && isObject(value);
    target[key] = both ? merge(target[key], value) : value;
  }
  return target;
}

function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
