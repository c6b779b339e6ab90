// A trial is a revision that is solved only to be looked at. Unless it is taken, it is erased when its view closes.

import { json, newIdempotencyKey, poll, request } from "../api.js";
import { asOption, inForce } from "../goals.js";
import { completed } from "../job/allocation.js";

const untaken = new Set();
// The controller of each trial that is not yet solved.
const running = new Set();
// Erased, though a list that was fetched a moment before may still have them.
const erased = new Set();

export const isTrial = ({ id }) => untaken.has(id) || erased.has(id);

function erase(id) {
  if (!untaken.delete(id)) return;
  erased.add(id);
  // If this fails, the trial stays among the versions, where it can be deleted.
  request(`v1/jobs/${id}`, { method: "DELETE", keepalive: true }).catch(() => null);
}

addEventListener("pagehide", () => [...untaken].forEach(erase));
// The browser may bring a page back as it was, with buttons for trials that have gone.
addEventListener("pageshow", ({ persisted }) => persisted && erased.size > 0 && location.reload());

/** Frees the solver for something that the user is waiting for. */
export function stopTrials() {
  for (const controller of running) controller.abort();
}

export function take({ job }) {
  untaken.delete(job.id);
}

/**
 * The stability and the goals that the coordinator chose. A change that moved as few as possible sets them aside
 * once, and notes them in its job's metadata for the next.
 */
export function usualOptions({ job, lecturer }) {
  const hasTargets = [...lecturer.values()].some(({ target }) => Number.isInteger(target));
  const { stability, goals } = job.metadata?.usual_options ?? job.options;
  return { stability, goals: inForce(goals, hasTargets) };
}

/** Resolves to `{job, result, summary, moves}`. `leaving` erases it, at any time. */
export async function tryRevision(parent, body, leaving) {
  const controller = new AbortController();
  const { signal } = controller;
  let job = null;
  leaving.throwIfAborted();
  leaving.addEventListener("abort", () => controller.abort());
  signal.addEventListener("abort", () => job && erase(job.id));
  running.add(controller);
  try {
    const headers = { "Content-Type": "application/json", "Idempotency-Key": newIdempotencyKey() };
    const options = { ...body.options, goals: body.options.goals && asOption(body.options.goals) };
    // This request is never aborted: its answer names what must be erased.
    job = await json(`v1/jobs/${parent.id}/revisions`, {
      method: "POST",
      headers,
      body: JSON.stringify({ ...body, options }),
    });
    untaken.add(job.id);
    signal.throwIfAborted();
    const path = `v1/jobs/${job.id}`;
    const ended = async () => (job = await json(path, { query: { wait: 20 }, signal })).finished_at;
    await poll(ended, { signal, seconds: 0, onTrouble() {} });
    if (job.status !== "succeeded") throw new Error(job.error?.message ?? "It was cancelled.");
    const [result, comparison] = await Promise.all([
      json(`${path}/result`, { signal }),
      json(`v1/jobs/${parent.id}/comparison`, { query: { with: job.id }, signal }),
    ]);
    return { job, result, summary: completed(comparison.to.summary), moves: comparison.moves };
  } catch (error) {
    if (job) erase(job.id);
    throw error;
  } finally {
    running.delete(controller);
  }
}
