// This allocation beside another: their figures, and each student who differs.

import { json } from "../api.js";
import { fill, h } from "../dom.js";
import { completed } from "../job/allocation.js";
import { studentLink } from "../job/links.js";
import { card, empty, failure, field, loading, select } from "../parts.js";
import { current, remember } from "../route.js";
import { browser, table } from "../table.js";
import { counted, date, jobName, number, versionName } from "../words.js";
import { changeBadge, difference, MEASURES, moverName, place } from "./effects.js";
import { withoutTrials } from "./trials.js";

const MOST_OTHER_JOBS = 30;

function figureTable(before, after) {
  const figure = (heading, summary) => ({ heading, kind: "figure", cell: ([, of]) => number(of(summary)) });
  const columns = [
    { heading: "Figure", kind: "lead", cell: ([label]) => label },
    figure("The other", before),
    figure("This one", after),
    {
      heading: "Difference",
      kind: "figure",
      cell: ([, of, moreIsBetter]) => difference(of(before), of(after), moreIsBetter),
    },
  ];
  return table(
    "Figures",
    columns,
    MEASURES.filter(([, of, , always]) => always || of(before) || of(after)),
  );
}

function moveTable(allocation, { moves, counts }) {
  if (!moves.length) return empty("Every student has the same project in both.");
  const who = (move) =>
    allocation.student.has(move.student)
      ? studentLink(allocation.student.get(move.student))
      : moverName(allocation, move);
  const columns = [
    { heading: "Student", kind: "lead", cell: who, order: (move) => moverName(allocation, move) },
    { heading: "In the other", cell: (move) => place(allocation, move, "from") },
    { heading: "In this one", cell: (move) => [place(allocation, move, "to"), move.pinned && h("small", " pinned")] },
    { heading: "For them", cell: changeBadge, order: (move) => move.change },
  ];
  const textOf = (move) =>
    [move.student, move.name, place(allocation, move, "from"), place(allocation, move, "to")].join(" ");
  const differ = `${counted(moves.length, "student")} ${moves.length === 1 ? "differs" : "differ"}`;
  return [
    h("h3", `${differ}: this one is better for ${number(counts.better)}, and worse for ${number(counts.worse)}`),
    browser({ noun: "student", rows: moves, columns, textOf, placeholder: "A name or a project" }),
  ];
}

/** Null if there is nothing to compare with. */
export async function comparisonCard(allocation, family, signal) {
  const { job } = allocation;
  const recent = await json("v1/jobs", { query: { status: "succeeded", limit: MOST_OTHER_JOBS }, signal });
  const related = new Set(family.map(({ id }) => id));
  const versions = family.filter(({ id, status }) => id !== job.id && status === "succeeded");
  const others = withoutTrials(recent.items).filter((other) => !related.has(other.id));
  if (!versions.length && !others.length) return null;
  const choices = [
    ["", "Choose an allocation"],
    ...versions.map((other) => [other.id, `${versionName(other)}, ${date(other.created_at)}`, "Versions"]),
    ...others.map((other) => [other.id, `${jobName(other)}, ${date(other.created_at)}`, "Other allocations"]),
  ];
  const body = h("div.stack");
  let latest = null;

  async function load() {
    const other = current().query.with;
    latest = other && json(`v1/jobs/${encodeURIComponent(other)}/comparison`, { query: { with: job.id }, signal });
    fill(body, other && loading("Comparing…"));
    const mine = latest;
    const outcome = await mine?.catch?.((error) => error);
    if (!outcome || mine !== latest || signal.aborted) return;
    if (outcome instanceof Error)
      return fill(body, failure("These cannot be compared", outcome, outcome.mayPass && load));
    fill(
      body,
      figureTable(completed(outcome.from.summary), completed(outcome.to.summary)),
      moveTable(allocation, outcome),
    );
    element.scrollIntoView({ block: "nearest" });
  }

  function onchange(event) {
    remember({ with: event.target.value, q: null, page: null });
    load();
  }
  const element = card(
    "Compare",
    h("div.stack", field("Compare this one with", select(choices, current().query.with, { onchange })), body),
  );
  load();
  return element;
}
