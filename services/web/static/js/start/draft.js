// The allocation being prepared. It outlives the view, so a look at the history loses nothing.

import { json } from "../api.js";

const blank = () => ({
  // Each is `{name, content, role}`. The role "file" leaves it to the reader.
  files: [],
  // True while the files are an example's or an earlier job's, which the user's own then replace.
  borrowed: false,
  name: "",
  matrix: "",
  encoding: "",
  options: { stability: "strong", fallback: "weak", unranked: "last", search_seconds: "", time_limit: "", seed: "" },
});

export const draft = blank();
let lastSent = null;

function reset() {
  Object.assign(draft, blank());
}

export function borrow(name, files, options = {}) {
  reset();
  Object.assign(draft, { name, borrowed: true, files: files.map((file) => ({ ...file, role: "file" })) });
  Object.assign(draft.options, options);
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
    const content = new Blob([bytes]);
    const namesake = draft.files.find(({ name }) => name === file.name);
    if (namesake) namesake.content = content;
    else draft.files.push({ name: file.name, content, role: "file" });
  }
  return unreadable;
}

export function remove(file) {
  draft.files = draft.files.filter((other) => other !== file);
  if (!draft.files.length) Object.assign(draft, blank(), { options: draft.options });
}

/** Written by hand because a seed may have more digits than a JavaScript number holds. */
function optionsJson(options) {
  const literal = (name, value) => {
    if (name === "seed") return BigInt(value);
    return ["search_seconds", "time_limit"].includes(name) ? Number(value) : JSON.stringify(value);
  };
  const given = Object.entries(options).filter(([, value]) => value !== "");
  return `{${given.map(([name, value]) => `"${name}":${literal(name, value)}`)}}`;
}

function form(name, options) {
  const body = new FormData();
  for (const file of draft.files) body.append(file.role, file.content, file.name);
  const texts = { name, matrix: draft.matrix, encoding: draft.encoding, options: optionsJson(options) };
  for (const [field, text] of Object.entries(texts)) if (text) body.append(field, text);
  return body;
}

/** What the service understands of the files. It stores nothing. */
export function validate(signal) {
  const body = form("", { unranked: draft.options.unranked });
  return json("v1/jobs", { method: "POST", query: { validate_only: true }, body, signal });
}

/** The new job. Sending the same draft again, after an answer was lost, gives the same job. */
export async function submit(name) {
  const contents = draft.files.map((file) => file.content);
  const settings = JSON.stringify([draft, name]);
  if (lastSent?.settings !== settings || contents.some((content, place) => content !== lastSent.contents[place])) {
    lastSent = { settings, contents, key: crypto.getRandomValues(new Uint32Array(4)).join("-") };
  }
  const headers = { "Idempotency-Key": lastSent.key };
  const job = await json("v1/jobs", { method: "POST", headers, body: form(name, draft.options) });
  reset();
  return job;
}
