// A picture that the report's scripts draw. Vue keeps only its outer element.

import { Designs, FrontPlot, element, fittedChart, showDesign } from "/page/report.js";

const SMALLEST_ZOOM = 0.62; // of a diagram; a longer line scrolls

/** The elements that the report's `showDesign` fills, of which only the body is shown. */
function designBody(designs, design) {
  const parts = ["design-name", "design-body", "download", "choices"].map((id) =>
    Object.assign(element("div"), { id }),
  );
  const stage = element("div", parts);
  stage.hidden = true;
  document.body.prepend(stage);
  showDesign(designs, design);
  stage.remove();
  parts[1].removeAttribute("id");
  return parts[1];
}

/** Shrink a drawing to the room that it has, and bring the bottleneck into view. */
function fit(place, drawing) {
  drawing.style.zoom = 1;
  const tallest = parseFloat(getComputedStyle(place).getPropertyValue("--tallest")) || Infinity;
  const zoom = Math.min(drawing.clientWidth / drawing.scrollWidth, tallest / drawing.scrollHeight);
  drawing.style.zoom = Math.max(Math.min(zoom * 0.99, 1), SMALLEST_ZOOM);
}

const DRAW = {
  chart(it, figure) {
    it.figure = figure;
    if (it.redraw) return it.redraw();
    it.redraw = fittedChart(it.$el, () => {
      const { data, layout } = it.figure;
      const room = parseFloat(getComputedStyle(it.$el).maxHeight) || Infinity;
      // Bars that lie on their side have their figures at the right.
      const margin = { ...layout.margin, ...(data[0].orientation === "h" && { t: 4, r: 44 }) };
      return { data, layout: { ...layout, margin, height: Math.min(layout.height, room) } };
    });
    // The first curve has a point for each design, and the others only for some.
    it.$el.on("plotly_click", ({ points: [{ curveNumber, pointIndex, data }] }) =>
      it.$emit("chosen", curveNumber ? it.figure.data[0].x.indexOf(data.x[pointIndex]) : pointIndex),
    );
  },

  async front(it, { designs: packed, layout }) {
    const designs = await Designs.unpack(packed);
    const within = Array(designs.front.size).fill(true);
    it.view = { axes: designs.front.axes, within, selected: it.selected };
    it.plot = new FrontPlot(it.$el, designs, layout, it.view, (row) => it.$emit("chosen", row));
  },

  async design(it, packed) {
    const designs = await Designs.unpack(packed);
    it.$el.replaceChildren(designBody(designs, it.selected));
    fit(it.$el, it.$el.querySelector(".drawing"));
  },

  async drawing(it, packed) {
    const designs = await Designs.unpack(packed);
    const before = it.$el.querySelector(".drawing")?.scrollLeft;
    const drawing = designBody(designs, 0).querySelector(".drawing");
    it.$el.replaceChildren(drawing);
    fit(it.$el, drawing);
    const mark = drawing.querySelector(".bottleneck");
    drawing.scrollLeft = before ?? (mark?.offsetLeft ?? 0) - drawing.clientWidth / 2;
  },
};

export default {
  template: "<div></div>",
  props: { kind: String, data: String, selected: Number },
  emits: ["chosen"],
  mounted() {
    this.draw();
  },
  beforeUnmount() {
    if (this.$el.layout) Plotly.purge(this.$el);
  },
  watch: {
    data() {
      this.draw();
    },
    selected(row) {
      if (this.kind !== "front") return this.draw();
      if (!this.plot) return;
      this.view.selected = row;
      this.plot.draw();
    },
  },
  methods: {
    draw() {
      // In turn, so that a slow earlier picture cannot replace a later one.
      const next = () => this.data && this.$el.isConnected && DRAW[this.kind](this, JSON.parse(this.data));
      this.turn = Promise.resolve(this.turn).then(next, next);
    },
  },
};
