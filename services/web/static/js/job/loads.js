// The tabs of projects and of lecturers: how many of their places are taken.

import { h } from "../dom.js";
import { bar } from "../parts.js";
import { browser } from "../table.js";
import { number } from "../words.js";
import { named, studentsOf } from "./links.js";

export const largestFirst = (rows) => [...rows.values()].sort((a, b) => b.load - a.load || a.capacity - b.capacity);

export function loadMeter({ load, capacity }) {
  const extent = h("span", `${number(load)} of ${number(capacity)}`);
  return h("span.meter", bar(load, capacity, load === capacity ? "accent" : "soft"), extent);
}

const free = (row) => row.capacity - row.load;
const figure = (heading, of) => ({ heading, kind: "figure", cell: (row) => number(of(row)), order: of });
const LOAD = { heading: "Students", kind: "load", cell: loadMeter, order: (row) => row.load };

function listing(noun, rows, columns, textOf, placeholder) {
  const name = { heading: noun === "project" ? "Project" : "Lecturer", kind: "lead", order: (row) => row.label };
  columns = [{ ...name, cell: (row) => studentsOf(noun, row) }, ...columns, LOAD, figure("Free places", free)];
  return h("section.card", browser({ noun, rows, columns, textOf, placeholder }));
}

export function projectsTab({ project, hasLecturers }) {
  const lecturer = { heading: "Lecturer", cell: (row) => named(row.lecturer), order: (row) => row.lecturer.label };
  const columns = [...(hasLecturers ? [lecturer] : []), figure("Applicants", (row) => row.applicants)];
  const textOf = (row) => [row.id, row.name, row.lecturer.id, row.lecturer.name].join(" ");
  return listing("project", [...project.values()], columns, textOf, "Title, id or lecturer");
}

export function lecturersTab({ lecturer }) {
  return listing("lecturer", largestFirst(lecturer), [], (row) => [row.id, row.name].join(" "), "Name or id");
}
