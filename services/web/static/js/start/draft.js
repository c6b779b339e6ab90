// The allocation being prepared. It outlives the view, so a look at the history loses nothing.

import { json, newIdempotencyKey } from "../api.js";
import { asOption, SEARCH_SECONDS } from "../goals.js";

const MOST_LAYOUT_BYTES = 4e6;

const blank = () => ({
  // Each is `{name, content}`.
  files: [],
  // True while the files are an example's or an earlier job's, which the user's own then replace.
  borrowed: false,
  name: "",
  matrix: "",
  encoding: "",
  // What the user has corrected of the reader's proposal, or a layout that they saved.
  layout: {},
  isLayoutSaved: false,
  // An earlier allocation to stay near, as `{name, content}`.
  previous: null,
  options: {
    stability: "strong",
    fallback: "weak",
    goals: null,
    extra_seats: "",
    leftovers: "leave",
    unranked: "last",
    search_seconds: SEARCH_SECONDS,
    time_limit: "",
    seed: "",
  },
});

export const draft = blank();
let lastSent = null;

function reset() {
  Object.assign(draft, blank());
}

export function borrow(name, files, options = {}) {
  reset();
  Object.assign(draft, { name, borrowed: true, files });
  Object.assign(draft.options, options);
}

/** The layout that a file holds, or null if it is something else, such as a cohort. */
function layoutIn(name, bytes) {
  if (!/\.json$/i.test(name) || bytes.byteLength > MOST_LAYOUT_BYTES) return null;
  try {
    const content = JSON.parse(new TextDecoder().decode(bytes));
    return !content.students && (content.tables || content.columns || content.names) ? content : null;
  } catch {
    return null;
  }
}

/** Copies the files, so that what is solved is what was checked. Returns the names of those that cannot be read. */
export async function add(files) {
  const unreadable = [];
  for (const file of files) {
    const bytes = await file.arrayBuffer().catch(() => null);
    if (!bytes) {
      unreadable.push(file.name);
      continue;
    }
    if (draft.borrowed) Object.assign(draft, blank(), { options: draft.options });
    const layout = layoutIn(file.name, bytes);
    if (layout) {
      Object.assign(draft, { layout, isLayoutSaved: true });
      continue;
    }
    const content = new Blob([bytes]);
    const namesake = draft.files.find(({ name }) => name === file.name);
    if (namesake) namesake.content = content;
    else draft.files.push({ name: file.name, content });
  }
  return unreadable;
}

export function remove(file) {
  draft.files = draft.files.filter((other) => other !== file);
  const isOfFile = (table) => table === file.name || table.startsWith(`${file.name}/`);
  for (const table of Object.keys(draft.layout.tables ?? {}).filter(isOfFile)) delete draft.layout.tables[table];
  if (!draft.files.length) Object.assign(draft, blank(), { options: draft.options });
}

/** Written by hand because a seed may have more digits than a JavaScript number holds. */
function optionsJson(options) {
  const literal = (name, value) => {
    if (name === "seed") return BigInt(value);
    if (name === "goals") return JSON.stringify(value && asOption(value));
    return ["search_seconds", "time_limit", "extra_seats"].includes(name) ? Number(value) : JSON.stringify(value);
  };
  const given = Object.entries(options).filter(([, value]) => value !== "");
  return `{${given.map(([name, value]) => `"${name}":${literal(name, value)}`)}}`;
}

function form(name, options) {
  const body = new FormData();
  for (const file of draft.files) body.append("file", file.content, file.name);
  if (draft.previous) body.append("previous", draft.previous.content, draft.previous.name);
  const layout = Object.keys(draft.layout).length > 0 && JSON.stringify(draft.layout);
  const texts = { name, layout, matrix: draft.matrix, encoding: draft.encoding, options: optionsJson(options) };
  for (const [field, text] of Object.entries(texts)) if (text) body.append(field, text);
  return body;
}

/** What the service understands of the files, or why it refuses them. It stores nothing. */
export function preview(signal) {
  const body = form("", { unranked: draft.options.unranked });
  return json("v1/previews", { method: "POST", body, signal });
}

/** The new job. Sending the same draft again, after an answer was lost, gives the same job. */
export async function submit(name) {
  const contents = [...draft.files, draft.previous].map((file) => file?.content);
  const settings = JSON.stringify([draft, name]);
  if (lastSent?.settings !== settings || contents.some((content, place) => content !== lastSent.contents[place])) {
    lastSent = { settings, contents, key: newIdempotencyKey() };
  }
  const headers = { "Idempotency-Key": lastSent.key };
  const job = await json("v1/jobs", { method: "POST", headers, body: form(name, draft.options) });
  reset();
  return job;
}
