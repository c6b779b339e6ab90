// The last tab: what to settle first, then the letters, the committee's report and the tables.

import { blob, json } from "../api.js";
import { action, modal } from "../dialogs.js";
import { fill, h, icon } from "../dom.js";
import { tabHref } from "../job/links.js";
import { card, notice } from "../parts.js";
import { counted, listed, students, total } from "../words.js";
import { download } from "./downloads.js";

function beforehand({ summary }) {
  const point = (text, tab, query) => h("li", h("a", { href: tabHref(tab, query) }, text));
  const seats = total(summary.extra_seats.lecturers);
  const short = total(summary.short.projects) + total(summary.short.lecturers);
  const points = [
    summary.unassigned > 0 &&
      point(`${students(summary.unassigned, "has", "have")} no project`, "students", { choice: "none" }),
    summary.off_list.length > 0 &&
      point(`${students(summary.off_list.length, "has", "have")} a project that they did not choose`, "students", {
        choice: "off_list",
      }),
    summary.complaints > 0 && point(`${counted(summary.complaints, "student")} could complain`, "complaints"),
    seats > 0 && point(`Lecturers must agree to ${counted(seats, "extra seat")}`, "overview"),
    short > 0 && point(`Minimums are missed by ${counted(short, "student")}`, "overview"),
  ].filter(Boolean);
  if (!points.length)
    return notice("good", "Ready to publish", h("p", "Every student has a project, and nobody has a valid complaint."));
  return notice("warn", "Before you publish", h("ul", points));
}

function downloadButton(allocation, kind, label, name, query) {
  return action(`button.button${kind}`, [icon("download"), label], () =>
    download(allocation, `${name}.${query.format}`, "result", query),
  );
}

function mailMerge(allocation, noun, name, view) {
  const button = (kind, label, format) =>
    downloadButton(allocation, kind, `${noun}’ letters, ${label}`, name, { format, view });
  return h("div.actions", button(".primary", "Excel", "xlsx"), button("", "CSV", "csv"));
}

/** Which of the user's own columns come along, such as an email address. */
function columnsKept(rows) {
  const names = new Set([...rows.values()].flatMap(({ details }) => Object.keys(details ?? {})));
  if (names.size)
    return h(
      "p.hint",
      `It has your ${names.size === 1 ? "column" : "columns"} ${listed([...names].map((name) => `“${name}”`))}.`,
    );
  return h("p.hint", "It has no email addresses. They come along if your files have a column of them.");
}

/** What one student is told: somebody who missed a choice, since they have the most to read. */
function sample({ job, student }, signal) {
  const rows = [...student.values()];
  const reader = rows.find(({ choice }) => choice === 2) ?? rows.find(({ choice }) => choice !== 1) ?? rows[0];
  const element = h("div");
  const draw = ({ message, better_choices }) =>
    fill(
      element,
      h(
        "figure.letter",
        h("figcaption", `For example, the reasons for ${reader.title}`),
        h("p", message),
        better_choices.map(({ reason }) => h("p", reason)),
      ),
    );
  // The letters themselves do not depend on the sample.
  if (reader)
    json(`v1/jobs/${job.id}/students`, { query: { id: reader.id, wording: "letter" }, signal }).then(draw, () => null);
  return element;
}

/** A plain link could not carry the API key. */
async function openReport({ job }) {
  const address = URL.createObjectURL(await blob(`v1/jobs/${job.id}/result`, { query: { format: "html" } }));
  if (open(address)) return;
  modal("The report is ready", h("p", h("a", { href: address, target: "_blank" }, "Open it in a new tab")));
}

export function publishTab(allocation, signal) {
  const section = (heading, about, ...content) => card(heading, h("div.stack", h("p.about", about), content));
  const lecturers = allocation.hasLecturers ? "lecturer" : "project";
  return [
    beforehand(allocation),
    h(
      "div.pair",
      section(
        "Tell the students",
        "A row for each student, ready for a mail merge: their project, its lecturer, and a message with the reason for each better choice. It names no other student, and gives away nobody’s rank or mark.",
        sample(allocation, signal),
        columnsKept(allocation.student),
        mailMerge(allocation, "Students", "letters to students", "letters"),
      ),
      h(
        "div.stack",
        section(
          "Tell the lecturers",
          `A row for each ${lecturers}, with a message that lists their students.`,
          columnsKept(allocation[lecturers]),
          mailMerge(allocation, "Lecturers", "letters to lecturers", "lecturer_letters"),
        ),
        section(
          "Report to a committee",
          "To print: the rules, the goals, the seed, figures and charts, what is proved, and each change made by hand.",
          h(
            "div.actions",
            action("button.button.primary", "Open the report", () => openReport(allocation)),
            downloadButton(allocation, "", "Save the report", "report", { format: "html" }),
          ),
        ),
      ),
    ),
    section(
      "For your records",
      "The allocation by student, by project and by lecturer. Each table is also under Download, as CSV.",
      h("div.actions", downloadButton(allocation, "", "The whole allocation, Excel", "allocation", { format: "xlsx" })),
    ),
  ];
}
