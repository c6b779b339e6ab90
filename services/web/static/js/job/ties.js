// What keeps a fallback from the stability that was asked for, arranged by who could break each tie.

import { fill, h } from "../dom.js";
import { card } from "../parts.js";
import { browser } from "../table.js";
import { counted, listed, naturally, number, STABILITIES } from "../words.js";
import { named, studentLink } from "./links.js";

const MOST_TIES = 5;
const MOST_NAMES_IN_A_TIE = 12;
const MOST_REASONS = 20;

/** A blocking pair names only two members of a tie. Pairs with a member in common are parts of one tie. */
function merged(parts) {
  const tieOf = new Map();
  for (const part of parts) {
    const ties = new Set(part.map((member) => tieOf.get(member) ?? [member]));
    const [largest, ...others] = [...ties].sort((a, b) => b.length - a.length);
    for (const member of others.flat()) largest.push(member);
    for (const member of [largest[0], ...others.flat()]) tieOf.set(member, largest);
  }
  return [...new Set(tieOf.values())].sort((a, b) => b.length - a.length);
}

/** A row for each student or lecturer whose ties are to blame, those behind the most blocking pairs first. */
function people(allocation) {
  const found = new Map();
  for (const { ties, reason } of allocation.result.fallback.blocking_pairs) {
    for (const { owner, id, between } of ties) {
      const person = allocation[owner].get(id);
      const tied = allocation[owner === "student" ? "project" : "student"];
      if (!found.has(person)) found.set(person, { owner, person, parts: [], reasons: [] });
      found.get(person).parts.push(between.map((member) => tied.get(member)));
      found.get(person).reasons.push(reason);
    }
  }
  const rows = [...found.values()].map(({ parts, ...row }) => ({ ...row, ties: merged(parts) }));
  return rows.sort((a, b) => b.reasons.length - a.reasons.length);
}

function tiesOf({ owner, ties, reasons }) {
  const kind = owner === "student" ? "Projects: " : "Students: ";
  const labels = (tie) => tie.map(({ label }) => label).sort(naturally);
  const list = (some, most) =>
    h(
      "ul",
      some.map((tie) => h("li", h("small", kind), listed(labels(tie), most))),
    );
  const whole = h("div");
  const isCut = ties.length > MOST_TIES || ties[0].length > MOST_NAMES_IN_A_TIE + 1;
  const more = reasons.length - MOST_REASONS;
  return h(
    "div.ties",
    list(ties.slice(0, MOST_TIES), MOST_NAMES_IN_A_TIE),
    isCut && h("details", { ontoggle: () => fill(whole, list(ties, Infinity)) }, h("summary", "List them all"), whole),
    h(
      "details",
      h("summary", "Why it matters"),
      h(
        "ul",
        reasons.slice(0, MOST_REASONS).map((reason) => h("li", reason)),
      ),
      more > 0 && h("small", `${number(more)} more are in the workbook, under Download.`),
    ),
  );
}

/** Who this is, and where their ties come from if not from a list of their own. */
function role({ owner, person }, { hasLecturers, hasSharedRanking }) {
  if (owner === "student") return "Student";
  const who = hasLecturers ? "Lecturer" : "Whoever runs this project";
  if (person.preferences?.length) return who;
  return `${who}, ${hasSharedRanking ? "going by the shared ranking" : "who gave no ranking"}`;
}

export function tiesTab(allocation) {
  const { blocking_pairs: pairs, blocking_pairs_total: total } = allocation.result.fallback;
  const { adjective } = STABILITIES[allocation.result.stability];
  const who = (row) => [
    (row.owner === "student" ? studentLink : named)(row.person),
    h("small.block", role(row, allocation)),
  ];
  const objections = (row) => row.reasons.length;
  const list = browser({
    noun: "name",
    rows: people(allocation),
    columns: [
      { heading: "Ask", kind: "lead", cell: who, order: (row) => row.person.label },
      { heading: "To put in order", kind: "prose", cell: tiesOf },
      { heading: "Objections", kind: "figure", cell: (row) => number(objections(row)), order: objections },
    ],
    textOf: ({ person, ties }) => [person, ...ties.flat()].flatMap(({ id, name }) => [id, name]).join(" "),
    placeholder: "A name or a project",
  });
  const about = h(
    "p.about",
    `${counted(total, "objection")} ${total === 1 ? "keeps" : "keep"} the fallback from being ${adjective}. `,
    "Each is a student who could claim a project because of a tie (a “blocking pair”). ",
    pairs.length < total && `The first ${number(pairs.length)} are counted below. `,
    "For one that is, ask these people to break their ties, correct your files and solve again. ",
    "Other ties may then come to matter.",
  );
  return card("The ties that matter, and whom to ask", [about, list]);
}
