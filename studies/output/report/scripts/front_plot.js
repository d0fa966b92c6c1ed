// The plot of a front. It is SVG, which prints sharply and needs no graphics card.

const PLOT_HEIGHT = 430;
const NARROW = 560;
const CROWDED = 600; // points of one kind; beyond this, those that overlap are left to a zoom
const COVERED = 6; // pixels between two points
const INK = "#1b2733";
const MARKERS = {
  outside: { size: 5, symbol: "x-thin", line: { color: "#cfd6dc", width: 1 } },
  other: { size: 5, color: "#a3aeb9" },
  representative: { size: 10, line: { color: INK, width: 0.6 } },
  pick: { size: 16, symbol: "star", line: { color: INK, width: 1.2 } },
  today: { size: 12, symbol: "diamond", color: INK },
  selected: { size: 24, symbol: "circle-open", color: "#D55E00", line: { width: 2.5 } },
};

class FrontPlot {
  /** `view` is {axes, within, selected}, which the owner changes before it calls `draw`. */
  constructor(place, designs, layout, view, select) {
    Object.assign(this, { place, designs, layout, view });
    this.picks = [...new Set(designs.front.picks.map((pick) => pick.design))];
    this.today = designs.today === null ? [] : [designs.today];
    this.draw = fittedChart(place, (width) => this.figure(width));
    place.on("plotly_click", ({ points }) => select(points[0].customdata));
    place.on("plotly_relayout", this.draw);
  }

  figure(width) {
    const { axes, within, selected } = this.view;
    const { representative } = this.designs.front;
    const room = [width - (width < NARROW ? 90 : 190), PLOT_HEIGHT - (width < NARROW ? 170 : 100)];
    const pixels = this.placer(room);
    const named = [...this.picks, ...this.today];
    const layer = (wanted, inFront, apart) =>
      uncovered(thinned(this.designs.byMerit.filter(wanted), pixels, room), inFront, pixels, apart);
    const leading = layer((d) => within[d] && representative[d], named, true);
    const others = layer((d) => within[d] && !representative[d], [...named, ...leading], false);
    const outside = layer((d) => !within[d], [...named, ...leading], false);
    const opacity = this.picks.map((d) => (within[d] ? 1 : 0.3));
    const data = [
      this.points("Outside the limits", outside, MARKERS.outside),
      this.points("Other designs", others, MARKERS.other),
      this.points(
        "Representative",
        leading,
        this.coloured(MARKERS.representative, leading, width, true),
      ),
      {
        ...this.points(
          "Picks",
          this.picks,
          this.coloured({ ...MARKERS.pick, opacity }, this.picks, width, !leading.length),
        ),
        showlegend: width >= NARROW,
      },
      { ...this.points("Today", this.today, MARKERS.today), showlegend: width >= NARROW },
      { ...this.points("Chosen", [selected], MARKERS.selected), hoverinfo: "skip" },
    ];
    const legend = { itemclick: false, itemdoubleclick: false, font: { size: 11 } };
    const layout = {
      ...this.layout,
      height: PLOT_HEIGHT,
      showlegend: true,
      legend: { ...this.layout.legend, ...legend },
      xaxis: this.axis(axes[0]),
      yaxis: this.axis(axes[1]),
      annotations: this.labels(named, leading, pixels, room),
    };
    return { data, layout };
  }

  axis(name) {
    const { axis, share } = this.designs.figures[name];
    const ticks = share ? { tickformat: ".7~%" } : { separatethousands: true };
    const title = { text: axis, standoff: 10 };
    return { ...this.layout.xaxis, ...ticks, title, uirevision: name };
  }

  points(name, rows, marker) {
    const { designs, view } = this;
    const told = designs.known([...view.axes, designs.price]);
    const hovertext = (d) => [
      `<b>${literal(designs.names[d])}</b>`,
      ...told.map((figure) => `${designs.figures[figure].title}: ${designs.text(figure, d)}`),
    ];
    return {
      type: "scatter",
      mode: "markers",
      name,
      marker,
      x: rows.map((d) => designs.value(view.axes[0], d)),
      y: rows.map((d) => designs.value(view.axes[1], d)),
      customdata: rows,
      hoverinfo: "text",
      hovertext: rows.map((d) => hovertext(d).join("<br>")),
    };
  }

  coloured(marker, rows, width, withScale) {
    const name = this.view.axes[2];
    const { title, tickformat } = this.axis(name);
    const [cmin, cmax] = extent(this.designs.figures[name].values);
    const below = { orientation: "h", y: -0.22, yanchor: "top" };
    const colorbar = {
      thickness: 10,
      outlinewidth: 0,
      tickformat,
      title: { text: title.text, side: width < NARROW ? "bottom" : "right" },
      ...(width < NARROW && below),
    };
    const showscale = withScale && cmin < cmax;
    const color = rows.map((d) => this.designs.value(name, d));
    return { ...marker, color, colorscale: "Viridis", cmin, cmax, colorbar, showscale };
  }

  /** A function that gives about where a design lies in the plot, in pixels from the top left. */
  placer(room) {
    const [across, up] = ["xaxis", "yaxis"].map((key, at) => {
      const { values } = this.designs.figures[this.view.axes[at]];
      const axis = this.place.layout?.[key];
      const zoomed = axis?.autorange === false && axis.uirevision === this.view.axes[at];
      const [low, high] = zoomed ? axis.range : extent(values);
      return (design) => (high > low ? (values[design] - low) / (high - low) : 0.5);
    });
    return (design) => [across(design) * room[0], (1 - up(design)) * room[1]];
  }

  /** The names of today's line and the picks, each where it hides the least. */
  labels(named, leading, pixels, room) {
    const { designs, view } = this;
    const taken = [
      ...named.map((d) => ({ at: pixels(d), half: [12, 12], weight: 5 })),
      ...leading.map((d) => ({ at: pixels(d), half: [5, 5], weight: 1 })),
    ];
    const isPlotted = (d) => [0, 1].every((at) => Number.isFinite(designs.value(view.axes[at], d)));
    return named.filter(isPlotted).map((design) => {
      const picks = designs.front.picks.filter((pick) => pick.design === design);
      const lines = picks.length ? picks.map((pick) => pick.name) : ["Today"];
      const [ax, ay] = labelOffset(pixels(design), lines, taken, room);
      return {
        x: designs.value(view.axes[0], design),
        y: designs.value(view.axes[1], design),
        text: lines.map(literal).join("<br>"),
        bgcolor: "rgba(255,255,255,0.85)",
        ...{ ax, ay, arrowhead: 0, arrowwidth: 1, arrowcolor: INK, standoff: 8 },
      };
    });
  }
}

/** Of a crowd of designs, the first in each small cell of the plot. */
function thinned(rows, pixels, room) {
  if (rows.length <= CROWDED) return rows;
  // What is out of view shares the cells round the edge.
  const step = (at, size) => Math.floor(Math.max(-9, Math.min(at, size + 16)) / COVERED);
  const cells = new Map();
  for (const design of rows) {
    const [x, y] = pixels(design);
    const cell = 1000 * step(x, room[0]) + step(y, room[1]);
    if (!cells.has(cell)) cells.set(cell, design);
  }
  return [...cells.values()];
}

/**
 * The designs that lie under none of `inFront` nor, if `apart`, under an earlier one of their own.
 * A covered point would take the click that is meant for the one that the reader sees.
 */
function uncovered(rows, inFront, pixels, apart) {
  const covers = inFront.map(pixels);
  return rows.filter((design) => {
    const [x, y] = pixels(design);
    const isClear = !covers.some(([u, v]) => (x - u) ** 2 + (y - v) ** 2 < COVERED ** 2);
    if (isClear && apart) covers.push([x, y]);
    return isClear;
  });
}

/** The step from a point to its label, whose place is then added to those `taken`. */
function labelOffset([x, y], lines, taken, room) {
  const half = [3.3 * Math.max(...lines.map((line) => line.length)) + 4, 8 * lines.length + 2];
  const [side, above] = [half[0] + 24, half[1] + 22];
  const offsets = [0, -side, side].flatMap((dx) =>
    [-above, above, ...(dx ? [0] : []), 2 * above, 3 * above].map((dy) => [dx, dy]),
  );
  const harm = ([dx, dy]) => {
    const centre = [x + dx, y + dy];
    const meets = (other) =>
      centre.every((at, way) => Math.abs(at - other.at[way]) < half[way] + other.half[way]);
    const outside = centre.some(
      (at, way) => at < half[way] - 20 || at > room[way] - half[way] + 20,
    );
    const hidden = taken.filter(meets).reduce((sum, other) => sum + other.weight, 0);
    return hidden + 8 * outside + Math.hypot(dx, dy) / 200;
  };
  const best = offsets.reduce((a, b) => (harm(b) < harm(a) ? b : a));
  taken.push({ at: [x + best[0], y + best[1]], half, weight: 20 });
  return best;
}

function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values.filter(Number.isFinite)) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}
