// The first tab: what the allocation achieves, what else could be had, how people fared, and how it was solved.

import { h } from "../dom.js";
import { card, figures, settings, warningList } from "../parts.js";
import { alternatives } from "../revise/alternatives.js";
import { capitalised, number, percent, STABILITIES } from "../words.js";
import { choiceChart } from "./chart.js";
import { exceptions } from "./exceptions.js";
import { tabHref } from "./links.js";
import { largestFirst, loadMeter } from "./loads.js";
import { phaseList, ruledOut } from "./progress.js";
import { proofs } from "./proofs.js";
import { verdict } from "./verdict.js";

const MOST_LOADS = 8;

function loads(allocation) {
  const [noun, tab] = allocation.hasLecturers ? ["lecturer", "lecturers"] : ["project", "projects"];
  const rows = largestFirst(allocation[noun]);
  const item = (row) => h("li", h("a", { href: tabHref("students", { [noun]: row.id }) }, row.title), loadMeter(row));
  const toAll = h("a", { href: tabHref(tab) }, `See all ${number(rows.length)}`);
  const all = rows.length > MOST_LOADS && h("span.hint", `The ${MOST_LOADS} largest. `, toAll);
  return card(`${capitalised(noun)}s’ loads`, h("ul.loads", rows.slice(0, MOST_LOADS).map(item)), all);
}

function headline({ summary, student, project }) {
  const share = (count) => `(${percent(count, student.size)})`;
  const first = summary.by_choice[1] ?? 0;
  const used = [...project.values()].filter(({ load }) => load > 0).length;
  return figures([
    ["Students placed", summary.assigned, `of ${number(student.size)}`],
    ["Got their first choice", first, share(first)],
    ["Without a project", summary.unassigned, share(summary.unassigned)],
    summary.complaints > 0 && ["Could complain", summary.complaints, share(summary.complaints)],
    ["Projects taken", used, `of ${number(project.size)}`],
  ]);
}

function method({ job }) {
  const { options, progress } = job;
  const list = settings([
    ["Asked for", capitalised(STABILITIES[options.stability].adjective)],
    ["Extra seats allowed", options.extra_seats ? `${number(options.extra_seats)} each` : "None"],
    ["Students left over", options.leftovers === "place" ? "Placed off their lists" : "Left without a project"],
    ["Lottery seed", options.seed],
    ["Unranked applicants", options.unranked === "last" ? "Equal last" : "Not acceptable"],
    ["Search", `${options.search_seconds} s`],
    ["Time limit", `${options.time_limit} s`],
  ]);
  const trace = progress.pairs_deleted > 0 && h("p", h("a", { href: tabHref("trace") }, ruledOut(progress)));
  return h("div.pair", card("How it was solved", [phaseList(progress, false), trace]), card("Options", list));
}

export function overviewTab(allocation, signal) {
  const { warnings } = allocation.result;
  return [
    verdict(allocation),
    allocation.summary && [
      headline(allocation),
      alternatives(allocation),
      exceptions(allocation),
      h("div.pair", choiceChart(allocation), loads(allocation)),
      proofs(allocation, signal),
    ],
    warnings.length > 0 && card("Warnings", h("div.stack", warningList(warnings))),
    method(allocation),
  ];
}
