// Traces as waveforms. Each is a table, so that it can be read aloud, searched and copied.

const ROLES = { focus: "at the failure", input: "inputs", output: "outputs", local: "locals", inlined: "called nodes" };
const STREAMS_AT_A_GLANCE = 16;
const STREAMS_AT_FIRST = 40;
const STEPS_PER_PAGE = 60;

/** A fraction as a decimal if it has a short exact one. */
function decimal(value) {
  const [, numerator, denominator] = /^(-?\d{1,9})\/([1-9]\d{0,5})$/.exec(value) ?? [];
  return numerator && 1e6 % denominator === 0 ? String(numerator / denominator) : value;
}

/** The streams of a trace by role. The property, freed streams and false parts lead a long list. */
function streamsOf(model, trace, property, freed = [], core = undefined) {
  const inCore = core && new Set(core.elements);
  const blamed = new Set((trace.false_parts ?? []).flatMap((part) => part.text.split(/[^\w~!.[\]]+/)));
  const roles = Object.keys(ROLES);
  const streams = Object.entries(trace.streams).map(([name, values]) => {
    const { role = "local", rank = model.signals.size, type, element } = model.stream(property, name);
    const [isProperty, isFree] = [name === property.stream, freed.includes(element?.name)];
    const isOutside = inCore && element && !inCore.has(element.name);
    const remark = isFree ? " (free)" : isOutside && " (not in core)";
    return { name, values, role, rank, type, isProperty, remark, focus: isProperty || isFree || blamed.has(name) };
  });
  if (streams.length > STREAMS_AT_A_GLANCE) for (const stream of streams) if (stream.focus) stream.role = "focus";
  return streams.sort((a, b) => roles.indexOf(a.role) - roles.indexOf(b.role) || a.rank - b.rank);
}

function waveCell(values, step, isFailing, isCause) {
  const value = values[step];
  const changes = value !== values[step - 1];
  const level = { true: "high", false: "low" };
  const shape = Object.hasOwn(level, value)
    ? [level[value], changes && step > 0 && "edge"]
    : ["bus", changes && "opens", value !== values[step + 1] && "closes"];
  const classes = [...shape, !changes && !isFailing && "same"].filter(Boolean).join(" ");
  return h("td", { class: [isFailing && "failing", isCause && "cause"].filter(Boolean).join(" ") || false, title: isCause && "part of the cause" }, h("div", { class: classes }, decimal(value)));
}

function waveTable(streams, steps, { length, columns, cause = [] }, { reachability }) {
  const causes = new Set(cause.map(({ stream, step }) => `${step} ${stream}`));
  const number = (step) => columns?.[step] ?? step;
  const fails = (step) => number(step) === length - 1;
  const folded = (step, tag, text) => isFold(number(step)) && h(tag, { class: "folded", title: number(step), scope: tag === "th" && "col" }, text);
  const heads = steps.map((step) => folded(step, "th", "…") || h("th", { scope: "col", class: fails(step) && "failing" }, fails(step) ? `${number(step)} ${reachability ? "✓ reached" : "✕ fails"}` : number(step)));
  const rows = streams.map((stream, index) => [
    stream.role !== streams[index - 1]?.role &&
      h("tr", { class: "role" }, h("th", {}, reachability && stream.role === "focus" ? "at the goal" : ROLES[stream.role]), steps.map((step) => folded(step, "td") || h("td", { class: fails(step) && "failing" }))),
    h("tr", { class: `${stream.focus ? "focus" : ""} ${stream.isProperty ? "property" : ""}` },
      h("th", { scope: "row", title: [stream.name, stream.type].filter(Boolean).join(": ") }, h("div", {}, stream.name, stream.remark)),
      steps.map((step) => folded(step, "td", "…") || waveCell(stream.values, step, fails(step), causes.has(`${number(step)} ${stream.name}`)))),
  ]);
  return h("table", { class: reachability ? "wave example" : "wave" }, h("thead", {}, h("tr", {}, h("th", { scope: "col" }, "step"), heads)), h("tbody", {}, rows));
}

/** The positions in a trace's streams. If it has `columns`, they give each one's step, or describe a fold. */
function stepsOf(trace) {
  return Array.from({ length: trace.columns?.length ?? trace.length }, (_, step) => step);
}

function isFold(column) {
  return typeof column === "string";
}

function foldNotes({ columns }, steps) {
  return steps.map((step) => columns?.[step]).filter(isFold).map((note) => h("p", { class: "quiet fold-note" }, note));
}

/** What goes with a waveform: the false parts, the operations that go wrong, and the values of uninterpreted functions. */
function traceNotes(model, trace) {
  const parts = (trace.false_parts ?? []).map(({ text, line }) =>
    h("p", {}, `False at step ${trace.length - 1}: `, h("code", {}, text), line && [" on ", h("a", { href: `#${model.id}-l${line}` }, model.place(line))]));
  const errors = (trace.runtime_errors ?? []).map(({ sentence, line }) =>
    h("p", { class: "notice" }, sentence, line && [", on ", h("a", { href: `#${model.id}-l${line}` }, model.place(line))]));
  const calls = (trace.functions ?? []).flatMap(({ name, rows }) =>
    rows.map((row) => `${name}(${row.inputs.map(decimal).join(", ")}) = ${decimal(row.output)}`));
  return [parts, errors, calls.length > 0 && h("p", {}, "Functions: ", h("code", {}, calls.join("; ")))];
}

/**
 * A trace on which `property` fails at the last step. A large one starts with what matters most.
 * A witness does not obey the `freed` elements, nor, if it has a `core`, those outside it.
 */
function waveform(model, trace, property, freed, core) {
  const streams = streamsOf(model, trace, property, freed, core);
  const view = scroller(`Trace for ${property.name}`, "waves");
  const filter = h("input", { type: "search", "aria-label": "Filter streams", placeholder: "Filter streams", oninput: draw });
  const all = h("input", { type: "checkbox", onchange: draw });
  const notes = h("div");
  const pager = new Pager("steps", STEPS_PER_PAGE, draw);
  pager.page = Infinity;

  // A fold at the edge of a page reaches to the step beside it.
  const stepAt = (at, side) => (isFold(trace.columns?.[at]) ? trace.columns[at + side] - side : trace.columns?.[at] ?? at);

  function draw() {
    const matches = matcher(filter.value);
    const shown = streams.filter((stream) => matches(stream.name))
      .filter((stream, index) => all.checked || index < STREAMS_AT_FIRST);
    const steps = pager.take(stepsOf(trace), (first, last) => `${stepAt(first, -1)}–${stepAt(last, 1)} of ${trace.length}`);
    fill(view, waveTable(shown, steps, trace, property));
    fill(notes, foldNotes(trace, steps));
    requestAnimationFrame(() => (view.scrollLeft = view.scrollWidth));
  }

  draw();
  const many = streams.length > STREAMS_AT_FIRST;
  const controls = h("div", { class: "controls" }, many && [filter, h("label", {}, all, `Show all ${streams.length} streams`)], pager.element);
  return [traceNotes(model, trace), (many || !pager.element.hidden) && controls, view, notes];
}

/** A property's own trace, if it has one, and a sentence on what it is. */
function refutation(property) {
  const { counterexample, example, induction_counterexample: induction } = property;
  if (example) {
    const kind = example.shortest ? "No shorter run gets there." : "It was not shown to be the shortest.";
    return { trace: example, caption: `An example of ${count(example.length, "step")}. ${kind}` };
  }
  if (counterexample) {
    const kind = counterexample.shortest ? "No shorter run fails." : "It was not shown to be the shortest.";
    return { trace: counterexample, caption: `A counterexample of ${count(counterexample.length, "step")}. ${kind}` };
  }
  return induction && { trace: induction, caption: "Induction fails on these steps, which no run need reach." };
}

function showTraces(model, container) {
  const OPEN_AT_FIRST = 3;
  fill(container, model.properties.filter(refutation).map((property, position) => {
    const { trace, caption } = refutation(property);
    const summary = [badge(property.verdict), " ", h("code", {}, h("b", {}, property.name)), " ", h("span", { class: "quiet" }, caption)];
    return disclosure(summary, () => waveform(model, trace, property), position < OPEN_AT_FIRST);
  }));
}

