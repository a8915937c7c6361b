// The panel beside the source: what a property rests on, or what an element serves.

const NAMES_AT_FIRST = 24;
const ROWS_AT_FIRST = 12;
const ROWS_OF_CAUSE = 24;
const SHORT_STRETCH = 4;
const SERVES = {
  must: "In every core of",
  may: "In some cores of",
  core: "In the core of",
  undecided: "Undecided for",
};

function elementList(model, names) {
  const link = (name) => model.elementLink(model.elementsByName.get(name));
  return shortList("names", names.filter((name) => model.elementsByName.has(name)), link, NAMES_AT_FIRST);
}

function titled(title, items, render) {
  return items?.length > 0 && [h("h4", {}, `${title} (${items.length})`), render(items)];
}

function coreTitle(property, core) {
  if (property.cores.length > 1) return `Core ${property.cores.indexOf(core) + 1} of ${property.cores.length}`;
  if (property.complete) return property.may ? "The only minimal core" : "A smallest core";
  return "Core";
}

function coreCaption(model, property, core) {
  const slice = isPresent(property.slice) ? `the static slice has ${property.slice} and ` : "";
  const minimal = core.minimal ? "Minimal: each of them was shown necessary." : "Not shown minimal: some may be needless.";
  return `${count(core.elements.length, "element")}; ${slice}the model ${slice ? "" : "has "}${model.elements.length}. ${minimal}`;
}

function invariantsOf(property, core) {
  return isPresent(core?.k) || core?.invariants ? core.invariants : property.invariants;
}

function cutShort(missed) {
  return h("p", { class: "notice" }, `The search was cut short: there may be ${missed}.`);
}

/** The cause of a failure, with a row for each stream that has an equation. */
function causeList(model, { cause = [], cause_omitted: omitted }, limit) {
  const links = new Map();
  for (const value of cause.filter(({ kind }) => kind !== "free")) links.set(value.stream, { ...(links.get(value.stream) ?? value), first: value });
  const row = ({ stream, value, step, first, line }) => [
    h("code", {}, `${stream} = ${decimal(value)}`),
    h("span", { class: "quiet" }, ` at step ${step}`, step - first.step >= SHORT_STRETCH && `, from ${decimal(first.value)} at step ${first.step}`),
    line && h("a", { href: `#${model.id}-l${line}` }, model.place(line)),
  ];
  return titled("Cause, from the failure backwards", [...links.values()], (all) => [
    shortList("rows cause", all, row, limit),
    omitted && h("p", { class: "quiet" }, `${count(omitted, "value")} in long stretches or far from the failure are left out.`),
  ]);
}

function unionPanel(model) {
  const unused = model.elements.filter((element) => !model.union.has(element.name)).map((element) => element.name);
  return [
    h("h3", {}, "All properties"),
    h("p", {}, `The union of all cores has ${model.union.size} of the model's ${count(model.elements.length, "element")}. No proof needs what stays dim.`),
    titled("In no core", unused, (names) => elementList(model, names)),
    titled("In some core", [...model.union], (names) => elementList(model, names)),
  ];
}

/** `onchoose` gets the alternative core that the reader picks. */
function propertyPanel(model, property, core, onchoose) {
  const list = (names) => elementList(model, names);
  const { trace, caption } = refutation(property) ?? {};
  return [
    h("h3", {}, h("code", {}, h("b", {}, property.name)), " ", badge(property.verdict)),
    requirementOf(property) && h("p", {}, requirementOf(property)),
    h("p", { class: "quiet" }, property.outcome),
    trace && [causeList(model, trace, ROWS_OF_CAUSE), h("p", {}, caption), waveform(model, trace, property)],
    ["valid", "unreachable"].includes(property.verdict) && !core && h("p", {}, "No core was computed."),
    property.complete === false && cutShort(property.may ? "other cores" : "a smaller core"),
    property.cores.length > 1 && titled("Alternative cores", property.cores, () => alternatives(property, core, onchoose)),
    core && [h("h4", {}, coreTitle(property, core)), h("p", {}, coreCaption(model, property, core)), list(core.elements)],
    titled("Necessity undecided", core?.undecided, list),
    property.cores.length > 1 && [
      titled("Must: in every core", property.must, list),
      titled("May: in some cores", property.may, list),
    ],
    titled("Invariants of the proof", invariantsOf(property, core), (all) => shortList("rows", all, (each) => h("code", {}, each), ROWS_AT_FIRST)),
    titled("Cut sets: losing one breaks the property", property.cut_sets, (sets) => shortList("rows", sets, (set) => cutSet(model, property, set), ROWS_AT_FIRST)),
    property.cut_sets_complete === false && cutShort("other cut sets"),
  ];
}

function alternatives(property, chosen, onchoose) {
  const must = new Set(property.must);
  const row = (core, position) => [
    button(`Core ${position + 1}`, () => onchoose(core), { "aria-pressed": String(core === chosen) }),
    must.size > 0 ? " must + " : " ",
    h("code", {}, core.elements.filter((name) => !must.has(name)).join(", ")),
  ];
  const limit = property.cores.indexOf(chosen) < ROWS_AT_FIRST ? ROWS_AT_FIRST : property.cores.length;
  return shortList("rows", property.cores, row, limit);
}

function cutSetLabel(set) {
  const remark = set.elements.length === 1 ? "single point of failure" : !set.minimal && "not shown minimal";
  return [h("code", {}, set.elements.join(", ")), remark && h("span", { class: "quiet" }, ` ${remark}`)];
}

function cutSet(model, property, set) {
  if (!isPresent(set.witness)) return cutSetLabel(set);
  return disclosure(cutSetLabel(set), () => waveform(model, model.witness(property, set.witness), property, set.elements));
}

/** The trace on which a property fails without an element, from the core on view if it has one. */
function necessity(element, property, preferred) {
  const explains = (core) => property.cores.includes(core) && Object.hasOwn(core.necessary ?? {}, element.name);
  const core = [preferred, ...property.cores].find(explains);
  if (core) {
    const rest = property.cores.length > 1 ? `core ${property.cores.indexOf(core) + 1}` : "the core";
    return { property, core, rest, witness: core.necessary[element.name] };
  }
  const set = property.cut_sets?.find(({ elements, witness }) => elements.length === 1 && elements[0] === element.name && isPresent(witness));
  return set && { property, rest: "the model", witness: set.witness };
}

/** `property` and `core` are those on view, if any. */
function elementPanel(model, element, property, core, onback) {
  const siblings = element.site?.elements ?? [];
  const sibling = (each) => model.elementLink(each, { "aria-current": each === element && "true" });
  const serves = (use) => {
    const served = model.valid.filter((each) => element.uses.get(each.name) === use);
    return served.length > 0 && [
      h("h4", {}, `${SERVES[use]} ${count(served.length, "property", "properties")}`),
      shortList("names", served, (each) => model.propertyLink(each), ROWS_AT_FIRST),
    ];
  };
  const protects = model.proved.filter(({ kind, cores }) => kind === "runtime-error" && cores.some(({ elements }) => elements.includes(element.name)));
  const reasons = model.proved.map((each) => necessity(element, each, core)).filter(Boolean);
  reasons.sort((a, b) => (b.property === property) - (a.property === property));
  const reason = ({ property, core, rest, witness }, position) => disclosure(
    ["Without it, the rest of ", rest, " lets ", h("code", {}, property.name), " fail"],
    () => waveform(model, model.witness(property, witness), property, [element.name], core),
    position === 0,
  );
  const place = [element.node && `in node ${element.node}`, element.instance && `instance ${element.instance}`, element.line && model.place(element.line)];
  return [
    h("div", { class: "controls" }, button(`← ${property?.name ?? "All properties"}`, onback)),
    h("h3", {}, h("code", {}, h("b", {}, element.name))),
    h("p", { class: "quiet" }, `${element.kind} ${place.filter(Boolean).join(", ")}`),
    element.site && h("p", {}, h("code", {}, model.summary(element.site))),
    siblings.length > 1 && titled("Instances and leaves written here", siblings, (all) => shortList("names", all, sibling, ROWS_AT_FIRST)),
    USES.map(serves),
    titled("Rules out run-time errors", protects, (all) => shortList("names", all, (each) => model.propertyLink(each), ROWS_AT_FIRST)),
    !model.union.has(element.name) && protects.length === 0 && h("p", { class: "notice" }, "No core that was computed holds this element."),
    titled("Why it is needed", reasons, (all) => shortList("rows", all, reason, ROWS_AT_FIRST)),
    model.union.has(element.name) && reasons.length === 0 &&
      h("p", { class: "quiet" }, "No trace shows that it is necessary. ", h("code", {}, "--core minimal"), " looks for one."),
  ];
}

