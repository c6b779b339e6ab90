// Numbers, dates and the API's terms, in a coordinator's words.

const NUMBERS = new Intl.NumberFormat("en-GB");
const DATES = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
const ORDINALS = new Intl.PluralRules("en-GB", { type: "ordinal" });
const COLLATOR = new Intl.Collator(undefined, { numeric: true });
const LISTS = new Intl.ListFormat("en-GB");

export const number = (value) => NUMBERS.format(value);
export const counted = (count, noun, plural = `${noun}s`) => `${number(count)} ${count === 1 ? noun : plural}`;
export const date = (timestamp) => DATES.format(new Date(timestamp));
export const ordinal = (place) => place + ({ one: "st", two: "nd", few: "rd" }[ORDINALS.select(place)] ?? "th");
/** "1 student has", "2 students have" */
export const students = (count, one, many) => `${counted(count, "student")} ${count === 1 ? one : many}`;
export const total = (numbers) => Object.values(numbers).reduce((sum, value) => sum + value, 0);
/** Compares texts, putting "P2" before "P10". */
export const naturally = COLLATOR.compare;
export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
export const jobName = (job) => job.name || `Cohort ${job.id.slice(0, 8)}`;
/** A revision made here keeps its change, in words, in its metadata. */
export const versionName = ({ parent, note, metadata }) =>
  note || (parent ? `${metadata?.change ?? "A change by hand"}` : "The first allocation");
export const batchName = (batch) => `Batch of ${counted(batch.total, "cohort")}`;

/** Never 0% of something or 100% of less than all. */
export function percent(part, whole) {
  const rounded = Math.round((100 * part) / (whole || 1));
  if (rounded === 0 && part > 0) return "<1%";
  return rounded === 100 && part < whole ? ">99%" : `${rounded}%`;
}

export function duration(seconds) {
  if (seconds < 0.01) return "<0.01 s";
  if (seconds < 60) return `${seconds.toFixed(seconds < 1 ? 2 : 1)} s`;
  return `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`;
}

/** "A, B and 3 others" */
export function listed(items, most = 6) {
  const shown = items.length > most + 1 ? [...items.slice(0, most), counted(items.length - most, "other")] : items;
  return LISTS.format(shown);
}

/** A Map of each key to its items. Browsers before 2024 lack `Map.groupBy`. */
export function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

/** Text as a search compares it: "Chloé" is found by "chloe". */
export const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

export const STABILITIES = {
  strong: {
    adjective: "strongly stable",
    meaning: "No student and lecturer could make a change that one of them prefers and the other does not mind.",
  },
  super: {
    adjective: "super-stable",
    meaning: "It stays stable whichever way every tie is broken.",
  },
  weak: {
    adjective: "weakly stable",
    meaning: "No student and lecturer would both prefer a change.",
  },
  none: {
    adjective: "stability not required",
    meaning: "A student may be passed over for one whom the lecturer ranks lower.",
  },
};

export const PHASES = {
  apply: "Students apply to projects",
  critical_set: "Find where ties cannot all be met",
  match: "Build the allocation",
  search: "Search the remaining possibilities",
  verify: "Check the answer",
  fallback: "Build the fallback",
};

export const RULES = {
  closed: "No places",
  project_dominated: "Project full",
  lecturer_dominated: "Lecturer full",
  critical_set: "Too many tied",
};

/** `[tone, label]` for the state of a job or a batch. */
export function standing({ status, outcome, options }) {
  if (outcome === "found") {
    return [options.stability === "none" ? "info" : "good", capitalised(STABILITIES[options.stability].adjective)];
  }
  if (outcome === "undecided") return ["warn", "Out of time"];
  if (outcome === "none_exists")
    return options.fallback === "weak" ? ["info", "Weakly stable fallback"] : ["warn", "None exists"];
  return {
    queued: ["plain", "Waiting"],
    running: ["info", "Running"],
    succeeded: ["good", "Finished"],
    failed: ["bad", "Failed"],
    cancelled: ["plain", "Cancelled"],
  }[status];
}
