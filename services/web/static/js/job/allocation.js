// A job's cohort and result, joined into what the tabs show. Ids are any text, so every look-up is in a Map.

// A result that an earlier release stored lacks these.
const NEWER_FIELDS = {
  pinned: [],
  off_list: [],
  not_running: [],
  short: { projects: {}, lecturers: {} },
  extra_seats: { projects: {}, lecturers: {} },
  complaints: 0,
  goals: [],
};

export const completed = (summary) => ({ ...NEWER_FIELDS, ...summary });

const tiesOf = (preferences) => preferences.map((tie) => (Array.isArray(tie) ? tie : [tie]));

function byId(noun, rows, more) {
  const title = ({ id, name }) => name || (/^\d+$/.test(id) ? `${noun} ${id}` : id);
  return new Map(rows.map((row) => [row.id, { ...row, label: row.name || row.id, title: title(row), ...more(row) }]));
}

/** In a cohort with no lecturers, each project stands in as its own. */
function isOwnLecturer({ id, label, capacity, lecturer }) {
  return lecturer.id === id && lecturer.capacity === capacity && [id, label].includes(lecturer.label);
}

/** False if every lecturer holds all their applicants equal: by no list, or by one tie of them all. */
function ranksAnybody(ranking, lecturer, student) {
  const listOf = ({ preferences }) => (preferences?.length ? preferences : ranking);
  const lists = new Set([...lecturer.values()].map(listOf).filter((list) => list.length > 0));
  if ([...lists].some((list) => list.length > 1)) return true;
  const tied = new Map([...lists].map((list) => [list, new Set(list.flat())]));
  const isLeftOut = (id, project) => tied.get(listOf(project.lecturer))?.has(id) === false;
  return [...student.values()].some(({ id, ties }) => ties.flat().some((project) => isLeftOut(id, project)));
}

/**
 * `student`, `project` and `lecturer` map ids to rows that each have a `label`, and a `title` for where no heading
 * says what a bare number is. A student has `ties` of projects, a `project` or null, and a `placement`: "choice",
 * "pinned", "off_list" or "none". Only the first has a `choice`. The others have a `load`, and how far they are `short`.
 * `summary` is that of the matching or else of the fallback, and null if the job allocated nobody.
 */
export function join(job, cohort, result) {
  const source = result.matching ? result : result.fallback;
  const matching = new Map(Object.entries(source?.matching ?? {}));
  const summary = source ? completed(source.summary) : null;
  const { pinned, off_list, not_running, short } = summary ?? NEWER_FIELDS;
  const placements = new Map([...pinned.map((id) => [id, "pinned"]), ...off_list.map((id) => [id, "off_list"])]);
  const lecturer = byId("Lecturer", cohort.lecturers, () => ({ load: 0 }));
  const project = byId("Project", cohort.projects, (row) => ({
    lecturer: lecturer.get(row.lecturer),
    load: 0,
    applicants: 0,
  }));
  const student = byId("Student", cohort.students, ({ id, preferences = [] }) => {
    const ties = tiesOf(preferences).map((tie) => tie.map((choice) => project.get(choice)));
    const given = project.get(matching.get(id)) ?? null;
    const placement = placements.get(id) ?? (given ? "choice" : "none");
    const choice = placement === "choice" ? 1 + ties.findIndex((tie) => tie.includes(given)) : null;
    return { ties, project: given, placement, choice };
  });
  for (const id of not_running) project.get(id).isNotRunning = true;
  for (const [id, count] of Object.entries(short.projects)) project.get(id).short = count;
  for (const [id, count] of Object.entries(short.lecturers)) lecturer.get(id).short = count;
  for (const { ties, project: given } of student.values()) {
    for (const tie of ties) for (const choice of tie) choice.applicants += 1;
    if (!given) continue;
    given.load += 1;
    given.lecturer.load += 1;
  }
  return {
    job,
    result,
    student,
    project,
    lecturer,
    summary,
    isFallback: Boolean(result.fallback),
    hasLecturers: ![...project.values()].every(isOwnLecturer),
    hasSharedRanking: cohort.ranking?.length > 0,
    hasRankings: ranksAnybody(cohort.ranking ?? [], lecturer, student),
    hasTargets: cohort.lecturers.some(({ target }) => Number.isInteger(target)),
    hasPrevious: Boolean(cohort.previous),
  };
}
