// One student, as at an appeal: what they got, and why not each choice above it.

import { json } from "../api.js";
import { modal } from "../dialogs.js";
import { fill, h } from "../dom.js";
import { badge, failure, loading, notice } from "../parts.js";
import { jobName, ordinal, STABILITIES } from "../words.js";
import { tabHref, titled } from "./links.js";

function choices(allocation, student, appeal) {
  const reasons = new Map(appeal.better_choices.map(({ project, reason }) => [project, reason]));
  const item = (project, place) => {
    const isGiven = project === student.project;
    return h(
      "li",
      { class: isGiven ? "given" : !reasons.has(project.id) && "unneeded" },
      h("span.place", ordinal(place + 1)),
      h(
        "div",
        h("div.titled", h("strong", titled(project)), isGiven && badge("good", "Allocated")),
        allocation.hasLecturers && h("small.block", project.lecturer.title),
        reasons.has(project.id) && h("p", reasons.get(project.id)),
      ),
    );
  };
  return h(
    "ol.choices",
    student.ties.map((tie, place) => tie.map((project) => item(project, place))),
  );
}

/** Returns the dialog. */
export function openStudent(allocation, id, signal) {
  const student = allocation.student.get(id);
  const { adjective } = STABILITIES[allocation.result.stability];
  const body = h("div.stack");

  async function load() {
    fill(body, loading("Loading…"));
    try {
      const appeal = await json(`v1/jobs/${allocation.job.id}/students`, { query: { id }, signal });
      fill(
        body,
        h("p.hint", `Student ${id} · ${jobName(allocation.job)}`),
        appeal.source === "fallback" &&
          notice("warn", `This is from the fallback, not from a ${adjective} allocation.`),
        h("p.lede", appeal.message),
        choices(allocation, student, appeal),
        h(
          "div.actions",
          h("a.button", { href: tabHref("trace", { student: id }) }, "Their steps in the trace"),
          h("button.button", { type: "button", onclick: () => print() }, "Print"),
        ),
      );
    } catch (error) {
      fill(body, failure("This student cannot be shown", error, error.mayPass && load));
    }
  }
  load();
  return modal(student?.title ?? id, body, "drawer");
}
