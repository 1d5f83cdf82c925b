// Builds elements. Text goes in only as text nodes, so nothing from a table or a server is read as markup.

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== false && value !== undefined) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.filter((child) => child));
  return node;
}

export const byId = (id) => document.getElementById(id);

export const button = (text, click, attributes = {}) => element("button", { type: "button", click, ...attributes }, text);

export const help = (text, id) => text && element("p", { class: "help", id }, text);

// Returns a disclosure whose contents are built when it is first shown, and the function that shows it.
export function disclosure(summary, build) {
  const details = element("details", {}, element("summary", {}, ...summary));
  let built = false;
  const show = () => {
    if (!built) details.append(element("div", { class: "inside" }, ...build()));
    built = true;
    details.open = true;
  };
  details.addEventListener("toggle", () => details.open && show());
  return { details, show };
}

export function save(blob, filename) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
