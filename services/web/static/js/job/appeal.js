// One student, as at an appeal: what they got, and why not each choice above it.

import { json } from "../api.js";
import { modal } from "../dialogs.js";
import { fill, h } from "../dom.js";
import { badge, checkbox, failure, loading, notice } from "../parts.js";
import { openChange } from "../revise/change.js";
import { jobName, ordinal, STABILITIES } from "../words.js";
import { tabHref, titled } from "./links.js";

const GIVEN = { pinned: "Pinned", off_list: "Allocated off their list" };
// The causes that the reason alone might not make plain at a glance.
const CAUSES = {
  valid_complaint: ["warn", "Valid complaint"],
  vetoed: ["plain", "Ruled out"],
  not_eligible: ["plain", "Not eligible"],
  not_running: ["plain", "Does not run"],
  max_projects: ["plain", "Does not run"],
  seats_pinned: ["plain", "Assigned in advance"],
  closed: ["plain", "Withdrawn"],
};

function choices(allocation, student, appeal) {
  const refusals = new Map(appeal.better_choices.map((refusal) => [refusal.project, refusal]));
  const item = (project, place) => {
    const isGiven = project === student.project;
    const refusal = refusals.get(project.id);
    const mark = isGiven ? ["good", GIVEN[student.placement] ?? "Allocated"] : CAUSES[refusal?.cause];
    return h(
      "li",
      { class: isGiven ? "given" : !refusal && "unneeded" },
      h("span.place", place),
      h(
        "div",
        h("div.titled", h("strong", titled(project)), mark && badge(...mark)),
        allocation.hasLecturers && h("small.block", project.lecturer.title),
        refusal && h("p", refusal.reason),
      ),
    );
  };
  const isUnlisted = student.project && !student.ties.flat().includes(student.project);
  return h(
    "ol.choices",
    student.ties.map((tie, place) => tie.map((project) => item(project, ordinal(place + 1)))),
    isUnlisted && item(student.project, "–"),
  );
}

/** Returns the dialog. */
export function openStudent(allocation, id, signal) {
  const student = allocation.student.get(id);
  const { adjective } = STABILITIES[allocation.result.stability];
  const [body, controls] = [h("div.stack"), h("div.stack.controls", { hidden: true })];
  let latest = null;

  async function load(wording) {
    // Whatever is printed meanwhile must not be in the other wording.
    fill(body, loading("Loading…"));
    const mine = (latest = json(`v1/jobs/${allocation.job.id}/students`, { query: { id, wording }, signal }));
    const appeal = await mine.catch((error) => error);
    if (mine !== latest) return;
    if (appeal instanceof Error) {
      return fill(body, failure("This student cannot be shown", appeal, appeal.mayPass && (() => load(wording))));
    }
    const isFallback = appeal.source === "fallback" && !wording;
    fill(
      body,
      h("p.hint", `Student ${id} · ${jobName(allocation.job)}`),
      isFallback && notice("info", `This is from the fallback, not from a ${adjective} allocation.`),
      h("p.lede", appeal.message),
      choices(allocation, student, appeal),
    );
    controls.hidden = false;
  }

  const onclick = () => openChange(allocation, "move", student, signal);
  fill(
    controls,
    checkbox("Word it for the student: name nobody else, and give away no rank or mark", false, (isOn) =>
      load(isOn ? "letter" : null),
    ),
    h(
      "div.actions",
      h("button.button.primary", { type: "button", onclick }, "Move this student"),
      h("button.button", { type: "button", onclick: () => print() }, "Print"),
      allocation.job.progress.pairs_deleted > 0 &&
        h("a.button", { href: tabHref("trace", { student: id }) }, "Their steps in the trace"),
    ),
  );
  load(null);
  return modal(student?.title ?? id, [body, controls], "drawer");
}
