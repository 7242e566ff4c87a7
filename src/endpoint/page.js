// The query page. What comes from the store is only ever put into the page as text.
"use strict";

const SHOWN_ROWS = 1000;
const XSD = "http://www.w3.org/2001/XMLSchema#";
const [form, query, cancel, progress, error, result] =
  ["form", "query", "cancel", "status", "error", "result"].map((id) => document.getElementById(id));
let running = null;

function element(name, ...children) {
  const created = document.createElement(name);
  created.append(...children);
  return created;
}

function cell(term) {
  if (!term) return element("td");
  if (term.type === "bnode") return element("td", `_:${term.value}`);
  if (term.type === "uri" && /^https?:\/\//i.test(term.value))
    return element("td", Object.assign(element("a", term.value), {href: term.value, rel: "noreferrer"}));
  const note = term["xml:lang"] ? `@${term["xml:lang"]}` : term.datatype?.replace(XSD, "xsd:");
  return note ? element("td", term.value, " ", element("small", note)) : element("td", term.value);
}

// Each of these shows an answer, and returns a few words about it.
function showResults({head, results, boolean}) {
  if (!results) {
    result.append(element("pre", String(boolean)));
    return "Answered";
  }
  const count = results.bindings.length;
  const rows = results.bindings.slice(0, SHOWN_ROWS).map((solution) =>
    element("tr", ...head.vars.map((name) => cell(Object.hasOwn(solution, name) && solution[name]))));
  result.append(element("table",
    element("thead", element("tr", ...head.vars.map((name) => element("th", name)))),
    element("tbody", ...rows)));
  if (count > SHOWN_ROWS) return `The first ${SHOWN_ROWS} of ${count} rows`;
  return count === 1 ? "1 row" : `${count} rows`;
}

function showGraph(turtle) {
  const lines = turtle.split("\n");
  result.append(element("pre", lines.slice(0, SHOWN_ROWS).join("\n")));
  if (lines.length > SHOWN_ROWS) return `The first ${SHOWN_ROWS} of ${lines.length} lines of a graph`;
  return turtle.trim() ? "A graph" : "An empty graph";
}

async function run() {
  running?.abort();
  const controller = running = new AbortController();
  const start = performance.now();
  const body = new URLSearchParams({query: query.value});
  history.replaceState(null, "", `#${body}`);
  error.textContent = result.textContent = "";
  progress.textContent = "Running…";
  cancel.disabled = false;
  let summary = "";
  try {
    // fetch() refuses a URL with credentials in it, as the page's own may have.
    const response = await fetch(new URL("sparql", location.origin + location.pathname), {
      method: "POST", body, signal: controller.signal,
      headers: {Accept: "application/sparql-results+json, text/turtle"},
    });
    const text = await response.text();
    if (!response.ok) {
      error.textContent = text;
    } else {
      const isGraph = response.headers.get("Content-Type").startsWith("text/turtle");
      summary = isGraph ? showGraph(text) : showResults(JSON.parse(text));
      summary += ` in ${Math.round(performance.now() - start)} ms`;
    }
  } catch (failure) {
    if (controller.signal.aborted) summary = "Cancelled";
    else error.textContent = `The answer did not arrive whole: ${failure.message}`;
  }
  if (running === controller) {
    progress.textContent = summary;
    cancel.disabled = true;
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  run();
});
cancel.addEventListener("click", () => running.abort());
query.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
});
query.value = new URLSearchParams(location.hash.slice(1)).get("query") ?? query.value;
