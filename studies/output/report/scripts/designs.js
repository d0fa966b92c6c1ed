// The designs, as report/designs.py packs them.

async function inflated(packed) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("gzip")));
}

function fromPlanes(bytes, size, stride) {
  const values = new Int32Array(size);
  for (let at = 0; at < size; at++) {
    const folded =
      bytes[at] |
      (bytes[at + size] << 8) |
      (bytes[at + 2 * size] << 16) |
      (bytes[at + 3 * size] << 24);
    values[at] = ((folded >>> 1) ^ -(folded & 1)) + (at < stride ? 0 : values[at - stride]);
  }
  return values;
}

class Designs {
  static async unpack(packed) {
    const about = await (await inflated(packed.about)).json();
    const planes = await (await inflated(packed.stations)).arrayBuffer();
    return new Designs(about, new Uint8Array(planes));
  }

  constructor(about, planes) {
    Object.assign(this, about);
    let size = 0;
    this.starts = this.lengths.map((length) => (size += length) - length);
    this.values = this.columns.map((_, at) =>
      fromPlanes(planes.subarray(4 * size * at), size, this.lengths[0]),
    );
    for (const figure of Object.values(this.figures)) {
      figure.values = figure.values.map((value) => Number(value ?? NaN));
    }
    if (this.front) {
      const { offered } = this.front;
      this.merit = offered.includes("profit_per_year") ? "profit_per_year" : offered[0];
      this.byMerit = this.ranked(this.merit, -1);
      this.price = this.today === null ? "investment" : "added_investment";
    }
  }

  /** The designs of the front, by one figure. Those that lack it come last. */
  ranked(name, sign) {
    const keys = this.figures[name].values.map((v) => (Number.isNaN(v) ? Infinity : sign * v));
    const designs = Array.from({ length: this.front.size }, (_, design) => design);
    return designs.sort((a, b) => keys[a] - keys[b] || 0);
  }

  /** Those of these figures that the result has, each once. */
  known(names) {
    return [...new Set(names)].filter((name) => name in this.figures);
  }

  /** NaN where the design, or the whole result, lacks the figure. */
  value(name, design) {
    return this.figures[name]?.values[design] ?? NaN;
  }

  text(name, design) {
    return this.format(name, this.value(name, design));
  }

  format(name, value) {
    if (name === "payback_years" && value >= 0)
      return value < Infinity ? value.toFixed(1) : "never";
    if (name === "half_width_95" && value >= 0) return String(Number(value.toPrecision(2)));
    return this.figures[name]?.share ? percent(value, 2) : number(value);
  }

  /** Each station, with its entry of the catalogue. Time shares are in thousandths. */
  stations(design) {
    return Array.from({ length: this.lengths[design] }, (_, place) => {
      const at = this.starts[design] + place;
      const own = Object.fromEntries(this.columns.map((name, c) => [name, this.values[c][at]]));
      return {
        ...this.catalogue[own.entry],
        ...own,
        speedUnit: this.speedUnit,
        buffer: own.buffer < 0 ? Infinity : own.buffer,
      };
    });
  }

  /** A design's values of one kind, such as "crew_size", by their owner. */
  sharedBy(kind, design) {
    return new Map(
      Object.entries(this.shared)
        .filter(([name]) => name.startsWith(`${kind}.`))
        .map(([name, values]) => [name.slice(kind.length + 1), values[design]]),
    );
  }

  /** Today's stations, if the design is another one with the same stations. */
  before(design) {
    if (this.today === null || design === this.today) return null;
    const [today, stations] = [this.stations(this.today), this.stations(design)];
    const same =
      today.length === stations.length && today.every((s, i) => s.name === stations[i].name);
    return same ? today : null;
  }

  /** The design as a CSV line table. */
  lineTable(design) {
    const stations = this.stations(design);
    const isUsed = (name) => stations.some((s) => s[name]);
    const counts = ["machines", "buffer", ...["spares", "shared_spares", "pallets"].filter(isUsed)];
    const count = (value) => (value === Infinity ? "inf" : String(value));
    const quoted = (cell) => (/[",;\t\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
    const row = ([name, ...rest], middle) =>
      [name, ...middle, ...rest].map(quoted).join(",") + "\n";
    const shared = ["crew_size", "crew_cost", "batch"].filter((n) => this.sharedBy(n, design).size);
    // A station's rows are its causes, and then its products.
    const owner = (name, s, at) =>
      name === "batch" ? s.products[at - s.crews.length]?.[0] : s.crews[at];
    const text =
      row([...this.header, ...shared], counts) +
      stations
        .flatMap((s) =>
          s.cells.map((cells, further) =>
            row(
              [
                ...cells,
                ...shared.map((n) => String(this.sharedBy(n, design).get(owner(n, s, further)) || "")),
              ],
              counts.map((name) => (further ? "" : count(s[name]))),
            ),
          ),
        )
        .join("");
    return /[^\0-\x7f]/.test(text) ? `\ufeff${text}` : text; // Excel needs the mark to see UTF-8
  }
}
