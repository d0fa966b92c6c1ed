// Limits that the reader can tighten: a slider and a box for each figure.

const LIMITED = [
  ...["throughput_per_hour", "profit_per_year", "availability"],
  ...["added_investment", "investment", "total_machines", "total_buffer"],
];

class Limit {
  constructor(name, figure, size, changed) {
    Object.assign(this, { figure, isMinimum: figure.moreIsBetter, scale: figure.share ? 100 : 1 });
    this.text = `${figure.axis} ${this.isMinimum ? "at least" : "at most"}`;
    const [low, high] = extent(figure.values.slice(0, size)).map((value) => value * this.scale);
    const rough = 10 ** Math.floor(Math.log10((high - low) / 30 || 1));
    const step = name.startsWith("total_") ? 1 : rough;
    const [min, max] = [Math.floor(low / step) * step, Math.ceil(high / step) * step].map(tidy);
    this.loosest = this.isMinimum ? min : max;
    this.slider = Object.assign(element("input"), {
      type: "range",
      min,
      max,
      step: tidy(step),
      ariaLabel: this.text,
    });
    this.box = Object.assign(element("input"), {
      type: "number",
      step: "any",
      placeholder: "any",
      id: `limit-${name}`,
    });
    const label = Object.assign(element("label", this.text), { htmlFor: this.box.id });
    this.element = element("div.limit", label, this.slider, this.box);
    this.slider.oninput = () => {
      this.box.value = this.slider.valueAsNumber === this.loosest ? "" : this.slider.value;
      changed();
    };
    this.box.oninput = () => {
      this.slider.value = this.box.value || this.loosest;
      changed();
    };
    this.reset();
  }

  reset() {
    [this.slider.value, this.box.value] = [this.loosest, ""];
  }

  get isSet() {
    return this.box.value !== "";
  }

  /** A function that tells whether a design meets the limit as it is now. */
  test() {
    const [bound, { values }] = [tidy(this.box.valueAsNumber / this.scale), this.figure];
    return (design) => (this.isMinimum ? values[design] >= bound : values[design] <= bound);
  }

  toString() {
    return `${this.text.toLowerCase()} ${this.box.valueAsNumber.toLocaleString("en-US", { maximumFractionDigits: 10 })}`;
  }
}

const tidy = (value) => Number(value.toPrecision(12));

function offerLimits({ figures, front }, changed) {
  const limits = LIMITED.filter((name) => front.offered.includes(name))
    .filter((name) => new Set(figures[name].values.slice(0, front.size)).size > 1)
    .map((name) => new Limit(name, figures[name], front.size, changed));
  byId("limits").append(...limits.map((limit) => limit.element));
  if (!limits.length) byId("limits").closest("aside").remove();
  else
    byId("reset").onclick = () => {
      for (const limit of limits) limit.reset();
      changed();
    };
  return limits;
}
