// The form that starts a job, or changes one and runs it again.

import { element, tell } from "./dom.js";
import { RequestForm } from "./form.js";
import { patchFor, valueAt, withValue } from "./request.js";
import { address, call, curl, jsonOption } from "./service.js";

export function manageRun(form) {
  const { start, revision } = JSON.parse(form.dataset.setup);
  const afresh = `/v1/${form.dataset.run}`;

  function posting(request) {
    if (!revision) return [afresh, request];
    const { job, stored, step, steps, nullable } = revision;
    const patch = patchFor(stored, { ...start, labels: stored.labels ?? undefined }, request);
    // In a patch, null asks for the default. So a request that means null itself goes whole.
    const meansNull = (path) => [patch, request].every((tree) => valueAt(tree, path.split(".")) === null);
    const path = `/v1/jobs/${job}/revise`;
    if (!nullable.some(meansNull)) return [path, step ? withValue({}, ["steps", step, "request"], patch) : patch];
    if (!step) return [afresh, request];
    return [path, { steps: steps.map((each) => (each.name === step ? { ...each, request } : each)) }];
  }

  const managed = new RequestForm(
    form,
    (request) => {
      const [path, body] = posting(request);
      return curl(`${path}?wait=600`, jsonOption(body));
    },
    async (request, key) => {
      const [path, body] = posting(request);
      return address(`/jobs/${(await call("POST", path, { body, key })).id}`);
    },
  );
  const plan = form.querySelector("[data-plan]");
  if (plan) offerPlan(plan, managed);
}

// The steps that a template would take, without running them.
function offerPlan(button, managed) {
  const list = managed.form.querySelector(".plan");
  managed.form.addEventListener("request", () => list.replaceChildren());
  button.onclick = async () => {
    if (!managed.isReadable()) return;
    try {
      const plan = await call("POST", "/v1/studies/plan", { body: managed.request });
      const steps = plan.steps.map((step) => element("li", {}, step.title ?? step.name));
      const remarks = [
        ...plan.left_out.map(({ step, reason }) => `Left out: ${step}. ${reason}`),
        ...plan.assumptions.map(({ text }) => `Assumed: ${text}`),
      ].map((remark) => {
        const line = element("p", { className: "note" });
        tell(line, remark);
        return line;
      });
      list.replaceChildren(element("ol", {}, ...steps), ...remarks);
    } catch (problem) {
      managed.refuse(problem);
    }
  };
}
