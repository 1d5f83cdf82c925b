// Calls the gateway, with the key that this tab holds.

export const key = {
  get: () => sessionStorage.getItem("key") ?? "",
  set: (value) => sessionStorage.setItem("key", value.trim()),
};

export const UNAVAILABLE = 14;
export const UNAUTHENTICATED = 16;

// A google.rpc.Status, or a fault in the same form.
export class Failure extends Error {
  constructor({ code, message, details = [] }) {
    super(message);
    this.code = code;
    this.violations = details.flatMap((detail) => detail.field_violations ?? []);
  }
}

export async function call(path, body) {
  if (/[^ -~]/.test(key.get())) throw new Failure({ code: UNAUTHENTICATED, message: "the key has a character that no key has" });
  const options = { headers: key.get() ? { Authorization: `Bearer ${key.get()}` } : {} };
  if (body) Object.assign(options, { method: "POST", body: JSON.stringify(body) });
  let response;
  try {
    response = await fetch(new URL(`../${path}`, import.meta.url), options);
  } catch {
    throw new Failure({ code: UNAVAILABLE, message: "the server does not answer, or the request is past its limit of size" });
  }
  if (response.ok) return response;
  const unexplained = { code: UNAVAILABLE, message: `the server answered with the status ${response.status}` };
  throw new Failure(await response.json().catch(() => unexplained));
}

export const callForJSON = async (path, body) => (await call(path, body)).json();
