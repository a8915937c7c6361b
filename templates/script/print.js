// What paper needs in place of the controls: every property's evidence, and the matrix in strips.

const PRINTED_CHARACTERS = 90;
const PRINTED_COLUMNS = 18;
const MOST_PRINTED_CELLS = 20000;

function printedCore(model, names) {
  const bySite = new Map();
  for (const element of names.map((name) => model.elementsByName.get(name)).filter(Boolean)) {
    const key = element.site ?? element;
    bySite.set(key, [...(bySite.get(key) ?? []), element]);
  }
  const row = (elements) => {
    const [{ site, line }] = elements;
    return h("li", {}, h("span", {}, line && model.place(line)), h("code", {}, site && model.summary(site)), h("span", { class: "quiet" }, elements.map(({ name }) => name).join(", ")));
  };
  return h("ul", { class: "gaps" }, [...bySite.values()].map(row));
}

/** A waveform in strips that fit the width of a page. */
function printedTrace(model, trace, property) {
  const streams = streamsOf(model, trace, property);
  const widest = (texts, least) => texts.reduce((most, text) => Math.max(most, text.length), least);
  const room = PRINTED_CHARACTERS - widest(streams.map(({ name }) => name.slice(0, 45)), 12);
  const stepsPerStrip = Math.max(1, Math.floor(room / (widest(streams.flatMap(({ values }) => values), 5) + 2)));
  const strips = chunks(stepsOf(trace), stepsPerStrip).map((steps) => [h("div", { class: "scroll waves" }, waveTable(streams, steps, trace, property)), foldNotes(trace, steps)]);
  return [traceNotes(model, trace), strips];
}

function printedProperty(model, property) {
  const [core, ...others] = property.cores;
  const { trace, caption } = refutation(property) ?? {};
  const lines = (render) => (items) => items.map((item, position) => h("p", {}, render(item, position)));
  const code = (names) => h("code", {}, names.join(", "));
  return [
    h("h3", {}, h("code", {}, h("b", {}, property.name)), " ", badge(property.verdict)),
    requirementOf(property) && h("p", {}, requirementOf(property)),
    h("p", { class: "lead" }, property.outcome),
    trace && [h("p", { class: "lead" }, caption), printedTrace(model, trace, property), causeList(model, trace, Infinity)],
    core && [h("h4", {}, coreTitle(property, core)), h("p", { class: "lead" }, coreCaption(model, property, core)), printedCore(model, core.elements)],
    titled("Necessity undecided", core?.undecided, code),
    titled("Other cores", others, lines((each, position) => [`Core ${position + 2}${each.minimal ? "" : ", not shown minimal"}: `, code(each.elements)])),
    property.complete === false && cutShort(property.may ? "other cores" : "a smaller core"),
    titled("Invariants of the proof", invariantsOf(property, core), lines((each) => h("code", {}, each))),
    titled("Cut sets", property.cut_sets, lines(cutSetLabel)),
    property.cut_sets_complete === false && cutShort("other cut sets"),
  ];
}

function printedMatrix({ model, elements, properties }) {
  if (elements.length * properties.length > MOST_PRINTED_CELLS) {
    return h("p", { class: "notice" }, "The matrix is too large to print: filter it first, or write it as CSV or XLSX. The cores above hold the same facts.");
  }
  const isFiltered = elements.length < model.elements.length || properties.length < model.valid.length;
  const scope = `Filtered to ${elements.length} of ${model.elements.length} elements and ${properties.length} of ${model.valid.length} valid properties.`;
  return [isFiltered && h("p", { class: "lead" }, scope), chunks(properties, PRINTED_COLUMNS).map((strip) => matrixTable(model, elements, strip))];
}

function preparePrint({ article, model, matrix }) {
  const evidence = article.querySelector(".evidence");
  if (evidence?.children.length === 0) fill(evidence, model.properties.map((property) => printedProperty(model, property)));
  if (matrix) fill(matrix.paper, printedMatrix(matrix));
}

