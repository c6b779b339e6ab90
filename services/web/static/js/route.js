// The address holds all that a view shows, as `#/jobs/ID/students?q=ana`, so a link survives a reload.
// It stands after the `#`, which a browser never sends: students' names stay out of the logs of proxies.

export function parse(url) {
  const [path, query = ""] = new URL(url).hash.slice(1).split(/\?(.*)/s);
  return { path: path.split("/").filter(Boolean), query: Object.fromEntries(new URLSearchParams(query)) };
}

export const current = () => parse(location.href);

/** "?a=1", without the values that are empty, or "" if all are. */
export function queryString(query) {
  const given = Object.entries(query).filter(([, value]) => value !== null && value !== undefined && value !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

export function href(path, query = {}) {
  return `#/${path.join("/")}${queryString(query)}`;
}

/** The present address with some of its query changed. */
export function hrefWith(changes) {
  const { path, query } = current();
  return href(path, { ...query, ...changes });
}

/** Changes the query without a step in the browser's history, and without drawing the view again. */
export function remember(changes) {
  history.replaceState(null, "", hrefWith(changes));
}

export function go(address) {
  location.hash = address;
}
