// The source and its panel, kept in step with the chosen property, core and element.

const KEY = "● in the core · ◐ some instances or leaves are · ✕ false at the failing step · ◆ part of the cause";

class Explorer {
  constructor(model, container) {
    this.model = model;
    this.source = new SourceView(model, (site, reveal) => this.showElement(this.likeliest(site), reveal));
    this.panel = h("aside", { class: "panel", tabindex: -1, "aria-label": "Details" });
    this.status = h("p", { class: "unseen", "aria-live": "polite" });
    this.caption = h("h3", { class: "print-only" });
    this.picker = h("select", { name: "property", onchange: () => this.showProperty(model.properties[this.picker.value]) },
      model.union.size > 0 && h("option", { value: "union" }, "All properties: the union of their cores"),
      model.properties.map((property) => h("option", { value: property.index }, `${property.name} (${property.verdict})`)));
    const fold = h("input", { type: "checkbox", name: "fold", onchange: () => this.source.fold(fold.checked) });
    fill(container,
      h("div", { class: "controls" },
        h("label", {}, "Property", this.picker),
        h("span", { class: "pager" }, button("↑ Previous mark", () => this.source.step(-1)), button("↓ Next mark", () => this.source.step(1))),
        h("label", {}, fold, "Marked lines only")),
      this.caption,
      h("div", { class: "panes" }, this.source.element, this.panel),
      h("p", { class: "quiet key" }, KEY,
        h("span", { class: "screen-only" }, ". Click an equation to see what needs it, or use ↑ ↓ and Enter; n and p step through the core.")),
      this.status);
    const first = (matches) => model.properties.find(matches);
    this.showProperty(first(({ causeSites }) => causeSites.length > 0) ?? first(({ cores }) => cores.length > 0) ?? model.properties[0]);
  }

  /** Of the elements written at one site, one that is lit, or else one that some proof needs. */
  likeliest({ elements }) {
    return elements.find(({ name }) => this.lit?.has(name)) ?? elements.find(({ name }) => this.model.union.has(name)) ?? elements[0];
  }

  /** Without a property, shows the union of all cores. */
  showProperty(property, core = property?.cores[0]) {
    Object.assign(this, { property, core, lit: property ? core && new Set(core.elements) : this.model.union });
    this.picker.value = property?.index ?? "union";
    this.source.light(this.lit, property?.falseSites, property?.causeSites);
    this.source.reveal(this.source.marked[0]?.site.line ?? property?.line);
    const marked = property ? (core || property.causeSites.length > 0) && `the ${core ? "core" : "cause"} of ${property.name}` : "the union of all cores";
    this.caption.textContent = marked ? `The source, with ${marked} marked` : "The source";
    this.describeProperty();
  }

  describeProperty() {
    const { model, property, core } = this;
    const chooseCore = (chosen) => {
      const { scrollTop } = this.panel;
      this.showProperty(property, chosen);
      this.panel.scrollTop = scrollTop;
      this.panel.querySelector("[aria-pressed=true]").focus({ preventScroll: true });
    };
    this.source.outline(undefined);
    this.describe(property ? propertyPanel(model, property, core, chooseCore) : unionPanel(model));
    this.status.textContent = `${property?.name ?? "All properties"}: ${count(this.lit?.size ?? 0, "element")} marked`;
  }

  showElement(element, reveal = true) {
    this.source.outline(element.site);
    if (reveal) this.source.reveal(element.line);
    this.describe(elementPanel(this.model, element, this.property, this.core, () => this.describeProperty()));
    this.status.textContent = `${element.name} serves ${count(element.uses.size, "property", "properties")}`;
  }

  describe(content) {
    const hadFocus = this.panel.contains(document.activeElement);
    fill(this.panel, content).scrollTop = 0;
    if (hadFocus) this.panel.focus({ preventScroll: true });
  }
}

