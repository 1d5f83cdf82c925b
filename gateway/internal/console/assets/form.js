// A form that edits a request in place, built from its schema. Fields are known by the paths that errors use.

import { button, disclosure, element, help } from "./dom.js";
import { editableText, encode, readModel, readTable } from "./files.js";
import { describe, resolve, typeOf } from "./schema.js";
import { control } from "./values.js";

const TABLE = "mergerlab.common.v1.Table";
// Its other fields are the options of a file.
const TABLE_CONTENTS = ["columns", "data", "filename", "upload"];
// The items of a longer list start closed.
const MOST_OPEN = 6;

const isMessage = (schema) => Boolean(resolve(schema).properties) || (resolve(schema).type === "object" && !schema.additionalProperties);

const parentOf = (path) => path.slice(0, Math.max(0, path.lastIndexOf("."), path.lastIndexOf("[")));

const within = (path, parent) => parent === "" || path === parent || path.startsWith(`${parent}.`) || path.startsWith(`${parent}[`);

// Takes the place of a value whose text cannot be read, so that no earlier value is sent instead.
class Unreadable {
  constructor(text, description) {
    Object.assign(this, { text, description });
  }
}

function unreadableIn(value, field) {
  if (value instanceof Unreadable) return [{ field, description: value.description }];
  if (Array.isArray(value)) return value.flatMap((item, k) => unreadableIn(item, `${field}[${k}]`));
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([name, part]) => unreadableIn(part, field ? `${field}.${name}` : name));
}

export class Form {
  // Holds each shown field's error, its control or summary, and any function that opens it.
  #places = new Map();
  #ids = 0;

  // types holds the catalogue's traits of each message.
  constructor(container, request, types) {
    this.request = request;
    this.types = types;
    const error = element("p", { class: "error", tabindex: -1 });
    this.#places.set("", { error, target: error });
    container.replaceChildren(error, this.#message({ $ref: request["@type"] }, request, ""));
  }

  get violations() {
    return unreadableIn(this.request, "");
  }

  // Puts each violation beside its field, and returns their controls.
  show(violations) {
    for (const place of this.#places.values()) this.#mark(place, "");
    return violations.map(({ field, description }) => {
      let path = this.#reveal(field);
      // A column that is missing is the table's fault, unless the form names it.
      const table = description.match(/^the table (\S+) has no column/)?.[1];
      if (path !== field && table) path = this.#reveal(table);
      const place = this.#places.get(path);
      const text = path === field ? description : `${field}: ${description}`;
      this.#mark(place, [place.error.textContent, text].filter((line) => line).join("\n"));
      return place.target;
    });
  }

  // Opens what holds a field, and returns the nearest path that is shown.
  #reveal(path) {
    if (path === "") return path;
    const parent = this.#reveal(parentOf(path));
    if (!this.#places.has(path)) return parent;
    const { target, open } = this.#places.get(path);
    for (let node = target.parentNode; node; node = node.parentNode) if (node.tagName === "DETAILS") node.open = true;
    open?.();
    return path;
  }

  #mark({ error, target }, text) {
    error.textContent = text;
    if (target !== error) target.setAttribute("aria-invalid", Boolean(text));
  }

  #forget(path) {
    for (const known of this.#places.keys()) if (within(known, path)) this.#places.delete(known);
  }

  // Registers a field, and returns its error and its help.
  #place(path, schema, target, open) {
    const id = `field-${++this.#ids}`;
    const error = element("p", { class: "error", id: `${id}-error` });
    Object.assign(target, { id }).setAttribute("aria-describedby", `${id}-error ${id}-help`);
    target.dataset.path = path;
    this.#places.set(path, { error, target, open });
    return [error, help(describe(schema), `${id}-help`)];
  }

  #message(schema, value, path, hidden = []) {
    const fields = Object.fromEntries(Object.entries(resolve(schema).properties ?? {}).filter(([name]) => !hidden.includes(name)));
    const rows = new Map();
    const at = (name) => (path ? `${path}.${name}` : name);
    const choice = element("select", { "aria-label": `Field to add to ${path || "the request"}` });
    const add = element("div", { class: "row add" }, choice);
    const offer = () => {
      const names = Object.keys(fields).filter((name) => !rows.has(name));
      choice.replaceChildren(...names.map((name) => element("option", { title: describe(fields[name]) }, name)));
      add.hidden = names.length === 0;
    };
    const remove = (name) => {
      rows.get(name)?.remove();
      rows.delete(name);
      delete value[name];
      this.#forget(at(name));
    };
    const row = (name) => {
      const removeAndFocus = () => {
        remove(name);
        offer();
        choice.focus();
      };
      rows.set(name, this.#field(fields[name], value, name, at(name), name, removeAndFocus));
      return rows.get(name);
    };
    const addChosen = () => {
      const name = choice.value;
      for (const other of this.types[typeOf(schema)]?.alternatives?.find((names) => names.includes(name)) ?? []) remove(other);
      if (fields[name].type === "boolean") value[name] = true;
      add.before(row(name));
      offer();
      this.#places.get(at(name)).target.focus();
    };
    add.append(button("Add field", addChosen, { "aria-label": `Add the field to ${path || "the request"}` }));
    const shown = Object.keys(fields).filter((name) => name in value).map(row);
    offer();
    return element("div", {}, ...shown, add);
  }

  // Edits holder[key].
  #field(schema, holder, key, path, name, remove, closed = false) {
    const remover = button("Remove", remove, { class: "quiet", "aria-label": `Remove ${path}` });
    if (!isMessage(schema) && !(schema.items && isMessage(schema.items))) return this.#value(schema, holder, key, path, name, remover);
    holder[key] ??= schema.items ? [] : {};
    const stored = this.types[typeOf(schema)]?.stored;
    const { details, show } = disclosure([element("span", { class: "name" }, name)], () => {
      if (schema.items) return [...notes, this.#list(schema.items, holder[key], path, name)];
      if (stored || typeOf(schema) === TABLE) return [...notes, ...this.#file(schema, holder, key, path)];
      return [...notes, this.#message(schema, holder[key], path)];
    });
    const notes = this.#place(path, schema, details.firstChild, show).filter((note) => note);
    if (!closed) show();
    return element("div", { class: "field" }, details, remover);
  }

  #value(schema, holder, key, path, name, remover) {
    const typed = holder[key] instanceof Unreadable;
    const { input, read } = control(schema, typed ? undefined : holder[key]);
    if (typed) input.value = holder[key].text;
    const notes = this.#place(path, schema, input);
    input.addEventListener("input", () => {
      try {
        holder[key] = read();
        this.#mark(this.#places.get(path), "");
      } catch (error) {
        holder[key] = new Unreadable(input.value, error.message);
      }
    });
    const label = element("label", { class: "name", for: input.id }, name);
    const below = input.tagName === "TEXTAREA";
    return element("div", { class: "field" }, element("div", { class: "row" }, label, !below && input, remover), below && input, ...notes);
  }

  #list(schema, items, path, name) {
    const box = element("div");
    const draw = (focus) => {
      const row = (_, k) => {
        const remove = () => {
          // Later items change their paths, so all are drawn again.
          for (const j of items.keys()) this.#forget(`${path}[${j}]`);
          items.splice(k, 1);
          draw(true);
        };
        return this.#field(schema, items, k, `${path}[${k}]`, `${name}[${k}]`, remove, items.length > MOST_OPEN);
      };
      const adder = button(`Add to ${name}`, () => {
        items.push({});
        adder.parentNode.before(row(null, items.length - 1));
        this.#places.get(this.#reveal(`${path}[${items.length - 1}]`)).target.focus();
      });
      box.replaceChildren(...items.map(row), element("div", { class: "add" }, adder));
      if (focus) adder.focus();
    };
    draw(false);
    return box;
  }

  // A table or a fitted model, which a file can replace.
  #file(schema, holder, key, path) {
    const isTable = typeOf(schema) === TABLE;
    const contents = element("div");
    const draw = () => {
      const value = holder[key];
      const text = isTable ? editableText(value) : undefined;
      const edit = (event) => Object.assign(value, { data: encode(event.target.value) });
      const editor = () => [element("textarea", { rows: 10, spellcheck: "false", "aria-label": `Contents of ${path}`, input: edit }, text)];
      if (value.data === undefined) {
        contents.replaceChildren(disclosure([isTable ? "Typed columns, or an upload" : "Edit it"], () => [this.#message(schema, value, path)]).details);
        return;
      }
      const file = text === undefined ? element("p", { class: "help" }, `${value.filename} is attached.`) : disclosure([`Edit ${value.filename ?? "it"}`], editor).details;
      contents.replaceChildren(file, this.#message(schema, value, path, TABLE_CONTENTS));
    };
    const attach = async ({ target }) => {
      const place = this.#places.get(path);
      if (target.files.length === 0) return;
      try {
        holder[key] = isTable ? await readTable(target.files[0]) : await readModel(target.files[0], resolve(schema).properties);
        this.#forget(path);
        this.#places.set(path, place);
        this.#mark(place, "");
        draw();
      } catch (error) {
        target.value = "";
        this.#mark(place, `${error.message}, so it was not attached`);
      }
    };
    // Without its old value, the control also takes the same file again after an edit.
    const clear = ({ target }) => Object.assign(target, { value: "" });
    draw();
    return [element("input", { type: "file", "aria-label": `Attach a file as ${path}`, change: attach, click: clear }), contents];
  }
}
