// The changes that can be made by hand. For the row that it is about, each gives its `fields`, and `read()`, which
// returns the `changes` of a revision and a sentence that `says` them.

import { fill, h } from "../dom.js";
import { checkbox, field, select } from "../parts.js";
import { counted, listed, number, ordinal } from "../words.js";

// An id may be "__proto__", which only a computed key takes as it is.
const one = (row, value) => ({ [row.id]: value });
const isOpen = (project) => project.capacity > 0 && project.lecturer.capacity > 0;

/** The capacities with which a student can join a project and put nobody out. */
function roomFor(student, project) {
  const { lecturer } = project;
  const room = {};
  if (student.project !== project && project.load >= project.capacity)
    room.project_capacity = one(project, project.load + 1);
  if (student.project?.lecturer !== lecturer && lecturer.load >= lecturer.capacity) {
    room.lecturer_capacity = one(lecturer, lecturer.load + 1);
  }
  return room;
}

function move(allocation, student) {
  const needsRoom = (project) => Object.keys(roomFor(student, project)).length > 0;
  const isEligible = ({ open_to }) => !open_to?.length || open_to.some((word) => student.tags?.includes(word));
  function state(project) {
    if (project === student.project) return "has it now";
    const room = project.isNotRunning ? "does not run now" : needsRoom(project) ? "full" : "has room";
    return isEligible(project) ? room : `${room}; open only to ${project.open_to.join(", ")}`;
  }
  const isAllowed = (project) =>
    isOpen(project) && !student.vetoes?.includes(project.id) && !project.lecturer.vetoes?.includes(student.id);
  const own = student.ties.flatMap((tie, place) =>
    tie
      .filter(isAllowed)
      .map((project) => [project.id, `${ordinal(place + 1)}: ${project.title} (${state(project)})`, "Their choices"]),
  );
  const listedByThem = new Set(student.ties.flat());
  const others = [...allocation.project.values()].filter((project) => isAllowed(project) && !listedByThem.has(project));
  const choices = [
    ["", "Choose a project"],
    ...own,
    ...others.map((project) => [project.id, `${project.title} (${state(project)})`, "Not on their list"]),
  ];
  const seat = h("div");
  let addsSeat = false;
  function onchange() {
    const project = allocation.project.get(target.value);
    addsSeat = false;
    fill(
      seat,
      project &&
        needsRoom(project) &&
        checkbox("Add a seat for them, so that nobody loses theirs", false, (isOn) => (addsSeat = isOn)),
    );
  }
  const target = select(choices, "", { required: true, onchange });
  return {
    fields: [field("To", target, "They are pinned there: later changes do not move them."), seat],
    read() {
      const project = allocation.project.get(target.value);
      return {
        changes: { pin: one(student, project.id), ...(addsSeat && roomFor(student, project)) },
        says: `${student.title} is pinned to ${project.title}${addsSeat ? ", in a seat that is added" : ""}.`,
      };
    },
  };
}

function veto(allocation, student) {
  const vetoed = (student.vetoes ?? []).map((id) => allocation.project.get(id));
  const possible = new Set(
    [student.project, ...student.ties.flat()].filter((project) => project && !vetoed.includes(project)),
  );
  const choices = [...possible].map((project) => [project.id, project.title]);
  if (vetoed.length) choices.push(["", `None: allow ${listed(vetoed.map(({ title }) => title))} again`]);
  const target = select(choices, student.project?.id ?? choices[0]?.[0], { required: !vetoed.length });
  return {
    fields: field("They must not have", target),
    read() {
      const project = allocation.project.get(target.value);
      if (!project)
        return { changes: { veto: one(student, null) }, says: `${student.title} may have any of their choices.` };
      const release = student.pinned === project.id && { pin: one(student, null) };
      return {
        changes: { veto: one(student, project.id), ...release },
        says: `${student.title} must not have ${project.title}.`,
      };
    },
  };
}

const plain = (changes, says, hint) => ({ fields: h("p.hint", hint), read: () => ({ changes, says }) });

function release(_, student) {
  const hint = student.pinned ? "They are allocated like anybody else again." : "This student is not pinned.";
  return plain({ pin: one(student, null) }, `${student.title} is no longer pinned.`, hint);
}

function withdraw(_, student) {
  return plain(
    { withdraw: [student.id] },
    `${student.title} leaves.`,
    "They are taken out of the cohort, and their seat is freed.",
  );
}

function seats(noun, withdrawal) {
  return (allocation, row) => {
    const input = h("input", { type: "number", min: 0, step: 1, required: true, value: row.capacity });
    const limit =
      allocation.hasLecturers && row.lecturer
        ? ` ${row.lecturer.title} takes ${number(row.lecturer.capacity)} in all.`
        : "";
    const now = `Now ${number(row.load)} of ${number(row.capacity)} taken.${limit}`;
    return {
      fields: [checkbox(withdrawal, false, (isOn) => (input.disabled = isOn)), field("Seats", input, now)],
      read() {
        const capacity = input.disabled ? 0 : Number(input.value);
        // With no lecturers, a project stands in as its own, and the two capacities go together.
        const own = !allocation.hasLecturers && { lecturer_capacity: one(row, capacity) };
        const says = capacity ? `${row.title} has ${counted(capacity, "seat")}.` : `${row.title} takes no students.`;
        return { changes: { [`${noun}_capacity`]: one(row, capacity), ...own }, says };
      },
    };
  };
}

export const KINDS = {
  move: { label: "Move a student", noun: "student", form: move },
  release: { label: "Release a pinned student", noun: "student", form: release },
  veto: { label: "Keep a student from a project", noun: "student", form: veto },
  withdraw: { label: "A student has left", noun: "student", form: withdraw },
  project: {
    label: "Change a project’s seats, or withdraw it",
    noun: "project",
    form: seats("project", "This project is withdrawn"),
  },
  lecturer: {
    label: "Change a lecturer’s seats, or withdraw them",
    noun: "lecturer",
    form: seats("lecturer", "This lecturer has withdrawn"),
  },
};
