// The node's HTTP API. The token travels in a header only, and is kept for this tab alone.

const TOKEN = 'cbo-token';
const POLL_PATIENCE_MS = 15_000;

export class Refusal extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

export const hasToken = () => sessionStorage.getItem(TOKEN) !== null;
export const keepToken = token => sessionStorage.setItem(TOKEN, token);
export const forgetToken = () => sessionStorage.removeItem(TOKEN);

export const runPath = (id, rest) => `v1/runs/${encodeURIComponent(id)}/${rest}`;
export const get = async path => (await send(path)).json();
export const poll = async path => (await send(path, { signal: AbortSignal.timeout(POLL_PATIENCE_MS) })).json();
export const post = async (path, body) => (await send(path, { method: 'POST', body: JSON.stringify(body) })).json();

/** A plain link would not carry the token. */
export async function download(path, name) {
  const href = URL.createObjectURL(await (await send(path)).blob());
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function send(path, options) {
  const headers = hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(TOKEN)}` } : {};
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw new Refusal(0, 'The node does not answer. Every other node of the cluster serves this page too.');
  });
  if (response.ok) return response;

  // A proxy's failure is no JSON.
  const failure = await response.json().catch(() => ({}));
  throw new Refusal(response.status, failure.error ?? `The request failed with status ${response.status}.`);
}
