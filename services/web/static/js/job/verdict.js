// The outcome, in plain words. A fallback is never worded or coloured like the allocation that was asked for.

import { h, icon } from "../dom.js";
import { counted, STABILITIES } from "../words.js";
import { tabHref } from "./links.js";

function howLarge({ assigned, unassigned, upper_bound, proved_largest }) {
  if (upper_bound === undefined) return "";
  if (unassigned === 0) return "Every student has a project.";
  if (proved_largest) return "No weakly stable allocation places more students.";
  return `A longer search might place up to ${counted(upper_bound - assigned, "more student")}.`;
}

function wording({ result, summary }) {
  const { adjective, meaning } = STABILITIES[result.stability];
  if (result.outcome === "found") {
    const best = result.student_optimal && `No ${adjective} allocation gives any student a better project.`;
    return ["good", `This allocation is ${adjective}`, h("p", meaning), h("p", best || howLarge(summary))];
  }
  const isProved = result.outcome === "none_exists";
  const heading = isProved
    ? `No ${adjective} allocation exists`
    : `Time ran out before a ${adjective} allocation was found`;
  // The explanation is written to stand alone, so it may open with what the heading has just said.
  const proof = result.explanation.message.replace(/^No [\w -]+ exists\. (?=.)/, "");
  const why = h("p", isProved ? proof : "One may still exist. Choose “Solve again” and allow a longer time limit.");
  if (!result.fallback) {
    return ["warn", heading, why, h("p", "Nobody was allocated. For an allocation, solve again with a fallback.")];
  }
  const blame =
    result.fallback.blocking_pairs_total > 0 && h("a", { href: tabHref("ties") }, "See the ties, and whom to ask");
  const fallback = `The fallback is weakly stable: ${STABILITIES.weak.meaning.toLowerCase()} ${howLarge(summary)} `;
  return ["warn", `${heading}, so this is a fallback`, why, h("p", fallback, blame)];
}

export function verdict(allocation) {
  const [tone, heading, ...paragraphs] = wording(allocation);
  return h(`section.verdict.${tone}`, { "aria-label": "Verdict" }, icon(tone), h("div", h("h2", heading), paragraphs));
}
