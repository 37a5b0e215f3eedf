// What a person typed, as values. Text that could mean two things is refused, never guessed at.

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const THOUSANDS = /^[-+]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d+)?$/;
const DECIMAL_COMMA = /^[-+]?\d+,\d+(e[-+]?\d+)?$/i;

const plain = (text) => text.replace(/[−–—‒‐‑﹣－]/g, "-").replace(/[^\S\n]+/g, " ").trim();
const ungrouped = (text) => Number(text.replace(/[, '’]/g, ""));
// Nobody writes 10,000 for ten, or for ten and nought.
const isSurelyGrouped = (text) => THOUSANDS.test(text) && /[, '’]000\b/.test(text);

// A `count` is of years or the like, where 10,000 is no decimal. A height of 7,000 may well be 7.
export function numberIn(typed, count = false) {
  const value = numberOrNaN(plain(typed), count);
  if (!Number.isFinite(value)) throw new Error(`'${typed.trim()}' is not a number.`);
  return value;
}

function numberOrNaN(text, count) {
  if (NUMBER.test(text)) return Number(text);
  const [, above, below] = text.match(/^([^/]+)\/([^/]+)$/) ?? [];
  if (below) return numberIn(above) / numberIn(below, true);
  const grouped = THOUSANDS.test(text);
  if (!DECIMAL_COMMA.test(text) || (count && isSurelyGrouped(text))) return grouped ? ungrouped(text) : NaN;
  const decimal = Number(text.replace(",", "."));
  if (grouped) throw new Error(`Is '${text}' ${ungrouped(text)} or ${decimal}? Write one of those.`);
  return decimal;
}

export function numbersIn(typed) {
  const text = plain(typed).replace(/[,;]$/, "");
  const pieces = text.split(/\s*;\s*|\s*,\s+|\s+and\s+|\n/).filter(Boolean);
  if (pieces.length > 1) {
    // Where commas and blanks part the numbers, a bare comma in 2,500 does not.
    const groups = (piece) => THOUSANDS.test(piece) && (piece.includes(" ") || !text.includes(";"));
    return pieces.flatMap((piece) => (groups(piece) ? ungrouped(piece) : runIn(piece, true)));
  }
  return runIn(text, false);
}

function runIn(text, alreadyParted) {
  if (isSurelyGrouped(text) && /^[-+]?\d+([, '’]000)+$/.test(text)) return [ungrouped(text)];
  if (text.includes(" ")) return text.split(" ").flatMap((word) => runIn(word, true));
  const words = text.split(",");
  const decimal = words.length === 2 && (alreadyParted || /^[-+]?0,/.test(text));
  if (decimal) return [numberIn(text, true)];
  if (THOUSANDS.test(text) || words.some((word) => /^0\d|^[1-9]\d{0,2}\.000$/.test(word))) {
    throw new Error(`'${text}' can be read in two ways. Write numbers as 10, 100, 2500.`);
  }
  return words.map((word) => numberIn(word));
}

// Codes for a missing value, each as CODE or COLUMN=CODE. A column holds for the rest of its line.
export function codesIn(typed) {
  return typed.split("\n").flatMap((line) => {
    let column = "";
    const pieces = line.split(/;|,(?!\d)|(?<!\d),/).filter((piece) => piece.trim());
    return pieces.flatMap((piece) => {
      const at = piece.lastIndexOf("=") + 1;
      if (at) column = `${piece.slice(0, at - 1).trim()}=`;
      return codesOf(piece.slice(at).trim()).map((code) => column + code);
    });
  });
}

function codesOf(piece) {
  const words = plain(piece).replace(/(^| )- (?=\d)/g, "$1-").split(/ (?:and |or )?/);
  const isNumeric = (word) => /^[-+]?[\d.,]*\d(e[-+]?\d+)?$/i.test(word);
  // "no data" is one code, and a dash is the dash that the file has.
  if (!words.some(isNumeric)) return [piece];
  return words.flatMap((word) => {
    if (!DECIMAL_COMMA.test(word)) return word.split(",");
    if (/^[-+]?\d+,\d\d?$/.test(word)) return word.replace(",", ".");
    const [first, second] = word.split(",");
    throw new Error(`Is '${word}' two codes or one? Write ${first}, ${second} or ${first}.${second}.`);
  });
}

export const linesIn = (text) => text.split("\n").map((line) => line.trim()).filter(Boolean);

// Lines of COLUMN=VALUE, in which a column may come twice.
export const settingsIn = (text) =>
  linesIn(text).map((line) => {
    if (!/^.+=/.test(line)) throw new Error(`Write '${line}' as COLUMN=VALUE.`);
    return line.replace(/\s*=\s*/, "=");
  });

// Lines of NAME = VALUE, as a map.
export function namedIn(text, read) {
  const found = new Map();
  for (const line of linesIn(text)) {
    const [, quoted, bare, value] = line.match(/^(?:`(.+?)`|([^=]*?))\s*=(?!=)(.*\S.*)$/) ?? [];
    const name = quoted ?? bare;
    if (!name || /[<>!]$/.test(bare ?? "")) throw new Error(`Write '${line}' as NAME = VALUE.`);
    if (found.has(name)) throw new Error(`'${name}' is given twice.`);
    found.set(name, read(value.trim()));
  }
  return Object.fromEntries(found);
}

export function namedText(map, write) {
  const name = (key) => (/=|[<>!]$|^\s|\s$/.test(key) ? `\`${key}\`` : key);
  return Object.entries(map).map(([key, value]) => `${name(key)} = ${write(value)}`).join("\n");
}

// 0.8, or with its standard deviation, 0.8 ± 0.2.
export function uncertainIn(text) {
  const [mean, sd, ...more] = text.split(/±|\+\/?-/);
  if (more.length) throw new Error(`Write '${text}' like 0.8 ± 0.2.`);
  return sd === undefined ? numberIn(mean) : { mean: numberIn(mean), sd: numberIn(sd) };
}

export const uncertainText = (value) => (value.sd === undefined ? `${value}` : `${value.mean} ± ${value.sd}`);

export function randomInputIn(text) {
  const [, distribution, inside, per] = text.match(/^(\w+)\s*\((.+)\)\s*(?:per\s+(\w+))?$/) ?? [];
  const parts = inside?.split(/;|,\s/.test(inside) ? /;|,\s/ : ",") ?? [];
  const input = { distribution, ...(per && { per }) };
  if (distribution === "empirical") return { ...input, column: inside.trim().replace(/^`(.+)`$/, "$1") };
  if (parts.length !== 2) throw new Error(`Write '${text}' like normal(0, 1) per structure.`);
  const [first, second] = parts.map((part) => numberIn(part));
  return { ...input, ...(distribution === "uniform" ? { low: first, high: second } : { mean: first, sd: second }) };
}

export function randomInputText({ distribution, column, mean, sd, low, high, per }) {
  const inside = column ?? (distribution === "uniform" ? `${low}, ${high}` : `${mean}, ${sd}`);
  return `${distribution}(${inside})${per ? ` per ${per}` : ""}`;
}

export function jsonIn(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`This is not JSON: ${error.message}.`);
  }
}
