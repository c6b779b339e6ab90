// A longer search for a better allocation, or for the proof that there is none.

import { modal } from "../dialogs.js";
import { h } from "../dom.js";
import { settings } from "../parts.js";
import { counted } from "../words.js";
import { measures, moveList } from "./effects.js";
import { offer, part } from "./offer.js";
import { stopTrials } from "./trials.js";

const LEAST_SECONDS = 30;

export function searchLonger(allocation, signal) {
  const { job, summary, hasPrevious } = allocation;
  const seconds = Math.min(Math.max(LEAST_SECONDS, 4 * job.options.search_seconds), job.options.time_limit);
  const closing = new AbortController();
  function describe(trial) {
    const isProved = trial.summary.goals.every(({ proved }) => proved);
    return [
      h("p", isProved ? "This one is proved best on every goal." : "This one is not yet proved best on every goal."),
      settings(measures(summary, trial.summary)),
      trial.moves.length > 0 &&
        part(`${counted(trial.moves.length, "student")} would move`, moveList(allocation, trial.moves)),
    ];
  }
  stopTrials();
  const way = {
    heading: `A search of up to ${seconds} seconds`,
    about: "It stops sooner if every goal is proved. Nothing changes unless you take it.",
    verb: "Take this allocation",
    body: {
      note: "Searched for longer",
      afresh: !hasPrevious,
      options: { search_seconds: seconds },
      metadata: { usual_options: job.metadata?.usual_options, alternative: job.metadata?.alternative },
    },
    describe,
  };
  const dialog = modal("Search longer", offer(allocation, way, closing.signal), "sheet");
  dialog.closed.then(() => closing.abort());
  signal.addEventListener("abort", () => dialog.close());
}
