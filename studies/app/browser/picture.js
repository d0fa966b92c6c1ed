// A picture that the report's scripts draw. Vue keeps only its outer element.

import { Designs, FrontPlot, element, fittedChart, showDesign } from "/page/report.js";

const SMALLEST_ZOOM = 0.72; // of a diagram; a longer line scrolls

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

/** The stations go in one row that can scroll, and the sentences about them under it. */
function framed(drawing) {
  const said = [...drawing.querySelectorAll(":scope > .pool:not(.scroll)")];
  const frame = element("div.frame");
  drawing.replaceWith(frame);
  frame.append(drawing);
  return [frame, element("div.said", said)];
}

/** Shrink a drawing to the room that it has. */
function fit(frame) {
  const drawing = frame.firstChild;
  drawing.style.zoom = 1;
  const tallest = parseFloat(getComputedStyle(frame).getPropertyValue("--tallest"));
  const zoom = Math.min(frame.clientWidth / drawing.offsetWidth, tallest / drawing.offsetHeight);
  drawing.style.zoom = Math.max(Math.min(zoom, 1), SMALLEST_ZOOM);
}

function showBottleneck(frame) {
  const mark = frame.querySelector(".bottleneck")?.getBoundingClientRect();
  const own = frame.getBoundingClientRect();
  if (mark) frame.scrollLeft = mark.left - own.left - (own.width - mark.width) / 2;
}

const DRAW = {
  chart(it, figure) {
    it.figure = figure;
    if (it.redraw) return it.redraw();
    if (it.$el.matches(".losses")) {
      it.room = it.$el.clientHeight;
      it.watcher = new ResizeObserver(([{ contentRect }]) => {
        if (!contentRect.height || Math.abs(contentRect.height - it.room) < 2) return;
        it.room = contentRect.height;
        requestAnimationFrame(it.redraw);
      });
      it.watcher.observe(it.$el);
    }
    it.redraw = fittedChart(it.$el, () => {
      const { data, layout } = it.figure;
      const room = it.room ?? Infinity;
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
    it.$el.replaceChildren(designBody(await Designs.unpack(packed), it.selected));
    const [frame, said] = framed(it.$el.querySelector(".drawing"));
    frame.after(said);
    fit(frame);
    showBottleneck(frame);
  },

  async drawing(it, packed) {
    const designs = await Designs.unpack(packed);
    // An edit of a machine's times does not replace the machine.
    for (const entry of designs.catalogue) entry.machine = entry.type;
    const body = designBody(designs, 0);
    const [frame, said] = framed(body.querySelector(".drawing"));
    const old = it.$el.querySelector(".frame");
    if (!old) {
      it.$el.replaceChildren(frame, said);
      fit(frame);
      return showBottleneck(frame);
    }
    // Measuring is slow, so during edits the drawing keeps its size and its place.
    frame.firstChild.style.zoom = old.firstChild.style.zoom;
    old.replaceChildren(frame.firstChild);
    old.nextSibling.replaceWith(said);
    clearTimeout(it.fitting);
    it.fitting = setTimeout(() => {
      const { scrollLeft } = old;
      fit(old);
      old.scrollLeft = scrollLeft;
    }, 600);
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
    this.watcher?.disconnect();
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
