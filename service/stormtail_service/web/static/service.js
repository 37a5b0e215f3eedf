// Calls to the /v1 routes, and the curl commands that do the same.

const NO_ANSWER = "The service did not answer. Check that it is running, and try again.";
const SIGNED_OUT = "You are no longer signed in. Sign in from another tab, and try again here.";

export class Problem extends Error {
  constructor(message, status = 0) {
    super(message);
    this.status = status;
  }
}

// This file is served from the root's `static`, wherever a proxy has put that root.
export const address = (path) => new URL(`..${path}`, import.meta.url).href;

// `crypto.randomUUID` needs TLS.
export const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

// XMLHttpRequest, because fetch does not tell how far an upload has got.
export function call(method, path, { body, key, onProgress } = {}) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    const isJson = body !== undefined && !(body instanceof FormData);
    request.open(method, address(path));
    request.responseType = "json";
    if (isJson) request.setRequestHeader("Content-Type", "application/json");
    if (key) request.setRequestHeader("Idempotency-Key", key);
    if (onProgress) request.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    request.onerror = () => reject(new Problem(NO_ANSWER));
    request.onload = () => {
      const { status, statusText, response } = request;
      if (status < 300) resolve(response);
      else if (status === 401) reject(new Problem(SIGNED_OUT, status));
      else reject(new Problem(response?.detail ?? `${status} ${statusText}`, status));
    };
    request.send(isJson ? JSON.stringify(body) : body);
  });
}

export function curl(path, ...options) {
  const key = "keyed" in document.body.dataset;
  const bearer = key ? ['-H "Authorization: Bearer $STORMTAIL_API_KEY"'] : [];
  const start = ["curl", ...bearer, quoted(address(path))].join(" ");
  return [start, ...options].join(" \\\n  ");
}

export function jsonOption(request) {
  // What cannot be seen cannot be copied from a page.
  const text = JSON.stringify(request).replace(/(?! )[\p{C}\p{Z}]/gu, (unseen) =>
    unseen.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
  return `--json ${quoted(text)}`;
}

export function fileOption(part, name) {
  // curl itself reads ; and , in a file's name, unless the name is in double quotes.
  const plain = /^[\w][\w .-]*$/.test(name);
  return `-F ${quoted(`${part}=@${plain ? name : `"${name.replace(/["\\]/g, "\\$&")}"`}`)}`;
}

function quoted(word) {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
