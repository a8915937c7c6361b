// The matrix of elements against properties, filtered and a page at a time.

const MATRIX_ROWS = 100;
const MATRIX_COLUMNS = 30;
const ROW_FILTERS = {
  all: ["all elements", () => true],
  used: ["used by a listed property", (uses) => uses.length > 0],
  unused: ["used by no listed property", (uses) => uses.length === 0],
  must: ["with a must cell", (uses) => uses.includes("must")],
  may: ["with a may cell", (uses) => uses.includes("may")],
  undecided: ["with an undecided cell", (uses) => uses.includes("undecided")],
};

function matrixTable(model, elements, properties) {
  const turned = properties.length > 5 && "turned";
  const head = h("tr", {},
    h("th", { scope: "col" }, "element"),
    h("th", { scope: "col" }, "line"),
    h("th", { scope: "col", class: `union ${turned || ""}` }, h("span", {}, "any core")),
    properties.map((property) => h("th", { scope: "col", class: turned }, model.propertyLink(property))));
  const cell = (element, property) => {
    const use = model.use(element, property);
    return h("td", { "data-use": use, "aria-label": use, title: `${element.name} for ${property.name}: ${use}` }, SIGNS[use]);
  };
  const row = (element) => h("tr", {},
    h("th", { scope: "row" }, model.elementLink(element, { title: element.name })),
    h("td", { class: "number" }, isPresent(element.include) ? model.place(element.line).replace("line ", "") : element.line),
    h("td", { class: `union ${model.union.has(element.name) ? "" : "quiet"}` }, model.union.has(element.name) ? "yes" : "no"),
    properties.map((property) => cell(element, property)));
  const id = (property) => h("th", { class: turned, title: requirementOf(property) }, h("span", {}, requirementOf(property) && property.requirement.id));
  const foot = properties.some(requirementOf) && h("tfoot", {}, h("tr", {}, h("th", { scope: "row" }, "requirement"), h("td"), h("td", { class: "union" }), properties.map(id)));
  return h("table", { class: "grid" }, h("thead", {}, head), h("tbody", {}, elements.map(row)), foot);
}

class MatrixView {
  constructor(model, section) {
    this.model = model;
    const [draw, refilter] = [() => this.draw(), () => this.refilter()];
    const present = new Set(["all", "used", "unused"]);
    for (const element of model.elements) for (const use of element.uses.values()) present.add(use);
    if (model.valid.some((property) => property.cores.length === 0)) present.add("undecided");
    for (const entry of section.querySelectorAll(".legend [data-use]")) {
      entry.hidden = !present.has(entry.dataset.use);
      entry.firstElementChild.prepend(`${SIGNS[entry.dataset.use]} `);
    }

    const options = Object.entries(ROW_FILTERS).filter(([value]) => present.has(value));
    this.elementQuery = h("input", { type: "search", name: "elements", placeholder: "name, node or kind", oninput: refilter });
    this.propertyQuery = h("input", { type: "search", name: "properties", placeholder: "name or requirement", oninput: refilter });
    this.rowFilter = h("select", { name: "rows", onchange: refilter }, options.map(([value, [label]]) => h("option", { value }, label)));
    // In a large model the first pages would otherwise be blank.
    if (model.elements.length > MATRIX_ROWS) this.rowFilter.value = "used";
    this.rowPager = new Pager("elements", MATRIX_ROWS, draw);
    this.columnPager = new Pager("properties", MATRIX_COLUMNS, draw);
    this.view = scroller("Traceability matrix", "screen-only");
    this.paper = h("div", { class: "print-only" });
    fill(section.querySelector(".matrix"),
      h("div", { class: "controls" },
        h("label", {}, "Elements", this.elementQuery),
        h("label", {}, "Properties", this.propertyQuery),
        h("label", {}, "Rows", this.rowFilter)),
      h("div", { class: "controls" }, this.rowPager.element, this.columnPager.element),
      this.view, this.paper);
    this.refilter();
  }

  refilter() {
    const [isElement, isProperty] = [matcher(this.elementQuery.value), matcher(this.propertyQuery.value)];
    this.properties = this.model.valid.filter((property) => isProperty(`${property.name} ${requirementOf(property) ?? ""}`));
    const listed = new Set(this.properties.map((property) => property.name));
    const coreless = this.properties.some((property) => property.cores.length === 0) ? ["undecided"] : [];
    const uses = (element) => [...element.uses].filter(([name]) => listed.has(name)).map(([, use]) => use).concat(coreless);
    const [, keep] = ROW_FILTERS[this.rowFilter.value];
    this.elements = this.model.elements.filter((each) => isElement(`${each.name} ${each.node ?? ""} ${each.kind}`) && keep(uses(each)));
    this.rowPager.page = this.columnPager.page = 0;
    this.draw();
  }

  draw() {
    const [elements, properties] = [this.rowPager.take(this.elements), this.columnPager.take(this.properties)];
    const isEmpty = elements.length === 0 || properties.length === 0;
    fill(this.view, isEmpty ? h("p", { class: "notice" }, "Nothing matches these filters.") : matrixTable(this.model, elements, properties));
  }
}

