// The controls for single values, and for lists and maps of them.

import { element } from "./dom.js";
import { resolve, shortName } from "./schema.js";

function parse(schema, typed) {
  const text = typed.trim();
  if (schema.format === "uint64" && !/^\d{1,19}$/.test(text)) throw new Error(`"${text}" is not a whole number of 0 or more`);
  if (resolve(schema).enum) {
    const choices = resolve(schema).enum;
    const found = choices.find((value) => [value.toLowerCase(), shortName(schema, value)].includes(text.toLowerCase()));
    if (found) return found;
    throw new Error(`"${text}" is none of ${choices.slice(1).map((value) => shortName(schema, value)).join(", ")}`);
  }
  if (schema.type === "string") return text;
  if (text === "NaN" && schema.type === "number") return text;
  const number = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
  if (!Number.isFinite(number)) throw new Error(`"${text}" is not a number; write it like 1234.5 or 4e7`);
  if (schema.type === "integer" && (!Number.isInteger(number) || Math.abs(number) >= 1e9)) {
    throw new Error(`"${text}" is not a whole number of at most nine digits`);
  }
  return number;
}

const lines = (text) => text.split("\n").filter((line) => line.trim());

const area = (rows, placeholder) => element("textarea", { rows: Math.min(Math.max(rows.length, 2), 8), placeholder, spellcheck: "false" }, rows.join("\n"));

// Returns a control, and the function that reads its value. That is undefined for an empty one.
export function control(schema, value) {
  const { items, additionalProperties: values } = schema;
  if (values) {
    const input = area(Object.entries(value ?? {}).map((pair) => pair.join(": ")), "name: value, one on each line");
    const entry = (line) => {
      const at = line.lastIndexOf(":");
      if (at < 0) throw new Error(`"${line}" is not of the form name: value`);
      return [line.slice(0, at).trim(), parse(values, line.slice(at + 1))];
    };
    return { input, read: () => Object.fromEntries(lines(input.value).map(entry)) };
  }
  if (items && ["number", "integer"].includes(items.type)) {
    const input = element("input", { value: (value ?? []).join(", "), placeholder: "1, 2.5, 3" });
    // A comma or a space alone may be part of a number, so only the two together separate.
    return { input, read: () => input.value.split(/,\s+|,$/).filter((word) => word.trim()).map((word) => parse(items, word)) };
  }
  if (items) {
    const input = area((value ?? []).map((item) => (resolve(items).enum ? shortName(items, item) : item)), "one on each line");
    // An empty line within a column of text is a missing value.
    return { input, read: () => (input.value.trim() ? input.value.trimEnd().split("\n").map((line) => parse(items, line)) : []) };
  }
  if (resolve(schema).enum) {
    const option = (name, k) => element("option", { value: name, selected: name === value }, k ? shortName(schema, name) : "the default");
    const input = element("select", {}, ...resolve(schema).enum.map(option));
    return { input, read: () => input.value };
  }
  if (schema.type === "boolean") {
    const input = element("input", { type: "checkbox", checked: value === true });
    return { input, read: () => input.checked };
  }
  const input = element("input", { value, spellcheck: "false", autocapitalize: "none" });
  return { input, read: () => (input.value.trim() ? parse(schema, input.value) : undefined) };
}
