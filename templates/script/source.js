// The source, with a set of elements lit and the rest dimmed.

// The browser lays out only the chunks that are in view.
const LINES_PER_CHUNK = 100;
const LONGEST_PLAIN_TEXT = 1000;
const LINE_SIGNS = { partly: "◐", lit: "●", cause: "◆", false: "✕" };

class SourceView {
  /** `onchoose` gets the site that the reader picks. */
  constructor(model, onchoose) {
    Object.assign(this, { model, onchoose, siteOfPiece: new Map(), marked: [] });
    const sitesByLine = model.lines.map(() => []);
    for (const site of model.sites) for (const number of model.linesOf(site)) sitesByLine[number - 1].push(site);
    this.lines = sitesByLine.map((sites, index) => {
      const { number } = model.origin(index + 1);
      return h("div", { class: number ? "line" : "line title", "data-line": number || false }, this.pieces(index + 1, sites));
    });
    this.chunks = chunks(this.lines, LINES_PER_CHUNK).map((lines) => h("div", { class: "chunk" }, lines));
    this.element = h("div", {
      class: "source",
      role: "group",
      "aria-label": "Source. The arrow keys move between equations, and Enter chooses one.",
      style: `--digits: ${String(model.lines.length).length}`,
      onclick: (event) => this.choose(this.siteOfPiece.get(event.target)),
      onkeydown: (event) => this.onKey(event),
    }, this.chunks);

    // All equations together are one stop of the Tab key.
    this.stops = model.sites.filter((site) => site.elements.length > 0 && site.pieces.length > 0);
    for (const { pieces: [first] } of this.stops) {
      first.setAttribute("role", "button");
      first.tabIndex = -1;
    }
    this.moveTo(this.stops[0]);
  }

  /** Cuts a line where sites start and end. A piece belongs to the innermost element around it. */
  pieces(number, sites) {
    const text = this.model.lines[number - 1];
    const extents = sites.map((site) => this.model.extent(site, number));
    const cuts = [...new Set([0, text.length, ...extents.flat()])].sort((a, b) => a - b);
    return cuts.slice(1).map((end, index) => {
      const start = cuts[index];
      const around = sites.filter((_, at) => extents[at][0] <= start && end <= extents[at][1]);
      if (around.length === 0) return plainText(text.slice(start, end));
      const piece = h("span", { class: "site" }, text.slice(start, end));
      const owner = around.findLast((site) => site.elements.length > 0);
      for (const site of around) if (site === owner || site.elements.length === 0) site.pieces.push(piece);
      this.siteOfPiece.set(piece, owner);
      return piece;
    });
  }

  /** Lights the elements with these names, and marks `falseSites` and `causeSites`. Without names, dims nothing. */
  light(names, falseSites = [], causeSites = []) {
    for (const { site, state } of this.marked) {
      for (const piece of site.pieces) {
        piece.classList.remove(state);
        piece.removeAttribute("aria-description");
        piece.parentNode.removeAttribute("data-sign");
      }
    }
    const needed = (site) => site.elements.filter((element) => names?.has(element.name)).length;
    // A node's own analysis and those of its callers have separate elements.
    const isWhole = ({ elements }) => elements.every((each) =>
      names.has(each.name) || !elements.some((other) => !other.instance === !each.instance && names.has(other.name)));
    const lit = this.model.sites.filter(needed).map((site) => ({ site, state: isWhole(site) ? "lit" : "partly" }));
    const marks = (sites, state) => sites.map((site) => ({ site, state }));
    this.marked = [...lit, ...marks(causeSites, "cause"), ...marks(falseSites, "false")].filter(({ site }) => site.pieces.length > 0);
    for (const { site, state } of this.marked) {
      for (const piece of site.pieces) {
        piece.classList.add(state);
        piece.parentNode.dataset.sign = LINE_SIGNS[state];
      }
      site.pieces[0].setAttribute("aria-description", { false: "false", cause: "part of the cause" }[state] ?? "in the core");
    }
    this.element.classList.toggle("plain", !names && causeSites.length === 0);
    this.fold(this.isFolded);
  }

  /** Hides the lines that have no sign. */
  fold(isFolded) {
    this.isFolded = isFolded;
    this.element.classList.toggle("folded", Boolean(isFolded) && this.marked.length > 0);
    for (const chunk of this.chunks) chunk.classList.toggle("marked", chunk.querySelector("[data-sign], .target, .title") !== null);
  }

  outline(site) {
    for (const piece of this.chosen?.pieces ?? []) piece.classList.remove("chosen");
    this.chosen = site;
    for (const piece of site?.pieces ?? []) piece.classList.add("chosen");
    this.moveTo(site);
  }

  /** Scrolls a line into the pane, and leaves the page where it is. */
  reveal(number, asTarget = false) {
    const line = this.lines[number - 1];
    this.element.querySelector(".target")?.classList.remove("target");
    if (!line) return;
    if (asTarget || (this.isFolded && !line.dataset.sign)) line.classList.add("target");
    this.fold(this.isFolded);
    const scroll = () => {
      const offset = line.getBoundingClientRect().top - this.element.getBoundingClientRect().top;
      if (offset < 0 || offset > this.element.clientHeight * 0.7) this.element.scrollTop += offset - this.element.clientHeight / 5;
    };
    scroll();
    // Chunks that come into view take their true height, which moves the line.
    requestAnimationFrame(() => requestAnimationFrame(scroll));
  }

  /** Chooses the next lit site, or the one before, going round at the ends. */
  step(direction) {
    const lit = new Set(this.marked.map(({ site }) => site));
    const start = this.chosen ? this.stops.indexOf(this.chosen) : Math.min(0, -direction);
    for (let distance = 1; distance <= this.stops.length; distance++) {
      const site = this.stops.at((start + direction * distance) % this.stops.length);
      if (lit.has(site)) return this.choose(site, true);
    }
  }

  choose(site, reveal = false) {
    if (site) this.onchoose(site, reveal);
  }

  moveTo(site) {
    if (!site?.pieces[0]) return;
    if (this.current) this.current.pieces[0].tabIndex = -1;
    this.current = site;
    site.pieces[0].tabIndex = 0;
  }

  onKey(event) {
    if (!this.siteOfPiece.has(event.target) || event.ctrlKey || event.altKey || event.metaKey) return;
    const isFolded = this.element.classList.contains("folded");
    const stops = this.stops.filter((site) => !isFolded || site === this.current || site.pieces[0].parentNode.dataset.sign);
    const at = stops.indexOf(this.current);
    const moves = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: stops.length - 1 };
    if (Object.hasOwn(moves, event.key)) this.moveTo(stops[moves[event.key]]);
    else if (event.key === "n" || event.key === "p") this.step(event.key === "n" ? 1 : -1);
    else if (event.key === "Enter" || event.key === " ") this.choose(this.current);
    else return;
    event.preventDefault();
    this.current.pieces[0].focus();
  }
}

/** Generated models have lines of annotations that would fill the pane many times over. */
function plainText(text) {
  if (text.length <= LONGEST_PLAIN_TEXT) return text;
  const kept = LONGEST_PLAIN_TEXT / 4;
  const shortened = h("span", {}, `${text.slice(0, kept)}… `, button(`${text.length - kept} more characters`, () => fill(shortened, text)));
  return shortened;
}

