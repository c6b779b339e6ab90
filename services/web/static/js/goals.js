// The goals that steer the solver: their names, and the lists that the page asks for.

export const GOALS = {
  minimums: "Least shortfall of minimums",
  placed: "Most students placed",
  extra_seats: "Fewest extra seats",
  complaints: "Fewest students with a valid complaint",
  tie_complaints: "Fewest students who could complain, counting ties",
  changes: "Fewest students moved",
  total_choice: "Best choices in total",
  greedy: "Most first choices",
  generous: "Fewest poor choices",
  balance: "Lecturers’ loads nearest their targets",
};

export const CHOICE_GOALS = ["total_choice", "greedy", "generous"];
/** What a person who is waiting gives the search. It stops sooner once every goal is proved. */
export const SEARCH_SECONDS = 5;

const LEADING = ["minimums", "placed", "extra_seats"];
const BEFORE_CHANGES = [...LEADING, "complaints", "tie_complaints"];

/** The whole order that the option `goals` stands for. `hasTargets` adds a goal to the default. */
export function inForce(goals, hasTargets) {
  const listed = goals ?? ["complaints", "changes", "total_choice", ...(hasTargets ? ["balance"] : [])];
  return [...LEADING.filter((goal) => !listed.includes(goal)), ...listed];
}

/** The same order as the option `goals`, without what goes without saying. */
export const asOption = (goals) =>
  LEADING.every((goal, place) => goals[place] === goal) ? goals.slice(LEADING.length) : goals;

/** The solver puts these back if they are left out. */
export const isAlwaysInForce = (goal) => LEADING.includes(goal);

/** The same order, but students stay where they are unless that costs a place or a complaint. */
export function keepingStill(goals) {
  if (goals.includes("changes")) return goals;
  const place = goals.findIndex((goal) => !BEFORE_CHANGES.includes(goal));
  return place < 0 ? [...goals, "changes"] : [...goals.slice(0, place), "changes", ...goals.slice(place)];
}

/** The same order, but nothing counts for more than leaving students where they are. */
export function stillFirst(goals, allocation) {
  const order = new Set(["changes", "minimums", "extra_seats", "placed", "complaints", ...goals]);
  return [...order].filter((goal) => !isAlwaysInForce(goal) || canVary(allocation, goal));
}

/** The order for `stability: "none"`, where nothing else holds the complaints down. */
export function mindingComplaints(goals) {
  return goals.includes("complaints") ? goals : [...new Set([...LEADING, "complaints", ...goals])];
}

/** False where every allocation of this job is alike in the goal. A result lists it even so, if it was asked for. */
export function canVary({ job, project, lecturer, hasPrevious }, goal) {
  if (goal === "minimums") return [...project.values(), ...lecturer.values()].some(({ minimum }) => minimum > 0);
  return (
    { extra_seats: job.options.extra_seats > 0, complaints: job.options.stability === "none", changes: hasPrevious }[
      goal
    ] ?? true
  );
}
