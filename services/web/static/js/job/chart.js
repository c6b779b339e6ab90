// How students fared, as groups and as a chart of them.

import { h } from "../dom.js";
import { card } from "../parts.js";
import { number, ordinal, percent } from "../words.js";
import { tabHref } from "./links.js";

const MOST_CHOICE_BARS = 7;

/** A group for each bar of the chart. `choice` names it in an address, and `covers(student)` tells who belongs to it. */
export function choiceGroups(summary) {
  const counts = Object.entries(summary.by_choice).map(([choice, count]) => [Number(choice), count]);
  const worst = counts.reduce((most, [choice]) => Math.max(most, choice), 1);
  const groups = Array.from({ length: Math.min(worst, MOST_CHOICE_BARS) }, (_, index) => {
    const place = index + 1;
    const andLater = place === MOST_CHOICE_BARS && worst > place;
    const covers = ({ choice }) => (andLater ? choice >= place : choice === place);
    const count = counts.reduce((sum, [choice, students]) => sum + (covers({ choice }) ? students : 0), 0);
    const [label, short] = (andLater ? [" or later", "+"] : [" choice", ""]).map((end) => ordinal(place) + end);
    return { label, short, choice: `${place}`, count, covers, tone: "accent" };
  });
  const other = (choice, label, short, count, tone) => {
    return { label, short, choice, count, tone, covers: ({ placement }) => placement === choice };
  };
  const unchosen = [
    other("pinned", "Pinned", "Pinned", summary.pinned.length, "info"),
    other("off_list", "Off their list", "Off list", summary.off_list.length, "info"),
  ];
  const unplaced = other("none", "No project", "None", summary.unassigned, "warn");
  return [...groups, ...unchosen.filter(({ count }) => count), unplaced];
}

export function choiceChart({ summary, student }) {
  const groups = choiceGroups(summary);
  const tallest = Math.max(...groups.map(({ count }) => count));
  function column({ short, choice, count, tone }) {
    const unit = h("span.unseen", count === 1 ? " student, " : " students, ");
    const value = h("span.chart-value", h("strong", number(count)), unit, h("small", percent(count, student.size)));
    const height = count ? `max(2px, ${(100 * count) / tallest}%)` : "0";
    const bar = h(`span.chart-bar.${tone}`, { "--share": height }, value);
    const label = h("span.chart-label", h("span.unseen", ", got "), short);
    return h("li", h("a", { href: tabHref("students", { choice }) }, h("span.chart-plot", bar), label));
  }
  return card("Which choice students got", h("ol.chart", groups.map(column)));
}
