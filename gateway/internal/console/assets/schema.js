// Reads the OpenAPI document's schemas.

import { callForJSON } from "./api.js";

export const openapi = await callForJSON("openapi.json");

export const typeOf = (schema) => schema.$ref?.split("/").pop();

export const resolve = (schema) => openapi.definitions[typeOf(schema)] ?? schema;

export const describe = (schema) => (schema.description ?? schema.title ?? "").replace(/(?<!\n)\n(?![\n ])/g, " ");

// Returns an enum value as scenarios write it.
export function shortName(schema, value) {
  return value.slice(resolve(schema).enum[0].length - "UNSPECIFIED".length).toLowerCase();
}
