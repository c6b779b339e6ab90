// A trial is a revision that is solved only to be looked at. Unless it is taken, it is erased when its view closes.

import { json, newIdempotencyKey, poll, request } from "../api.js";
import { stored } from "../dom.js";
import { asOption, inForce } from "../goals.js";
import { completed } from "../job/allocation.js";

const untaken = new Set();
// The controller of each trial that is not yet solved.
const running = new Set();
// Erased, though a list that was fetched a moment before may still have them.
const erased = new Set();

// The service cannot tell a trial from a version that was taken. So each is also noted in the browser's storage, with
// its time, where other tabs see it and where it outlasts a crash.
const noteOf = (id) => `strongmatch.trial.${id}`;
const triedAt = (id) => Number(stored(() => localStorage.getItem(noteOf(id))));
const ABANDONED_AFTER_MS = 24 * 3600 * 1000;

function remember(id) {
  untaken.add(id);
  stored(() => localStorage.setItem(noteOf(id), Date.now()));
}

function forget(id) {
  untaken.delete(id);
  stored(() => localStorage.removeItem(noteOf(id)));
}

/** Does nothing to a job that is not a trial. */
export function eraseTrial(id) {
  if (!untaken.has(id) && !triedAt(id)) return;
  forget(id);
  erased.add(id);
  // If this fails, the trial stays among the versions, where it can be deleted.
  request(`v1/jobs/${id}`, { method: "DELETE", keepalive: true }).catch(() => null);
}

/** The jobs that are not trials. Any trial among them that was abandoned is erased. */
export function withoutTrials(jobs) {
  for (const { id } of jobs) {
    if (!untaken.has(id) && triedAt(id) && Date.now() - triedAt(id) > ABANDONED_AFTER_MS) eraseTrial(id);
  }
  return jobs.filter(({ id }) => !untaken.has(id) && !erased.has(id) && !triedAt(id));
}

addEventListener("pagehide", () => [...untaken].forEach(eraseTrial));
// The browser may bring a page back as it was, with buttons for trials that have gone.
addEventListener("pageshow", ({ persisted }) => persisted && erased.size > 0 && location.reload());

/** Frees the solver for something that the user is waiting for. */
export function stopTrials() {
  for (const controller of running) controller.abort();
}

export function take({ job }) {
  forget(job.id);
}

/**
 * The stability and the goals that the coordinator chose. A change that moved as few as possible sets them aside
 * once, and notes them in its job's metadata for the next.
 */
export function usualOptions({ job, hasTargets }) {
  const { stability, goals } = job.metadata?.usual_options ?? job.options;
  return { stability, goals: inForce(goals, hasTargets) };
}

/** Only the options that differ from the allocation's own, since the report lists each one that a revision gives. */
function differing({ job, hasTargets }, options) {
  const isSame = (one, other) => JSON.stringify(one ?? null) === JSON.stringify(other ?? null);
  const order = (goals) => inForce(goals, hasTargets);
  const { goals, ...others } = options;
  const changed = Object.entries(others).filter(([name, value]) => !isSame(value, job.options[name]));
  if (goals && !isSame(order(goals), order(job.options.goals)))
    changed.push(["goals", isSame(order(goals), order(null)) ? null : asOption(goals)]);
  return Object.fromEntries(changed);
}

/** Resolves to `{job, result, summary, moves}`. `leaving` erases it, at any time. */
export async function tryRevision(allocation, body, leaving) {
  const parent = allocation.job;
  const controller = new AbortController();
  const { signal } = controller;
  let job = null;
  leaving.throwIfAborted();
  leaving.addEventListener("abort", () => controller.abort());
  signal.addEventListener("abort", () => job && eraseTrial(job.id));
  running.add(controller);
  try {
    const headers = { "Content-Type": "application/json", "Idempotency-Key": newIdempotencyKey() };
    const options = differing(allocation, body.options);
    // This request is never aborted: its answer names what must be erased.
    job = await json(`v1/jobs/${parent.id}/revisions`, {
      method: "POST",
      headers,
      body: JSON.stringify({ ...body, options }),
    });
    remember(job.id);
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
    if (job) eraseTrial(job.id);
    throw error;
  } finally {
    running.delete(controller);
  }
}
