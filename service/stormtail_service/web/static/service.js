// Calls to the /v1 routes, and the curl commands that do the same.

const NO_ANSWER = "The service did not answer. Check that it is running, and try again.";

export class Problem extends Error {
  constructor(message, status = 0) {
    super(message);
    this.status = status;
  }
}

// XMLHttpRequest, because fetch does not tell how far an upload has got.
export function call(method, path, body = null, onProgress = null) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, location.origin + path);
    request.responseType = "json";
    if (typeof body === "string") request.setRequestHeader("Content-Type", "application/json");
    if (onProgress) request.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    request.onerror = () => reject(new Problem(NO_ANSWER));
    request.onload = () => {
      const { status, statusText, response } = request;
      if (status < 300) resolve(response);
      else reject(new Problem(response?.detail ?? `${status} ${statusText}`, status));
    };
    request.send(body);
  });
}

export function curl(path, ...options) {
  const key = "keyed" in document.body.dataset;
  const bearer = key ? ['-H "Authorization: Bearer $STORMTAIL_API_KEY"'] : [];
  const start = ["curl", ...bearer, quoted(location.origin + path)].join(" ");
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
