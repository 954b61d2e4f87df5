// Requests to the server. The token lives in the tab's sessionStorage and travels in a header,
// so no other page can make the browser send it.

const TOKEN_KEY = "baton.token";
const TIMEOUT_MS = 20000;

/** An answer with an error status. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} detail
   * @param {FieldError[]} errors
   */
  constructor(status, detail, errors) {
    super(errors.length ? describeErrors(errors) : detail);
    this.status = status;
  }
}

/** @param {FieldError[]} errors */
export const describeErrors = (errors) => errors.map(({ path, message }) => (path ? `${path}: ${message}` : message)).join("; ");

/**
 * Reports whether the server wants another token.
 * @param {unknown} error
 * @returns {error is Refusal}
 */
export const isDenied = (error) => error instanceof Refusal && (error.status === 401 || error.status === 403);

/** @param {unknown} error Of a request. */
export const explain = (error) => (error instanceof Refusal ? error.message : "The server did not answer.");

export const hasToken = () => sessionStorage.getItem(TOKEN_KEY) !== null;

/** @param {string} token Empty to sign out. */
export const setToken = (token) => (token ? sessionStorage.setItem(TOKEN_KEY, token) : sessionStorage.removeItem(TOKEN_KEY));

/**
 * @param {string} address
 * @param {RequestInit} [init]
 */
async function request(address, init) {
  const headers = new Headers(init?.headers);
  if (hasToken()) headers.set("Authorization", `Bearer ${sessionStorage.getItem(TOKEN_KEY)}`);
  const response = await fetch(address, { signal: AbortSignal.timeout(TIMEOUT_MS), ...init, headers });
  if (response.ok) return response;
  const isProblem = response.headers.get("Content-Type")?.includes("json");
  const { detail, errors = [] } = isProblem ? await response.json() : { detail: (await response.text()).trim() };
  throw new Refusal(response.status, detail || response.statusText, errors);
}

/**
 * Reads one of the console's own routes.
 * @param {string} route
 * @param {Record<string, string> | string[][]} [query]
 */
export const read = async (route, query) => (await request(`console/${route}?${new URLSearchParams(query)}`)).json();

/**
 * Calls a fleet's route of the public API. With a body it is a POST.
 * @param {string} fleet
 * @param {string} route
 * @param {object} [body]
 */
export async function call(fleet, route, body) {
  const init = body && { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  return (await request(`v1/fleets/${encodeURIComponent(fleet)}/${route}`, init)).json();
}

/**
 * Passes on a fleet's frames until the feed ends. EventSource cannot send a token.
 * @param {string} fleet
 * @param {AbortSignal} signal
 * @param {(frame: Frame) => void} receive
 */
export async function follow(fleet, signal, receive) {
  const { body } = await request(`console/feed?${new URLSearchParams({ fleet })}`, { signal });
  const reader = /** @type {ReadableStream} */ (body).pipeThrough(new TextDecoderStream()).getReader();
  let line = "";
  for (let chunk = await reader.read(); !chunk.done && !signal.aborted; chunk = await reader.read()) {
    const [first, ...others] = chunk.value.split("\n");
    line += first;
    for (const next of others) {
      if (line) receive(JSON.parse(line.slice("data: ".length)));
      line = next;
    }
  }
}
