// Turns files into the API's tables and models, and back into text.

// A larger table is not offered for editing.
const MOST_EDITED = 400_000;
const MOST_BYTES = 96 * 2 ** 20;

function toBase64(bytes) {
  let binary = "";
  for (let at = 0; at < bytes.length; at += 0x8000) binary += String.fromCharCode(...bytes.subarray(at, at + 0x8000));
  return btoa(binary);
}

export const encode = (text) => toBase64(new TextEncoder().encode(text));

// Returns a table's contents, or undefined unless they are short and in UTF-8.
export function editableText(table) {
  if (table.data === undefined || table.data.length > MOST_EDITED) return undefined;
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(Uint8Array.from(atob(table.data), (c) => c.charCodeAt(0)));
    return text.includes("\0") || table.encoding ? undefined : text;
  } catch {
    return undefined;
  }
}

export async function readTable(file) {
  if (file.size === 0) throw new Error(`${file.name} is empty`);
  if (file.size > MOST_BYTES) throw new Error(`${file.name} is past the limit of 96 MiB`);
  return { filename: file.name, data: toBase64(new Uint8Array(await file.arrayBuffer())) };
}

export async function readModel(file, fields) {
  let model;
  try {
    model = JSON.parse(await file.text());
  } catch {
    throw new Error(`${file.name} is not JSON, as the file that an estimation saves is`);
  }
  const unknown = Object.keys(model ?? {}).find((name) => !Object.hasOwn(fields, name));
  if (unknown !== undefined || model?.constructor !== Object) throw new Error(`${file.name} is not a model of this kind`);
  return model;
}
