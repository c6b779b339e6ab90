// What taking another allocation would do: its figures beside the present ones, who moves, and who could complain.

import { h } from "../dom.js";
import { complainants } from "../job/complaints.js";
import { extraSeats } from "../job/exceptions.js";
import { badge, shortList } from "../parts.js";
import { number, ordinal, total } from "../words.js";
import { part } from "./offer.js";

const CHANGES = {
  better: ["good", "Better"],
  worse: ["warn", "Worse"],
  same: ["plain", "As good"],
  withdrawn: ["plain", "Left"],
  added: ["plain", "New"],
};

// Each is: label, its value in a summary, whether more is better, and whether it shows even at 0.
export const MEASURES = [
  ["Placed", (summary) => summary.assigned, true, true],
  ["Without a project", (summary) => summary.unassigned, false, true],
  ["First choices", (summary) => summary.by_choice[1] ?? 0, true, true],
  ["Could complain", (summary) => summary.complaints, false, true],
  ["Extra seats", (summary) => total(summary.extra_seats.lecturers), false],
  ["Off their lists", (summary) => summary.off_list.length, false],
  ["Projects not run", (summary) => summary.not_running.length, false],
  ["Short of minimums", ({ short }) => total(short.projects) + total(short.lecturers), false],
];

export function difference(before, after, moreIsBetter) {
  if (after === before) return null;
  const tone = after > before === moreIsBetter ? "good" : "warn";
  return h(`span.difference.${tone}`, `${after > before ? "+" : "−"}${number(Math.abs(after - before))}`);
}

/** Rows for `settings`. */
export function measures(before, after) {
  const shown = MEASURES.filter(([, of, , always]) => always || of(before) || of(after));
  const change = (of, moreIsBetter) =>
    before !== after && h("span.change", difference(of(before), of(after), moreIsBetter));
  return shown.map(([label, of, moreIsBetter]) => [label, [number(of(after)), " ", change(of, moreIsBetter)]]);
}

/** A row to go with those, for a figure that has no earlier value. */
export const tally = (label, count) => [label, [number(count), h("span.change")]];

export const changeBadge = (move) => badge(...CHANGES[move.change]);
export const moverName = ({ student }, move) => student.get(move.student)?.title ?? move.name ?? move.student;

/** One end of a move. `end` is "from" or "to". */
export function place({ project }, move, end) {
  if (move[end] === null)
    return move.change === { from: "added", to: "withdrawn" }[end] ? "Not in the cohort" : "No project";
  const choice = move[`${end}_choice`];
  return `${project.get(move[end])?.title ?? move[end]} (${choice ? ordinal(choice) : "not listed"})`;
}

/** Those who lose come first, and first of all those who lose their project. */
export function moveList(allocation, moves, most) {
  const gravity = ({ change, to }) => (change === "worse" ? 1 + (to === null) : 0);
  const way = (move) => [
    place(allocation, move, "from"),
    h("span.unseen", ", to"),
    h("span", { "aria-hidden": "true" }, " →"),
    " ",
    place(allocation, move, "to"),
  ];
  const row = (move) => [
    h("span", h("bdi", moverName(allocation, move)), h("small.block", way(move))),
    changeBadge(move),
  ];
  return shortList(
    [...moves].sort((a, b) => gravity(b) - gravity(a)),
    row,
    most,
  );
}

/** The students who could complain of a trial, and cannot now. */
export function newComplaints(allocation, { result }) {
  const already = new Set(complainants(allocation, allocation.result).map(({ student }) => student));
  return complainants(allocation, result).filter(({ student }) => !already.has(student));
}

export function complaintList({ project }, rows, most) {
  const wanted = (pairs) => `Has a claim to ${pairs.map((pair) => project.get(pair.project).title).join(", ")}`;
  return shortList(
    rows,
    ({ student, pairs }) => h("span", h("bdi", student.title), h("small.block", wanted(pairs))),
    most,
  );
}

/**
 * The extra seats of a trial that nobody has been asked for yet, or false. Their total may not show it, since a seat
 * can pass from one lecturer to another.
 */
export function newSeats(allocation, { summary }, heading) {
  const [before, after] = [allocation.summary.extra_seats, summary.extra_seats];
  function gains(kind) {
    const had = new Map(Object.entries(before[kind]));
    return Object.entries(after[kind])
      .map(([id, seats]) => [id, seats - (had.get(id) ?? 0)])
      .filter(([, more]) => more > 0);
  }
  const [projects, lecturers, offered] = [gains("projects"), new Map(gains("lecturers")), new Map()];
  for (const [id, more] of projects) {
    const { lecturer } = allocation.project.get(id);
    offered.set(lecturer.id, (offered.get(lecturer.id) ?? 0) + more);
  }
  for (const [id, more] of offered) lecturers.set(id, Math.max(more, lecturers.get(id) ?? 0));
  const seats = { projects: Object.fromEntries(projects), lecturers: Object.fromEntries(lecturers) };
  return lecturers.size > 0 && part(heading, extraSeats(allocation, seats));
}
