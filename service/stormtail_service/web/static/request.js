// A request as a tree of plain values. Nothing here changes its arguments.

export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

const own = (tree, key) => (isObject(tree) && Object.hasOwn(tree, key) ? tree[key] : undefined);
const keysOf = (...trees) => [...new Set(trees.flatMap(Object.keys))];

export function same(a, b) {
  if (isObject(a) && isObject(b)) return keysOf(a, b).every((key) => same(own(a, key), own(b, key)));
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((x, i) => same(x, b[i]));
  return a === b;
}

export const valueAt = (tree, keys) => keys.reduce(own, tree);

// An undefined value removes the field, and the objects that it leaves empty.
export function withValue(tree, [key, ...rest], value) {
  if (value === undefined && valueAt(tree, [key, ...rest]) === undefined) return tree;
  let inner = rest.length ? withValue(own(tree, key), rest, value) : value;
  if (rest.length && !Object.keys(inner).length) inner = undefined;
  const changed = Object.entries({ ...(isObject(tree) ? tree : {}), [key]: inner });
  return Object.fromEntries(changed.filter(([, each]) => each !== undefined));
}

// The merge patch that takes the stored request, of which `shown` is the short form, to `edited`.
export function patchFor(stored, shown, edited) {
  const changed = keysOf(shown, edited).filter((key) => !same(own(shown, key), own(edited, key)));
  return Object.fromEntries(changed.map((key) => [key, difference(own(stored, key), own(edited, key))]));
}

function difference(before, after) {
  if (!isObject(before) || !isObject(after)) return after ?? null;
  const changed = keysOf(before, after).filter((key) => !same(own(before, key) ?? null, own(after, key) ?? null));
  return Object.fromEntries(changed.map((key) => [key, difference(own(before, key), own(after, key))]));
}

// JSON in which what fits on a line stays on one.
export function laidOut(value, indent = "") {
  const flat = JSON.stringify(value);
  const nested = isObject(value) || (Array.isArray(value) && value.some(isObject));
  if (!nested || (indent && indent.length + flat.length <= 64)) return flat;
  const inner = `${indent}  `;
  const name = (key) => (isObject(value) ? `${JSON.stringify(key)}: ` : "");
  const lines = Object.entries(value).map(([key, each]) => `\n${inner}${name(key)}${laidOut(each, inner)}`);
  return `${flat[0]}${lines.join(",")}\n${indent}${flat.at(-1)}`;
}
