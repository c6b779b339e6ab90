// Calls the service. Paths are relative, so the page also works under a prefix behind a proxy.

import { askForKey, authorization } from "./key.js";
import { queryString } from "./route.js";

const PASSING_STATUSES = [0, 429, 502, 503, 504];

/** `status` is 0 if no answer came. `faults` is a list of `{pointer, detail}`. */
class Problem extends Error {
  constructor(status, detail, faults = [{ pointer: "", detail }]) {
    super(detail);
    Object.assign(this, { status, faults });
  }

  get mayPass() {
    return PASSING_STATUSES.includes(this.status);
  }
}

/** The response, if it is a success. Where a key is needed, it asks for one and tries again. */
export async function request(path, { query = {}, headers = {}, ...options } = {}) {
  for (;;) {
    const response = await fetch(path + queryString(query), {
      ...options,
      headers: { ...headers, ...authorization() },
    }).catch(unreachable);
    if (response.ok) return response;
    if (response.status === 401 && (await askForKey())) continue;
    if (response.status === 401) throw new Problem(401, "This service needs an API key.");
    const problem = await response.json().catch(() => ({}));
    const plain = response.status === 413 ? "The files are too large." : `The service answered ${response.status}.`;
    throw new Problem(response.status, problem.detail ?? plain, problem.errors);
  }
}

function unreachable(error) {
  if (error.name === "AbortError") throw error;
  throw new Problem(0, "The service cannot be reached. Check your connection, and that it is running.");
}

export async function blob(path, options) {
  return (await request(path, options)).blob().catch(unreachable);
}

export async function json(path, options, reviver) {
  return JSON.parse(await (await request(path, options)).text().catch(unreachable), reviver);
}

/** A job or a batch. A seed may have more digits than a JavaScript number holds, so it is kept as text. */
export function record(path, options) {
  return json(path, options, (name, value, context) => (name === "seed" ? (context?.source ?? `${value}`) : value));
}

/** Every item of a list, page after page. */
export async function everyItem(path, signal) {
  const items = [];
  for (let before = null, isFirst = true; before || isFirst; isFirst = false) {
    const page = await json(path, { query: { before, limit: 1000 }, signal });
    items.push(...page.items);
    before = cursor(page, "before");
  }
  return items;
}

export const newIdempotencyKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** The cursor in a page's `next`. The URL itself may name another origin than the one in the address bar. */
export function cursor(page, name) {
  return page.next && new URL(page.next).searchParams.get(name);
}

/** Calls `step` until it returns true. While the service is away, `onTrouble` is told and the calls go on. */
export async function poll(step, { signal, seconds, onTrouble }) {
  for (;;) {
    let pause = seconds;
    try {
      const done = await step();
      onTrouble(null);
      if (done) return;
    } catch (error) {
      if (!error.mayPass) throw error;
      onTrouble(error);
      pause = Math.max(seconds, 2);
    }
    await new Promise((resolve) => setTimeout(resolve, 1000 * pause));
    signal.throwIfAborted();
  }
}
