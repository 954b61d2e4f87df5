// What the page remembers: in its address, what is shown, and in the browser, the user's choices.

/** @param {string} name */
export const parameter = (name) => new URLSearchParams(location.search).get(name) ?? "";

/** @param {Record<string, string>} values An empty one is removed. */
export function setParameters(values) {
  const all = new URLSearchParams(location.search);
  for (const [name, value] of Object.entries(values)) {
    if (value) all.set(name, value);
    else all.delete(name);
  }
  history.replaceState(null, "", `?${all}`);
}

/** @type {Map<string, string>} Stands in where a browser denies its storage, as some do to a file. */
const fallback = new Map();

/** @param {string} name */
export function recall(name) {
  try {
    return localStorage.getItem(`baton.${name}`) ?? fallback.get(name);
  } catch {
    return fallback.get(name);
  }
}

/**
 * @param {string} name
 * @param {string} value
 */
export function remember(name, value) {
  try {
    localStorage.setItem(`baton.${name}`, value);
  } catch {
    fallback.set(name, value);
  }
}
