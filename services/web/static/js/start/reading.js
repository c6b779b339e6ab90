// What the service made of the files, and the questions that only their owner can answer.

import { h } from "../dom.js";
import { field, figures, notice, radioCards, select, warningList } from "../parts.js";
import { counted } from "../words.js";
import { draft } from "./draft.js";

const MOST_FAULTS_OPEN = 8;
const SCALES = [
  ["ranks", "Ranks", "1 is the best, and higher is worse."],
  ["scores", "Scores", "Higher is better."],
];
const ENCODINGS = [
  ["", "Detect automatically"],
  ["cp1252", "Western European (cp1252)"],
  ["cp1250", "Central European (cp1250)"],
  ["cp1251", "Cyrillic (cp1251)"],
  ["cp1253", "Greek (cp1253)"],
  ["cp1254", "Turkish (cp1254)"],
  ["cp1255", "Hebrew (cp1255)"],
  ["cp1256", "Arabic (cp1256)"],
  ["cp1257", "Baltic (cp1257)"],
  ["cp1258", "Vietnamese (cp1258)"],
  ["cp874", "Thai (cp874)"],
  ["cp932", "Japanese (cp932)"],
  ["cp949", "Korean (cp949)"],
  ["gbk", "Simplified Chinese (gbk)"],
  ["cp950", "Traditional Chinese (cp950)"],
  ["mac_roman", "Older Macs (mac_roman)"],
];

/** The reader's messages name flags of the command line, which mean nothing here. */
export const withoutFlags = (message) => message.replace(/ \(--[^)]*\)/g, "");

/** The questions, by the pointer of the fault that raises each. */
export const QUESTIONS = {
  "/matrix": (onanswer) =>
    radioCards("Are the numbers in your tables ranks or scores?", "matrix", SCALES, draft.matrix, (value) => {
      draft.matrix = value;
      onanswer();
    }),
  "/encoding"(onanswer) {
    function onchange(event) {
      draft.encoding = event.target.value;
      onanswer();
    }
    return field("Which alphabet were the files saved in?", select(ENCODINGS, draft.encoding, { onchange }));
  },
};

/** Most notes begin with the file or sheet that they are about. */
function note(text) {
  const [source, rest] = text.split(/(?<=:) (.*)/s);
  return rest ? h("li", h("strong", source), ` ${rest}`) : h("li", text);
}

export function understood({ size, notes, warnings, tables }) {
  // A doubt about a column stands beside that column, where it can be settled.
  const doubts = new Set(
    tables.flatMap(({ doubt, columns }) => [doubt, ...columns.map((column) => column.doubt)]).filter(Boolean),
  );
  const others = warnings.filter(({ message }) => !doubts.has(message));
  const plain = (warning) => ({
    ...warning,
    message: withoutFlags(warning.message),
    examples: warning.examples.map(withoutFlags),
  });
  return [
    figures([
      ["Students", size.students],
      ["Projects", size.projects],
      ["Lecturers", size.lecturers],
      ["Choices made", size.pairs],
    ]),
    warningList(others.map(plain)),
    doubts.size > 0 && notice("warn", `${counted(doubts.size, "thing")} to check in the tables below`),
    !others.length && !doubts.size && notice("good", "There are no warnings."),
    notes.length > 0 &&
      h("details", h("summary", "How each table was read"), h("ul.notes", notes.map(withoutFlags).map(note))),
  ];
}

/** `hasTables` says that there is a preview, in which much can be corrected. */
export function refused(faults, hasTables) {
  const item = (fault) => h("li", withoutFlags(fault.detail));
  const only = (...pointers) => faults.every((fault) => pointers.includes(fault.pointer));
  if (only(...Object.keys(QUESTIONS))) return notice("info", "Your answer is needed", h("ul", faults.map(item)));
  if (faults.every((fault) => fault.detail.startsWith("No table of"))) {
    return notice("info", "Another table is needed", h("ul", faults.map(item)));
  }
  const rest = faults.slice(MOST_FAULTS_OPEN);
  return notice(
    "bad",
    `${counted(faults.length, "thing")} to put right`,
    h("ul", faults.slice(0, MOST_FAULTS_OPEN).map(item)),
    rest.length > 0 && h("details", h("summary", `${rest.length} more`), h("ul", rest.map(item))),
    h(
      "p",
      hasTables ? "Put it right below, or correct" : "Correct",
      " the file and drop it here again. If its name has changed, remove the old one above.",
    ),
  );
}
