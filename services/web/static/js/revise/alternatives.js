// Where students are left out: the ways to place them, solved and set side by side.

import { fill, h } from "../dom.js";
import { keepingStill, mindingComplaints, SEARCH_SECONDS } from "../goals.js";
import { studentLink } from "../job/links.js";
import { nextSteps } from "../job/verdict.js";
import { card, settings, shortList } from "../parts.js";
import { counted, number, students } from "../words.js";
import { complaintList, measures, moveList, newComplaints, newSeats, tally } from "./effects.js";
import { offer, offerCard, part } from "./offer.js";
import { usualOptions } from "./trials.js";

// A larger cohort would keep the solver busy for long, so its alternatives wait to be asked for.
const MOST_STUDENTS_UNASKED = 5000;
const MOST_NAMES = 3;

function ways(allocation) {
  const { job, summary, hasPrevious } = allocation;
  const usual = usualOptions(allocation);
  // A first allocation binds nobody. A revised one may have been announced, so students should then stay put.
  const searching = (options) => ({ afresh: !hasPrevious, options: { search_seconds: SEARCH_SECONDS, ...options } });
  const seats = (job.options.extra_seats ?? 0) + 1;
  const isStable = usual.stability !== "none";
  const stays = !isStable ? "" : summary.complaints ? "Stable again. " : "Still stable. ";
  const hasChosen = [...allocation.student.values()].some(({ project, ties }) => !project && ties.length);
  const couldPlaceMore = (summary.placed_without_stability ?? Infinity) > summary.assigned - summary.off_list.length;
  const isEverybody = summary.placed_without_stability === allocation.student.size;
  return [
    hasChosen && {
      heading: "Add seats",
      about: `${stays}Some projects and lecturers take up to ${counted(seats, "more student")}.`,
      verb: "Add these seats",
      body: {
        note: "Added seats, to place more students",
        ...searching({ stability: isStable ? "weak" : "none", goals: usual.goals, extra_seats: seats }),
      },
      cost: (trial) => !newSeats(allocation, trial) && h("p.hint", "No seat need be added: moving others is enough."),
    },
    hasChosen &&
      couldPlaceMore &&
      (job.options.stability !== "none" || job.metadata?.usual_options) && {
        heading: isEverybody ? "Place everybody" : "Place the most",
        about: `${seats > 1 ? "Some" : "No new seats, but some"} students are passed over for others ranked lower.`,
        verb: "Accept these complaints",
        body: {
          note: "Gave up stability, to place more students",
          ...searching({ stability: "none", goals: mindingComplaints(usual.goals) }),
        },
        cost(trial) {
          const rows = newComplaints(allocation, trial);
          return rows.length > 0 && part("Who could complain", complaintList(allocation, rows, MOST_NAMES));
        },
      },
    job.options.leftovers !== "place" && {
      heading: "Use the free seats",
      about: "Those left over get a project that they did not choose.",
      verb: "Place them there",
      body: {
        note: "Placed the students left over off their lists",
        options: { leftovers: "place", search_seconds: 0, goals: keepingStill(job.options.goals ?? usual.goals) },
        metadata: job.metadata?.usual_options && { usual_options: usual },
      },
      cost: ({ moves }) => part("Who goes where", moveList(allocation, moves, MOST_NAMES)),
    },
  ].filter(Boolean);
}

function asItIs(allocation, onclick) {
  const { summary, student } = allocation;
  const left = [...student.values()].filter(({ project }) => !project);
  const row = (one) => [studentLink(one), !one.ties.length && h("small", "Chose nothing")];
  const body = h(
    "div.offer-body",
    settings(measures(summary, summary)),
    part("Who is left out", shortList(left, row, MOST_NAMES)),
    h("button.button", { type: "button", onclick }, "Keep it as it is"),
  );
  return offerCard(
    "As it is",
    `${summary.complaints ? "" : "Stable. "}You find those left over a project yourself.`,
    body,
  );
}

function build(allocation) {
  const { job, summary, student, leaving } = allocation;
  const available = ways(allocation);
  const body = h("div");
  let open = null;

  function fold() {
    open?.abort();
    const could = summary.placed_without_stability;
    const hint =
      could > summary.assigned && h("p.hint", `If stability were given up, ${number(could)} could be placed.`);
    fill(
      body,
      h(
        "div.actions",
        h("button.button", { type: "button", onclick: () => refocus(unfold) }, "Show ways to place them"),
        hint,
      ),
      nextSteps(),
    );
  }

  function unfold() {
    open = new AbortController();
    const helps = (trial) => trial.summary.assigned > summary.assigned;
    const offered = ({ cost, ...way }) => {
      function describe(trial) {
        if (!helps(trial)) return h("p.empty", "This would place nobody more.");
        const moved = trial.moves.filter(({ from }) => from !== null).length;
        return [
          settings([...measures(summary, trial.summary), job.parent && tally("Others who move", moved)]),
          newSeats(allocation, trial, "Who takes more"),
          cost(trial),
        ];
      }
      // Whoever takes one has weighed them, and is not asked again unless they wish.
      const revision = { ...way.body, metadata: { ...way.body.metadata, alternative: true } };
      return offer(allocation, { ...way, body: revision, describe, isWorthTaking: helps }, open.signal);
    };
    // The quickest is last, and is sent first.
    const cards = [...available].reverse().map(offered).reverse();
    fill(
      body,
      h(
        "div.offers",
        asItIs(allocation, () => refocus(fold)),
        cards,
      ),
    );
  }

  function refocus(redraw) {
    redraw();
    body.querySelector("button").focus();
  }

  leaving.addEventListener("abort", () => open?.abort());
  if (student.size <= MOST_STUDENTS_UNASKED && !job.metadata?.alternative) unfold();
  else fold();
  return (
    available.length > 0 &&
    card(`${students(summary.unassigned, "has", "have")} no project. What would you like to do?`, body)
  );
}

/** It is built once, so that a look at another tab does not solve them all again. */
export function alternatives(allocation) {
  return allocation.summary.unassigned > 0 && (allocation.alternatives ??= build(allocation));
}
