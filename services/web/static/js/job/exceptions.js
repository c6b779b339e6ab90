// Who departs from "a student gets a project that they chose, within its capacity", and by how much.

import { h } from "../dom.js";
import { card, shortList } from "../parts.js";
import { counted, number } from "../words.js";
import { studentLink, titled } from "./links.js";

/** The lecturers who take more students, each with the projects that grow. `extra_seats` is as in a summary. */
export function extraSeats({ project, lecturer, hasLecturers }, extra_seats) {
  const grown = Object.entries(extra_seats.projects).map(([id, seats]) => [project.get(id), seats]);
  function row([id, seats]) {
    const own = grown.filter(([grows]) => grows.lecturer.id === id);
    const where = own.map(([grows, more]) => `${grows.title} +${number(more)}`).join(", ");
    return [
      h("span", h("bdi", lecturer.get(id).title), hasLecturers && where && h("small.block", where)),
      h("strong", `+${number(seats)}`),
    ];
  }
  return shortList(Object.entries(extra_seats.lecturers), row, 4);
}

export function exceptions(allocation) {
  const { summary, student, project, lecturer } = allocation;
  const placed = (id) => [studentLink(student.get(id)), h("small", student.get(id).project.title)];
  function closed(id) {
    const { minimum, lecturer: owner } = project.get(id);
    const why =
      minimum > 1
        ? `Needs ${counted(minimum, "student")}`
        : `${owner.title} runs at most ${counted(owner.max_projects, "project")}`;
    return [titled(project.get(id)), h("small", why)];
  }
  const short = [...lecturer.values(), ...project.values()].filter((row) => row.short);
  const shortBy = (row) => [titled(row), h("small", `Has ${number(row.load)}, needs ${number(row.load + row.short)}`)];
  const group = (heading, items, list) => items.length > 0 && h("div", h("h3", heading), list);
  const groups = [
    group("Short of a minimum", short, shortList(short, shortBy, 4)),
    group("Projects that do not run", summary.not_running, shortList(summary.not_running, closed, 4)),
    group("Extra seats", Object.keys(summary.extra_seats.lecturers), extraSeats(allocation, summary.extra_seats)),
    group("Placed off their lists", summary.off_list, shortList(summary.off_list, placed, 4)),
    group("Pinned to a project", summary.pinned, shortList(summary.pinned, placed, 4)),
  ].filter(Boolean);
  return groups.length > 0 && card("Worth a look", h("div.groups", groups));
}
