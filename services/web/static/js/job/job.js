// One job, from the queue to its result.

import { blob, json, poll, record, request } from "../api.js";
import { action, confirm } from "../dialogs.js";
import { announce, fill, h, title } from "../dom.js";
import { SEARCH_SECONDS } from "../goals.js";
import { badge, checkbox, loading, troubleSpot } from "../parts.js";
import { downloadMenu } from "../publish/downloads.js";
import { openChange } from "../revise/change.js";
import { eraseTrial, withoutTrials } from "../revise/trials.js";
import { familyOf, showLineage } from "../revise/versions.js";
import { go, href } from "../route.js";
import { borrow } from "../start/draft.js";
import { counted, date, jobName, standing } from "../words.js";
import { join } from "./allocation.js";
import { unfinished } from "./progress.js";
import { showResult } from "./result.js";

function heading(job, state) {
  const { students, projects } = job.size;
  const facts = [counted(students, "student"), counted(projects, "project"), date(job.created_at)].join(" · ");
  const batch = job.batch && [" · ", h("a", { href: href(["batches", job.batch]) }, "Part of a batch")];
  return h("div", h("div.titled", title(jobName(job)), state), h("p", facts, batch));
}

function cancelButton(path) {
  return action("button.button", "Cancel", () =>
    request(`${path}/cancel`, { method: "POST" }).catch((error) => {
      if (error.status !== 409) throw error; // It ended first, which the next poll shows.
    }),
  );
}

function endedButtons(job, path, signal) {
  const again = action("button.button", "Solve again", async () => {
    const content = await blob(`${path}/cohort`, { signal });
    // A change by hand is solved in haste, and may have set the usual options aside.
    const usual = job.parent && {
      ...job.metadata?.usual_options,
      search_seconds: job.options.search_seconds || SEARCH_SECONDS,
    };
    borrow(job.name ?? "", [{ name: "cohort.json", content }], { ...job.options, ...usual });
    go("#/");
  });
  const erase = action("button.button", "Delete", async () => {
    const consequence = "Its cohort, result and trace will be erased. This cannot be undone.";
    const family = (await familyOf(job, signal)).filter(({ id }) => id !== job.id);
    const others = withoutTrials(family);
    let also = [];
    const label = `Also delete its ${counted(others.length, "other version")}, with the same students’ data`;
    const all = others.length > 0 && checkbox(label, false, (isOn) => (also = isOn ? others : []));
    if (!(await confirm("Delete this job?", consequence, "Delete", all))) return;
    for (const { id } of family) eraseTrial(id);
    for (const { id } of [...also, job]) await request(`v1/jobs/${id}`, { method: "DELETE" });
    go("#/jobs");
  });
  return [erase, again];
}

export async function showJob(element, { id, signal }) {
  const path = `v1/jobs/${id}`;
  const [state, actions, lineage, body] = [h("span"), h("div.actions"), h("div"), h("div.stack")];
  const [trouble, onTrouble] = troubleSpot();
  fill(element, loading("Loading…"));
  let job = await record(path, { signal });

  function draw() {
    const [tone, label] = standing(job);
    if (state.textContent !== label) announce(label);
    fill(state, badge(tone, label));
    fill(body, job.status === "succeeded" ? loading("Loading the result…") : unfinished(job));
    return Boolean(job.finished_at);
  }

  async function step() {
    job = await record(path, { query: { wait: 0.4 }, signal });
    return draw();
  }

  fill(actions, cancelButton(path));
  fill(element, h("header.view-head", heading(job, state), actions), lineage, trouble, body);
  if (!draw()) await poll(step, { signal, seconds: 0.1, onTrouble });
  fill(actions, endedButtons(job, path, signal));
  if (job.status !== "succeeded") return null;

  const parts = ["cohort", "result"].map((part) => json(`${path}/${part}`, { signal }));
  const [cohort, result] = await Promise.all([...parts, showLineage(lineage, job, signal)]);
  const allocation = { ...join(job, cohort, result), leaving: signal };
  if (allocation.isFallback && job.outcome === "undecided") state.append(" ", badge("warn", "Fallback"));
  const onclick = () => openChange(allocation, "move", null, signal);
  if (allocation.summary) actions.append(h("button.button", { type: "button", onclick }, "Make a change"));
  actions.append(downloadMenu(allocation, signal));
  return showResult(body, allocation, signal);
}
