// The chosen design: its drawing, what differs from today, its stations' time and its profit.

const SHARES = ["busy", "starved", "blocked", "down"];
const COMPARED = [
  "throughput_per_hour",
  "simulated_per_hour",
  "availability",
  "total_machines",
  "total_buffer",
  "parts_in_buffers",
  "lead_time_h",
  "investment",
  "added_investment",
  "payback_years",
  "simulated_profit_per_year",
];
const PROFIT_TERMS = [
  ["margin_per_year", "Margin on parts sold", 1],
  ["repair_cost_per_year", "Repairs", -1],
  ["holding_cost_per_year", "Parts held in buffers", -1],
  ["upkeep_per_year", "Upkeep", -1],
  ["scrap_cost_per_year", "Scrap", -1],
  ["crew_cost_per_year", "Crews", -1],
  ["capital_cost_per_year", "Charge for capital", -1],
  ["profit_per_year", "Profit", 1],
];

function showDesign(designs, design) {
  const [stations, today] = [designs.stations(design), designs.before(design)];
  const lines = designs.value("lines", design);
  const left = [
    today && block("changes", "What differs from today", changeList(designs, design)),
    stations.some((s) => s.note) && block("tasks", "What each station does", noteList(stations)),
    "busy" in stations[0] && block("time", "Where each station's time goes", timeTable(stations)),
  ];
  const right = [
    designs.figures.margin_per_year &&
      block("profit", "Profit per year", profitTable(designs, design)),
    designs.front && block("figures", "What it does and costs", figureTable(designs, design)),
  ];
  byId("design-name").textContent = designs.names[design];
  byId("design-body").replaceChildren(
    element(
      "div",
      lines > 1 &&
        element(
          "p",
          `${lines} such lines stand side by side. The figures are for all of them, and the drawing and line table for one.`,
        ),
      lineDrawing(stations, today, designs.sharedBy("crew_size", design), batchesOf(designs, design)),
      element(designs.front ? "div.pair" : "div", element("div", left), element("div", right)),
    ),
  );
  byId("download").onclick = () => download(designs.names[design], designs.lineTable(design));
  for (const choice of byId("choices").children) {
    choice.setAttribute("aria-pressed", Number(choice.value) === design);
  }
}

/** A button for each of [{name, design}]. */
function offerChoices(choices, select) {
  for (const { name, design } of choices) {
    const choice = button("button", name, () => select(design));
    byId("choices").append(Object.assign(choice, { value: design }));
  }
}

function block(id, heading, content) {
  return Object.assign(
    element("div.block", element("h3", heading), element("div.scroll", content)),
    { id },
  );
}

function changeList(designs, design) {
  const [stations, today] = [designs.stations(design), designs.before(design)];
  const change = (now, before, thing) => {
    if (now === before) return "";
    const step = Math.abs(now - before);
    const range = `${number(before)}\u00a0→\u00a0${number(now)}`;
    if (step === Infinity) return `${thing}s ${range}`;
    return `${now > before ? "add" : "remove"} ${counted(step, thing)} (${range})`;
  };
  const items = stations.map((station, at) => {
    const before = today[at];
    const other = station.type && station.type !== before.type && `the type “${station.type}”`;
    return [
      station.name,
      isReplaced(station, before) && `change to ${other || "a different machine"}`,
      change(station.machines, before.machines, "machine"),
      change(station.spares, before.spares, "spare"),
      change(station.buffer, before.buffer, "buffer slot"),
      change(station.pallets, before.pallets, "pallet"),
    ];
  });
  const [pools, poolsBefore] = [sharedSpares(stations), sharedSpares(today)];
  for (const type of new Set([...pools.keys(), ...poolsBefore.keys()])) {
    items.push([type, change(pools.get(type) ?? 0, poolsBefore.get(type) ?? 0, "shared spare")]);
  }
  for (const [crew, size] of designs.sharedBy("crew_size", design)) {
    const before = designs.sharedBy("crew_size", designs.today).get(crew);
    items.push([crew, size !== before && `a crew of ${size} in place of ${before}`]);
  }
  for (const [name, bought] of designs.sharedBy("upgrade", design)) {
    const before = designs.sharedBy("upgrade", designs.today).get(name);
    items.push([name, bought > before && "buy this upgrade"]);
  }
  const changed = items
    .map(([name, ...changes]) => [name, changes.filter(Boolean).join(", ")])
    .filter(([, text]) => text);
  return changed.length ? namedList(changed) : "Nothing: this is today's line.";
}

const noteList = (stations) => namedList(stations.map((s) => [s.name, s.note]));

function namedList(items) {
  return element(
    "ul",
    items.map(([name, text]) => element("li", element("strong", name), `: ${text}`)),
  );
}

/** The designs to set side by side, and their headings. */
function sides(designs, design) {
  return designs.today === null || designs.today === design
    ? [[design], [design === designs.today ? "Today" : "This design"]]
    : [
        [designs.today, design],
        ["Today", "This design"],
      ];
}

function figureTable(designs, design) {
  const [shown, headings] = sides(designs, design);
  const cell = (name, d) => {
    const interval = name === "simulated_per_hour" && designs.text("half_width_95", d);
    return designs.text(name, d) + (interval ? ` ± ${interval}` : "");
  };
  const rows = COMPARED.filter((name) => designs.text(name, design))
    .filter((name) => name !== "added_investment" || shown.length > 1)
    .map((name) => [designs.figures[name].title, ...shown.map((d) => cell(name, d))]);
  const products = batchesOf(designs, design);
  const started = products.reduce((sum, [, batch]) => sum + batch, 0);
  const ofProduct = ([name, batch]) => [
    `of which ${name}`,
    ...shown.map((d) => number((designs.value("throughput_per_hour", d) * batch) / started)),
  ];
  rows.splice(1, 0, ...products.map(ofProduct));
  const unchecked = !designs.text("simulated_per_hour", design);
  return [
    table(["Figure", ...headings], rows),
    unchecked && element("p.note", "These figures are calculated. This design was not simulated."),
  ];
}

function timeTable(stations) {
  const bar = (station) =>
    element(
      "div.shares",
      SHARES.map((share) => {
        const part = element(`i.${share}`);
        part.style.flexGrow = station[share];
        return part;
      }),
    );
  const key = SHARES.map((s) => [element(`i.${s}`), s[0].toUpperCase() + s.slice(1)]);
  const rows = stations.map((s) => [s.name, bar(s), ...SHARES.map((n) => percent(s[n] / 1000, 1))]);
  return [
    table(["Station", "", ...key], rows),
    element(
      "p.note",
      "A starved station waits for a part, and a blocked one for room to pass it on.",
    ),
  ];
}

function profitTable(designs, design) {
  const [shown, headings] = sides(designs, design);
  const isLarge = Math.abs(designs.value("margin_per_year", design)) >= 10_000;
  const money = (value) => number(isLarge ? Math.round(value) : value);
  const isUsed = ([name]) =>
    !/^(scrap|crew)_/.test(name) || shown.some((d) => designs.value(name, d));
  const rows = PROFIT_TERMS.filter(isUsed).map(([name, title, sign]) => {
    const values = shown.map((d) => sign * designs.value(name, d));
    const step = values[1] - values[0];
    const change = shown.length > 1 ? [(step > 0 ? "+" : "") + money(step)] : [];
    return [title, ...values.map(money), ...change];
  });
  const made = table(["Item", ...headings, ...(shown.length > 1 ? ["Change"] : [])], rows);
  made.querySelector("tbody").lastChild.className = "total";
  return made;
}

function download(name, text) {
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/csv;charset=utf-8" }));
  link.download = `${
    name
      .toLowerCase()
      .match(/[a-z0-9]+/g)
      ?.join("_") ?? "line"
  }.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
