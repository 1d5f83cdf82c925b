// Follows one job at a time, and shows its report and files.

import { call, callForJSON, Failure, UNAVAILABLE } from "./api.js";
import { button, byId, element, save } from "./dom.js";

const POLL_MILLISECONDS = 300;

export const stateOf = (job) => job.metadata.state.replace("JOB_STATE_", "").toLowerCase();

function say(id, text) {
  // A screen reader repeats a status whenever it is set.
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

// turn counts the calls of clear, so that work for an earlier job can tell that it is stale.
let turn = 0;

export function clear(status) {
  turn++;
  say("status", status);
  say("phase", "");
  for (const id of ["progress", "cancel", "report"]) byId(id).hidden = true;
  for (const id of ["faults", "downloads"]) byId(id).replaceChildren();
}

function showProgress(job) {
  const { method, phase, phase_done: done, phase_total: total } = job.metadata;
  say("status", `${method}: ${stateOf(job)}`);
  say("phase", job.done ? job.name : [job.name, phase, Number(total) > 0 && `${done} of ${total}`].filter((part) => part).join(" · "));
  if (job.done && document.activeElement === byId("cancel")) byId("job-title").focus();
  byId("progress").hidden = byId("cancel").hidden = job.done;
  if (Number(total) > 0) Object.assign(byId("progress"), { max: total, value: done });
  else byId("progress").removeAttribute("value");
}

function showReport(name, report, fail) {
  const frame = byId("report");
  frame.onload = () => {
    const page = frame.contentDocument.documentElement;
    new ResizeObserver(() => Object.assign(frame.style, { height: `${page.offsetHeight + 4}px` })).observe(page);
  };
  Object.assign(frame, { srcdoc: report.html, hidden: false });
  const download = (filename) => async () => {
    try {
      save(await (await call(`v1/${name}/files/${filename}`)).blob(), filename);
    } catch (error) {
      fail(error);
    }
  };
  byId("downloads").replaceChildren(
    element("span", {}, "Download"),
    button("report.html", () => save(new Blob([report.html], { type: "text/html" }), "report.html")),
    ...report.filenames.map((filename) => button(filename, download(filename))),
  );
}

// Shows a job until it ends or another takes its place. fail receives any error, the job's own included.
export async function follow(name, fail) {
  clear("Opening the job…");
  const own = turn;
  byId("cancel").onclick = () => call(`v1/${name}:cancel`, {}).catch(fail);
  while (own === turn) {
    try {
      const job = await callForJSON(`v1/${name}`);
      if (own !== turn) return;
      showProgress(job);
      if (job.done) {
        if (stateOf(job) === "failed") fail(new Failure(job.error));
        const report = job.response && (await callForJSON("v1/reports", { job: name }));
        if (report && own === turn) showReport(name, report, fail);
        return;
      }
    } catch (error) {
      if (own !== turn) return;
      if (error.code !== UNAVAILABLE) {
        clear("The job's result cannot be shown.");
        return fail(error);
      }
      say("status", "The server or its store is away; still waiting.");
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
  }
}
