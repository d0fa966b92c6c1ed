// Joins the plot, the limits, the list and the chosen design of a front.

const LISTED = 25;

class Front {
  constructor(designs, layout) {
    const { front, today, first } = designs;
    const select = (design) => this.select(design);
    this.designs = designs;
    this.clicked = first;
    this.view = { axes: [...front.axes], within: Array(front.size).fill(true), selected: first };
    this.order = { name: designs.merit, sign: -1 };
    this.limits = offerLimits(designs, () => this.tighten());
    const todays = today === null ? [] : [{ name: "Today", design: today }];
    offerChoices([...todays, ...front.picks], select);
    this.offerAxes();
    byId("list").ontoggle = () => this.list();
    this.describe();
    this.plot = new FrontPlot(byId("front-plot"), designs, layout, this.view, select);
  }

  select(design) {
    this.view.selected = this.clicked = design;
    this.describe();
    this.plot.draw();
  }

  /** While the limits shut the clicked design out, the best that is left takes its place. */
  tighten() {
    const { view, clicked } = this;
    const tests = this.limits.filter((limit) => limit.isSet).map((limit) => limit.test());
    view.within = view.within.map((_, design) => tests.every((meets) => meets(design)));
    view.selected = view.within[clicked] || !tests.length ? clicked : (this.best() ?? clicked);
    this.describe();
    // A slider sends events faster than a large plot can be drawn.
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(this.plot.draw);
  }

  best() {
    return this.designs.byMerit.find((design) => this.view.within[design]);
  }

  describe() {
    const { selected, within } = this.view;
    showDesign(this.designs, selected);
    if (within[selected] === false) {
      byId("design-body").prepend(
        element("p.warning", "This design is outside the limits set above."),
      );
    }
    byId("within").replaceChildren(...this.limitWords());
    this.list();
  }

  limitWords() {
    const { front, names, merit } = this.designs;
    const set = this.limits.filter((limit) => limit.isSet);
    if (!set.length) return [`The front has ${counted(front.size, "design")}.`];
    const [best, left] = [this.best(), this.view.within.filter(Boolean).length];
    const leader = [
      `The ${merit === "profit_per_year" ? "most profitable" : "fastest"} of them is `,
      button("button.link", names[best], () => this.select(best)),
      ". ",
    ];
    return [
      element("strong", `${number(left)} of ${counted(front.size, "design")} within the limits`),
      ` (${set.join("; ")}). `,
      ...(left ? leader : []),
      "A new run with these limits may find others.",
    ];
  }

  list() {
    if (!byId("list").open) return;
    const { designs, order, view } = this;
    const counts = ["total_machines", "total_buffer"];
    const columns = designs.known([
      ...designs.front.axes,
      designs.price,
      "payback_years",
      ...counts,
    ]);
    const ranked = designs.ranked(order.name, order.sign).filter((design) => view.within[design]);
    const rows = ranked.slice(0, LISTED);
    const cells = (d) => columns.map((name) => designs.text(name, d));
    const made = table(
      ["Design", ...columns.map((name) => this.sorter(name))],
      rows.map((d) => [element("button.link", designs.names[d]), ...cells(d)]),
    );
    made.querySelectorAll("tbody tr").forEach((row, at) => {
      row.classList.toggle("selected", rows[at] === view.selected);
      row.onclick = () => {
        this.select(rows[at]);
        byId("design").scrollIntoView({ behavior: "smooth" });
      };
    });
    const shown = `${rows.length} of ${counted(ranked.length, "design")} within the limits.`;
    byId("list-body").replaceChildren(
      made,
      element("p.note", `${shown} A heading sorts them all.`),
    );
  }

  sorter(name) {
    const { sign } = this.order;
    const isInUse = name === this.order.name;
    const arrow = isInUse ? (sign < 0 ? " ▼" : " ▲") : "";
    return button("button.link", this.designs.figures[name].title + arrow, () => {
      this.order = { name, sign: isInUse ? -sign : this.designs.figures[name].moreIsBetter ? -1 : 1 };
      this.list();
    });
  }

  offerAxes() {
    const { figures, front } = this.designs;
    ["Across", "Up", "Colour"].forEach((way, at) => {
      const options = front.offered.map((name) => new Option(figures[name].title, name));
      const menu = element("select", options);
      menu.value = this.view.axes[at];
      menu.onchange = () => {
        this.view.axes[at] = menu.value;
        this.plot.draw();
      };
      byId("axes").append(element("label", way, menu));
    });
  }
}
