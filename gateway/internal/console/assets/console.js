// The console: picks an example, runs the form as a job, and lists jobs. The address holds the job that is open.

import { callForJSON, key, UNAUTHENTICATED } from "./api.js";
import { byId, element } from "./dom.js";
import { Form } from "./form.js";
import { clear, follow, stateOf } from "./job.js";

const catalogue = await callForJSON("console/catalogue");
let form;

// Lists an error's causes. If the request was the form's, it also puts them beside their fields.
function fail(error, source) {
  const violations = error.violations?.length ? error.violations : [{ field: "", description: error.message }];
  const targets = source === form && error.violations?.length ? form.show(violations) : [];
  const item = ({ field, description }, k) => {
    const jump = (event) => {
      event.preventDefault();
      targets[k].focus();
    };
    return element("li", {}, field && (targets[k] ? element("a", { href: "#", click: jump }, field) : field), field && ": ", description);
  };
  byId("faults").replaceChildren(...violations.map(item));
  if (error.code === UNAUTHENTICATED) askForKey().focus();
  else targets[0]?.focus();
}

function askForKey() {
  byId("key-error").textContent = key.get() ? "The server does not know this key." : "This server needs an API key.";
  return byId("key");
}

async function listJobs() {
  try {
    const { operations } = await callForJSON("v1/operations?page_size=10");
    const item = (job) =>
      element("li", {}, element("a", { href: `#${job.name}` }, job.metadata.method), ` ${stateOf(job)}, submitted ${new Date(job.metadata.create_time).toLocaleString()}`);
    // Drawing it again would take the focus from a link.
    if (!byId("jobs").contains(document.activeElement)) byId("jobs").replaceChildren(...operations.map(item));
    byId("key-error").textContent = "";
  } catch (error) {
    if (error.code === UNAUTHENTICATED) askForKey();
    byId("jobs").replaceChildren(element("li", {}, error.message));
  }
}

async function open(source) {
  const name = location.hash.slice(1);
  listJobs();
  if (!/^operations\/[\w-]+$/.test(name)) return;
  await follow(name, (error) => fail(error, source));
  listJobs();
}

async function load() {
  const { name, summary, notes } = catalogue.examples[byId("example").selectedIndex];
  try {
    const request = await callForJSON(`console/examples/${name}`);
    form = new Form(byId("fields"), request, catalogue.types);
    byId("about").replaceChildren(element("strong", {}, summary), " ", element("span", { class: "help" }, notes));
  } catch (error) {
    fail(error);
  }
}

let submitting = false;

async function run() {
  const source = form;
  if (submitting) return;
  source.show([]);
  clear("Submitting…");
  try {
    submitting = true;
    if (source.violations.length > 0) throw Object.assign(new Error(), { violations: source.violations });
    const job = await callForJSON("v1/operations", { request: source.request });
    history.pushState(null, "", `#${job.name}`);
    byId("job-title").focus();
    open(source);
  } catch (error) {
    clear("The request was not submitted.");
    fail(error, source);
  } finally {
    submitting = false;
  }
}

function onSubmit(id, act) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    act();
  });
}

byId("example").append(...catalogue.examples.map(({ name, summary }) => element("option", { value: name, selected: name === "magazines" }, `${name}: ${summary}`)));
byId("key").value = key.get();
byId("key").addEventListener("input", () => key.set(byId("key").value));
byId("key").addEventListener("change", () => open());
addEventListener("hashchange", () => {
  byId("job-title").focus();
  open();
});
onSubmit("key-form", () => {});
onSubmit("picker", () => {
  // The job that was open goes on, and stays among the recent ones.
  history.pushState(null, "", location.pathname);
  clear("This request has not been run.");
  load();
});
onSubmit("request", run);
await load();
open();
