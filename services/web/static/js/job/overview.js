// The first tab: the verdict, how students fared, how full lecturers are, and how it was solved.

import { h } from "../dom.js";
import { card, figures, warningList } from "../parts.js";
import { capitalised, number, ordinal, percent, STABILITIES } from "../words.js";
import { tabHref } from "./links.js";
import { largestFirst, loadMeter } from "./loads.js";
import { phaseList, ruledOut } from "./progress.js";
import { verdict } from "./verdict.js";

const MOST_CHOICE_BARS = 7;
const MOST_LOADS = 8;

/** A group for each bar of the chart. `choice` names it in an address, and `covers` tells who belongs to it. */
export function choiceGroups(summary) {
  const counts = Object.entries(summary.by_choice).map(([choice, count]) => [Number(choice), count]);
  const worst = counts.reduce((most, [choice]) => Math.max(most, choice), 1);
  const groups = Array.from({ length: Math.min(worst, MOST_CHOICE_BARS) }, (_, index) => {
    const place = index + 1;
    const andLater = place === MOST_CHOICE_BARS && worst > place;
    const covers = (choice) => (andLater ? choice >= place : choice === place);
    const count = counts.reduce((sum, [choice, students]) => sum + (covers(choice) ? students : 0), 0);
    const [label, short] = (andLater ? [" or later", "+"] : [" choice", ""]).map((end) => ordinal(place) + end);
    return { label, short, choice: `${place}`, count, covers };
  });
  const covers = (choice) => choice === null;
  return [...groups, { label: "No project", short: "None", choice: "none", count: summary.unassigned, covers }];
}

function choiceChart({ summary, student }) {
  const groups = choiceGroups(summary);
  const tallest = Math.max(...groups.map(({ count }) => count));
  function column({ short, choice, count }) {
    const unit = h("span.unseen", count === 1 ? " student, " : " students, ");
    const value = h("span.chart-value", h("strong", number(count)), unit, h("small", percent(count, student.size)));
    const height = count ? `max(2px, ${(100 * count) / tallest}%)` : "0";
    const bar = h(choice === "none" ? "span.chart-bar.warn" : "span.chart-bar", { "--share": height }, value);
    const label = h("span.chart-label", h("span.unseen", ", got "), short);
    return h("li", h("a", { href: tabHref("students", { choice }) }, h("span.chart-plot", bar), label));
  }
  return card("Which choice students got", h("ol.chart", groups.map(column)));
}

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
    ["Projects taken", used, `of ${number(project.size)}`],
  ]);
}

function method({ job }) {
  const { options, progress } = job;
  const settings = [
    ["Asked for", capitalised(STABILITIES[options.stability].adjective)],
    ["Lottery seed", options.seed],
    ["Unranked applicants", options.unranked === "last" ? "Equal last" : "Not acceptable"],
    ["Extra search", `${options.search_seconds} s`],
    ["Time limit", `${options.time_limit} s`],
  ];
  const trace = progress.pairs_deleted > 0 && h("p", h("a", { href: tabHref("trace") }, ruledOut(progress)));
  const list = h(
    "dl.settings",
    settings.map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );
  return h("div.pair", card("How it was solved", [phaseList(progress, false), trace]), card("Options", list));
}

export function overviewTab(allocation) {
  const { warnings } = allocation.result;
  return [
    verdict(allocation),
    allocation.summary && [headline(allocation), h("div.pair", choiceChart(allocation), loads(allocation))],
    warnings.length > 0 && card("Warnings about the input", h("div.stack", warningList(warnings))),
    method(allocation),
  ];
}
