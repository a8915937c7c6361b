// One file's JSON result, with the indexes that the views need.

const USES = ["must", "may", "core", "undecided"];
const SIGNS = { must: "●", may: "◐", core: "■", undecided: "?", unused: "·" };
const LONGEST_SUMMARY = 200;

/** The ID and the text of the requirement that a property states, unless its name says as much. */
function requirementOf({ name, requirement }) {
  const words = [...new Set([requirement?.id, requirement?.text])].filter(Boolean);
  return words.every((each) => name.includes(each)) ? undefined : words.join(": ");
}

class Model {
  constructor(article) {
    const { file, traceability, labels, outcomes } = JSON.parse(article.querySelector(".data").textContent);
    const { union, elements: uses } = file.traceability ?? traceability;
    this.id = article.id;
    this.file = file;
    this.joinFiles();
    this.union = new Set(union);
    this.elements = file.elements.map((each, index) => ({ ...each, index, uses: new Map() }));
    this.properties = file.properties.map((each, index) =>
      ({ cores: [], ...each, index, stream: each.name, name: labels[index], verdict: each.reachability ?? each.verdict, outcome: outcomes[index] }));
    this.proved = this.properties.filter((each) => each.verdict === "valid");
    // Ruling out a run-time error covers nothing, and has no column in the matrix.
    this.valid = this.proved.filter((each) => each.kind !== "runtime-error");
    this.elementsByName = new Map(this.elements.map((each) => [each.name, each]));
    this.signals = new Map((file.signals ?? []).map((each, rank) => [`${each.node ?? ""} ${each.name}`, { ...each, rank }]));
    for (const entry of uses) {
      const element = this.elementsByName.get(entry.element);
      for (const use of USES) for (const property of entry[use] ?? []) element?.uses.set(property, use);
    }
    this.findSites();
  }

  /** Puts each included file after the model's own, under a title, and moves every span to its line there. */
  joinFiles() {
    const { source = "", includes = [], elements, properties } = this.file;
    const split = (text) => text.replace(/(\r\n|\r|\n)$/, "").split(/\r\n|\r|\n/);
    this.lines = split(source);
    this.includes = includes.map(({ path, source }) => {
      const title = this.lines.length + 1;
      this.lines = this.lines.concat(path, split(source));
      return { path, title };
    });
    const blamed = properties.flatMap(({ counterexample: trace }) => [...(trace?.false_parts ?? []), ...(trace?.cause ?? [])]);
    const errors = properties.flatMap(({ counterexample, example }) => (counterexample ?? example)?.runtime_errors ?? []);
    for (const span of [...elements, ...properties, ...blamed, ...errors].filter((each) => isPresent(each.include))) {
      span.line += this.includes[span.include].title;
      span.end_line += this.includes[span.include].title;
    }
  }

  /** A line's number within its file, which is 0 for a title, and the path of that file if it is included. */
  origin(line) {
    const { path, title = 0 } = this.includes.findLast((each) => each.title <= line) ?? {};
    return { path, number: line - title };
  }

  place(line) {
    const { path, number } = this.origin(line);
    return path ? `line ${number} of ${path}` : `line ${number}`;
  }

  /** What a stream in a trace of this property is, and the element that defines it. */
  stream({ node }, name) {
    const signal = this.signals.get(`${node} ${name}`) ?? this.signals.get(` ${name}`);
    if (!signal?.node) return { ...signal, element: this.elementsByName.get(name) };
    const isOwn = (element) => element && !element.item && (element.instance || element.node === node);
    return { ...signal, element: [name, `${node}.${name}`].map((each) => this.elementsByName.get(each)).find(isOwn) };
  }

  /** A site is a stretch of source: instances and leaves share one, and a false part or a cause has one too. */
  findSites() {
    const sites = new Map();
    const siteOf = ({ line, column, end_line, end_column }) => {
      if (!line) return undefined;
      const key = [line, column, end_line, end_column].join();
      if (!sites.has(key)) sites.set(key, { line, column, end_line, end_column, elements: [], pieces: [] });
      return sites.get(key);
    };
    for (const element of this.elements) {
      element.site = siteOf(element);
      element.site?.elements.push(element);
    }
    for (const property of this.properties) {
      property.falseSites = (property.counterexample?.false_parts ?? []).map(siteOf).filter(Boolean);
      property.causeSites = [...new Set((property.counterexample?.cause ?? []).map(siteOf).filter(Boolean))];
    }
    // An enclosing site comes before those within it.
    const order = (a, b) => a.line - b.line || a.column - b.column || b.end_line - a.end_line || b.end_column - a.end_column;
    this.sites = [...sites.values()].sort(order);
  }

  use(element, property) {
    return property.cores.length === 0 ? "undecided" : (element.uses.get(property.name) ?? "unused");
  }

  /** Where a site starts and ends on one of its lines, in UTF-16 units: columns count characters. */
  extent(site, number) {
    const text = this.lines[number - 1] ?? "";
    const hasPairs = /[\ud800-\udbff]/.test(text);
    const offset = (column) => (hasPairs ? [...text].slice(0, column - 1).join("").length : Math.min(column - 1, text.length));
    const start = number === site.line ? offset(site.column) : text.length - text.trimStart().length;
    return [start, number === site.end_line ? offset(site.end_column) : text.length];
  }

  linesOf(site) {
    const last = Math.min(Math.max(site.line, site.end_line), this.lines.length);
    return Array.from({ length: Math.max(0, last - site.line + 1) }, (_, index) => site.line + index);
  }

  /** A site's text on one line, without comments, and cut short if it is long. */
  summary(site) {
    const lines = this.linesOf(site).map((number) => this.lines[number - 1].slice(...this.extent(site, number)));
    const text = lines.map((line) => line.replace(/--.*/, "")).join(" ").replace(/\s+/g, " ");
    return text.length > LONGEST_SUMMARY ? `${text.slice(0, LONGEST_SUMMARY)}…` : text;
  }

  /** Unpacks a witness: the last value of a row lasts to the end of the trace. */
  witness(property, number) {
    const { length, rows, functions, columns } = property.witnesses.traces[number];
    const unpack = (values) => Array.from({ length: columns?.length ?? length }, (_, step) => values[Math.min(step, values.length - 1)]);
    const named = rows.flatMap((row, index) => (row ? [[property.witnesses.streams[index], unpack(row.split(" "))]] : []));
    return { length, functions, columns, streams: Object.fromEntries(named) };
  }

  elementLink(element, attributes = {}) {
    return h("a", { href: `#${this.id}-e${element.index}`, ...attributes }, element.name);
  }

  propertyLink(property) {
    return h("a", { href: `#${this.id}-p${property.index}`, title: requirementOf(property) ?? property.name }, property.name);
  }
}

