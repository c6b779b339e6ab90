// Writes the user's corrections into the draft's layout. The reader proposes whatever they leave out.

import { draft } from "./draft.js";

/** The object under a key, made if need be. A key is a user's text, so it may be "__proto__". */
function within(parent, key) {
  if (!Object.hasOwn(parent, key)) put(parent, key, {});
  return parent[key];
}

function put(parent, key, value) {
  Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
}

let shown = null;

/** The corrections that follow are of this preview. */
export function correcting(reading) {
  shown = reading;
}

/** A saved layout knows tables and columns by last year's names and letters. This is the same in this year's. */
function refitted({ layout, tables }) {
  function refit({ name, columns }) {
    const proposed = new Set(columns.filter(({ given }) => !given).map(({ column }) => column));
    const followed = layout.tables[name];
    const given = Object.entries(followed.columns ?? {}).filter(([column]) => !proposed.has(column));
    return [name, { ...followed, columns: Object.fromEntries(given) }];
  }
  const covered = tables.filter(
    ({ holds, doubt, columns }) => columns.some(({ given }) => given) || (holds === "ignored" && !doubt),
  );
  return { tables: Object.fromEntries(covered.map(refit)), names: draft.layout.names };
}

function entry(table) {
  if (draft.isLayoutSaved) Object.assign(draft, { layout: refitted(shown), isLayoutSaved: false });
  return within(within(draft.layout, "tables"), table.name);
}

/** What was said of the columns was said of another reading of the table, so it is forgotten. */
export function correctTable(table, field, value) {
  const corrected = entry(table);
  if (field === "holds") for (const name of ["rows_are", "columns_are"]) delete corrected[name];
  delete corrected.columns;
  corrected[field] = value;
}

/** Where a lecturer's rankings for two projects contradict each other, a student's ranks are averaged. */
export function averageRankings(tables) {
  for (const table of tables.filter(({ holds }) => ["rankings", "projects"].includes(holds)))
    entry(table).merge = "average";
}

/** `of` is the id that a matrix's column stands for, where its heading does not say. */
export function correctColumn(table, { column, heading }, means, of) {
  within(entry(table), "columns")[column] = { means: of ? `${means} of ${of}` : means, heading };
}

export function correctLabel(table, word, rank) {
  const labels = within(entry(table), "labels");
  for (const [known, value] of Object.entries(table.labels)) if (value !== null) put(labels, known, value);
  put(labels, word, rank);
}

/** `id` is null to drop the name. */
export function correctName(noun, text, id) {
  put(within(within(draft.layout, "names"), noun), text, id);
}

export function forgetName(noun, text) {
  delete draft.layout.names[noun][text];
}

/** Each is `{noun, text, id}`. */
export const correctedNames = () =>
  Object.entries(draft.layout.names ?? {}).flatMap(([noun, names]) =>
    Object.entries(names ?? {}).map(([text, id]) => ({ noun, text, id })),
  );
