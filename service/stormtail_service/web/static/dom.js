// Text from the service or the user is only ever set as text.

export const each = (selector, action) => document.querySelectorAll(selector).forEach(action);
export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// What stands in backticks is code. An empty message hides the box.
export function tell(box, message) {
  const pieces = message ? message.split(/`([^`\n]{1,80})`/) : [];
  box.replaceChildren(...pieces.map((piece, i) => (i % 2 ? element("code", {}, piece) : piece)));
  box.hidden = !message;
}

export function reveal(inner) {
  for (let fold = inner.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

// The action, but not while it is under way, nor once it has returned an address to go to.
// The button is not disabled, since it would lose the keyboard's focus.
export function oneAtATime(button, action, onFailure) {
  const busy = (state) => button.setAttribute("aria-disabled", state);
  addEventListener("pageshow", (event) => event.persisted && busy(false));
  return async (event) => {
    event.preventDefault();
    if (button.getAttribute("aria-disabled") === "true") return;
    busy(true);
    try {
      const address = await action();
      if (address === location.href) return location.reload();
      if (address) return location.assign(address);
    } catch (problem) {
      onFailure(problem);
    }
    busy(false);
  };
}
