// Each goal in force: what this allocation reaches, and whether that is proved to be the best.

import { h } from "../dom.js";
import { canVary, GOALS } from "../goals.js";
import { badge, card } from "../parts.js";
import { searchLonger } from "../revise/search.js";
import { table } from "../table.js";
import { counted, number, ordinal, total } from "../words.js";

function byChoice(counts) {
  const some = counts.map((count, place) => count > 0 && `${number(count)} × ${ordinal(place + 1)}`);
  return some.filter(Boolean).join(", ") || "Nobody";
}

/** A value or a bound of a goal, with its unit. */
function amount(goal, value, summary) {
  if (Array.isArray(value)) return byChoice(value);
  if (goal === "minimums") return `${number(value)} short`;
  if (goal === "extra_seats") return counted(value, "seat");
  if (goal === "balance") return `${number(value)} (0 if all are on target)`;
  if (goal !== "total_choice") return counted(value, "student");
  return `${number(value)}, or choice ${(value / (total(summary.by_choice) || 1)).toFixed(2)} on average`;
}

export function proofs(allocation, signal) {
  const { summary } = allocation;
  const goals = summary.goals.filter(({ goal }) => canVary(allocation, goal));
  if (!goals.length) return null;
  function standing({ goal, value, bound, proved }) {
    if (proved) return badge("good", "Proved best");
    const open = badge("plain", "Not proved");
    if (JSON.stringify(bound) === JSON.stringify(value))
      return [open, " ", h("small", "Best, unless a goal above improves")];
    // A bound of 0 says nothing.
    return [open, Boolean(bound) && [" ", h("small", `None can beat ${amount(goal, bound, summary)}`)]];
  }
  const columns = [
    { heading: "Goal, in order", kind: "lead", cell: ({ goal }) => GOALS[goal] ?? goal },
    { heading: "Reached", cell: ({ goal, value }) => amount(goal, value, summary) },
    { heading: "Standing", cell: standing },
  ];
  const aside =
    summary.off_list.length > 0 &&
    h("p.hint", "For these goals, a student who is off their list counts as having no project.");
  const isOpen = goals.some(({ proved }) => !proved);
  const longer = h(
    "button.button",
    { type: "button", onclick: () => searchLonger(allocation, signal) },
    "Search longer",
  );
  return card("What is proved", [table("Goals", columns, goals), aside], isOpen && h("div.actions", longer));
}
