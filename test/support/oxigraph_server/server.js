// Oxigraph behind HTTP on loopback. Each /NAME/ is a store of its own, made on first use.
const http = require("node:http");
// Oxigraph takes random numbers from this global, which Node 18 lacks.
globalThis.crypto ??= require("node:crypto").webcrypto;
const oxigraph = require("oxigraph");

const RESULT_TYPES = ["application/sparql-results+json", "application/sparql-results+xml",
                      "text/tab-separated-values", "text/csv"];
const GRAPH_TYPES = ["application/n-triples", "text/turtle", "application/rdf+xml"];
const datasets = new Map();

function negotiate(accept, offers) {
  const asked = accept.split(",").map((range) => range.split(";")[0].trim());
  return asked.find((type) => offers.includes(type)) ?? offers[0];
}

function query(store, text, params, accept) {
  const form = text.replace(/<[^<>\s]*>|#.*|PREFIX\s+\S*:/gi, " ")
                   .match(/\b(SELECT|ASK|CONSTRUCT|DESCRIBE)\b/i)?.[1] ?? "";
  const type = negotiate(accept, /CONSTRUCT|DESCRIBE/i.test(form) ? GRAPH_TYPES : RESULT_TYPES);
  const options = {results_format: type};
  if (params.has("default-graph-uri") || params.has("named-graph-uri")) {
    options.default_graph = params.getAll("default-graph-uri").map(oxigraph.namedNode);
    options.named_graphs = params.getAll("named-graph-uri").map(oxigraph.namedNode);
  }
  return [type, store.query(text, options)];
}

function answer(request, body) {
  const url = new URL(request.url, "http://127.0.0.1");
  const [, name, action] = url.pathname.split("/");
  const params = url.searchParams;
  if (!datasets.has(name)) datasets.set(name, {store: new oxigraph.Store(), log: []});
  const {store, log} = datasets.get(name);

  if (action === "log") return ["application/json", JSON.stringify(log)];
  if (action === "clear-log") {
    log.length = 0;
  } else if (action === "reset") {
    store.free();
    datasets.delete(name);
  } else if (action === "load") {
    const options = {format: params.get("format")};
    if (params.has("graph")) options.to_graph_name = oxigraph.namedNode(params.get("graph"));
    store.load(body, options);
  } else {
    const type = (request.headers["content-type"] ?? "").split(";")[0];
    if (type === "application/sparql-query") params.set("query", body);
    else if (type === "application/sparql-update") params.set("update", body);
    else new URLSearchParams(body).forEach((value, key) => params.append(key, value));
    const kind = params.has("update") ? "update" : "query";
    const text = params.get(kind) ?? "";
    if (!params.has("unlogged"))
      log.push({kind, text, method: request.method, headers: request.headers});
    if (kind === "query") return query(store, text, params, request.headers.accept ?? "");
    store.update(text);
  }
  return ["text/plain", ""];
}

const server = http.createServer({maxHeaderSize: 1 << 20}, (request, response) => {
  const chunks = [];
  request.on("data", (chunk) => chunks.push(chunk)).on("end", () => {
    try {
      const [type, content] = answer(request, Buffer.concat(chunks).toString());
      response.writeHead(200, {"Content-Type": type}).end(content);
    } catch (error) {
      response.writeHead(400, {"Content-Type": "text/plain"}).end(String(error));
    }
  });
});
server.listen(0, "127.0.0.1", () => console.log(server.address().port));
process.stdin.on("end", () => process.exit()).resume();
