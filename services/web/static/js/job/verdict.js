// The outcome in plain words: what the allocation achieves, what is proved of it, and the verdict that was asked for.

import { h, icon } from "../dom.js";
import { counted, number, STABILITIES, students, total } from "../words.js";
import { tabHref } from "./links.js";

const point = (tone, ...content) => h(`li.${tone}`, icon(tone), h("div", content));

function achieved({ assigned, unassigned }) {
  if (unassigned === 0 && assigned > 1) return `All ${number(assigned)} students have a project`;
  return `${number(assigned)} of ${students(assigned + unassigned, "has", assigned === 1 ? "has" : "have")} a project`;
}

function stability({ result, summary, isFallback }) {
  if (summary.complaints > 0) {
    const who = h("a", { href: tabHref("complaints") }, "See who");
    const heading = h("strong", `${counted(summary.complaints, "student")} could complain.`);
    return point("warn", heading, " A project that they prefer has room, or went to somebody ranked lower. ", who);
  }
  const { adjective, meaning } = STABILITIES[isFallback || result.stability === "none" ? "weak" : result.stability];
  const aside = [summary.pinned.length && "pinned", summary.off_list.length && "placed off their lists"].filter(
    Boolean,
  );
  const scope = aside.length > 0 && ` This leaves aside the students who are ${aside.join(" or ")}.`;
  return point("good", h("strong", `This allocation is ${adjective}.`), ` ${meaning}`, scope);
}

/** What the goals chose among. */
const rivals = ({ stability }) => (stability === "none" ? "allocation" : "weakly stable allocation");

function size({ result, summary }) {
  const { assigned, unassigned, upper_bound, proved_largest, off_list } = summary;
  if (upper_bound === undefined || unassigned === 0) return null;
  if (proved_largest)
    return point("good", `Proved: no ${rivals(result)} gives more students a project that they chose.`);
  const more = upper_bound - assigned + off_list.length;
  // Where another goal comes first, no search will trade it for places.
  const leads = summary.goals.find(({ goal }) => goal !== "minimums")?.goal ?? "placed";
  return (
    more > 0 &&
    leads === "placed" &&
    point("info", `A longer search might place up to ${counted(more, "more student")}.`)
  );
}

function quality({ result, summary }) {
  const { adjective } = STABILITIES[result.stability];
  if (result.student_optimal)
    return point("good", `Proved: no ${adjective} allocation gives any student a better project.`);
  if (!summary.goals.length || !summary.goals.every(({ proved }) => proved)) return size({ result, summary });
  return point("good", `Proved: it is the best ${rivals(result)}, on every goal in turn.`);
}

/** The explanation is written to stand alone, so it may open with what has just been said. */
const proof = ({ explanation }) => explanation.message.replace(/^No [\w -]+ exists\. (?=.)/, "");

function notFound({ outcome, stability }) {
  const { adjective } = STABILITIES[stability];
  if (outcome === "none_exists") return `No ${adjective} allocation exists`;
  return `Time ran out before ${stability === "none" ? "an" : `a ${adjective}`} allocation was found`;
}

const MAY_EXIST = "One may still exist. Choose “Solve again” and allow a longer time limit.";

/** A fallback is never worded like the allocation that was asked for. */
function fallback({ result, summary, hasRankings }) {
  const scope = summary.not_running.length && result.outcome === "none_exists" ? " with the projects that run" : "";
  const heading = h("strong", `${notFound(result)}${scope}, so this is a fallback.`);
  if (result.outcome !== "none_exists") return point("warn", heading, ` ${MAY_EXIST}`);
  const cause = hasRankings
    ? " That is usual where rankings have ties. "
    : " That is to be expected, and needs no action: lecturers rank nobody, so all who want a popular project are tied. ";
  const hasTies = hasRankings && result.fallback.blocking_pairs_total > 0;
  const ties = hasTies && h("a", { href: tabHref("ties") }, "See the ties, and whom to ask");
  return point("info", heading, cause, ties, h("details", h("summary", "The proof"), h("p", proof(result))));
}

export function nextSteps() {
  const to = (tab, label) => h("a", { href: tabHref(tab) }, label);
  return h(
    "p.next",
    "Next, ",
    to("students", "look through it and make any changes"),
    ", or ",
    to("publish", "tell everybody"),
    ".",
  );
}

function wording(allocation) {
  const { result, summary, isFallback } = allocation;
  if (!summary) {
    const why = h("p", result.outcome === "none_exists" ? proof(result) : MAY_EXIST);
    const advice = result.options.fallback === "none" && " For an allocation, solve again with a fallback.";
    return ["warn", notFound(result), why, h("p", "Nobody was allocated.", advice)];
  }
  const seats = total(summary.extra_seats.lecturers);
  const points = [
    stability(allocation),
    seats > 0 && point("info", `It needs ${counted(seats, "extra seat")}, above the capacities that you gave.`),
    quality(allocation),
    isFallback && fallback(allocation),
  ];
  return [
    summary.unassigned ? "plain" : "good",
    achieved(summary),
    h("ul.points", points),
    !summary.unassigned && nextSteps(),
  ];
}

export function verdict(allocation) {
  const [tone, heading, ...content] = wording(allocation);
  return h(`section.verdict.${tone}`, { "aria-label": "Verdict" }, h("h2", heading), content);
}
