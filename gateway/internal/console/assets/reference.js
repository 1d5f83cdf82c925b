// The API reference: each route of the OpenAPI document, whose messages open in place.

import { byId, disclosure, element, help } from "./dom.js";
import { describe, openapi, resolve, typeOf } from "./schema.js";

function kindOf(schema) {
  if (schema.items) return `list of ${kindOf(schema.items)}`;
  if (schema.additionalProperties?.type) return `map of ${kindOf(schema.additionalProperties)}`;
  if (schema.format === "byte") return "base64";
  return typeOf(schema)?.split(".").pop() ?? (schema.type === "string" && schema.format ? `${schema.format} as a string` : schema.type);
}

function field(name, schema) {
  const title = [element("span", { class: "name" }, name), ` ${kindOf(schema)}`];
  const inner = resolve(schema.items ?? schema);
  const head = inner.properties || inner.enum ? disclosure(title, () => contents(inner)).details : element("div", {}, ...title);
  return element("div", { class: "field" }, head, help(describe(schema)));
}

function contents(schema) {
  // An enum's description has a line for each value.
  const notes = describe(schema).split(/\n+ ?(?:- )?/).map((line) => help(line)).filter((line) => line);
  return [...notes, ...Object.entries(schema.properties ?? {}).map(([name, part]) => field(name, part))];
}

// Returns the names of the fields in a schema, at any depth.
function namesIn(schema, seen = new Set()) {
  const inner = resolve(schema.items ?? schema);
  if (seen.has(inner)) return [];
  seen.add(inner);
  return Object.entries(inner.properties ?? {}).flatMap(([name, part]) => [name, ...namesIn(part, seen)]);
}

function route(path, verb, operation) {
  const body = operation.parameters?.find((p) => p.in === "body")?.schema ?? {};
  const parameters = operation.parameters?.filter((p) => p.in !== "body") ?? [];
  const response = operation.responses["200"].schema;
  const { details } = disclosure([element("span", { class: "name" }, `${verb.toUpperCase()} ${path}`)], () => [
    element("h3", {}, "Request"),
    ...parameters.map((p) => field(`${p.name} (in the ${p.in})`, p)),
    ...contents(resolve(body)),
    element("h3", {}, "Response"),
    ...contents(resolve(response)),
  ]);
  const node = element("div", { class: "route" }, details, help(operation.summary));
  return { node, service: operation.tags[0], words: [path, operation.summary, ...namesIn(body), ...namesIn(response)].join(" ").toLowerCase() };
}

const routes = Object.entries(openapi.paths).flatMap(([path, verbs]) => Object.entries(verbs).map(([verb, operation]) => route(path, verb, operation)));
const sections = [...new Set(routes.map((r) => r.service))].map((service) =>
  element("section", {}, element("h2", {}, service), ...routes.filter((r) => r.service === service).map((r) => r.node)),
);

function filter() {
  const wanted = byId("filter").value.trim().toLowerCase();
  for (const r of routes) r.node.hidden = !r.words.includes(wanted);
  for (const section of sections) section.hidden = !section.querySelector(".route:not([hidden])");
  byId("count").textContent = `${routes.filter((r) => !r.node.hidden).length} of ${routes.length} routes`;
}

byId("services").append(...sections);
byId("filter").addEventListener("input", filter);
filter();
