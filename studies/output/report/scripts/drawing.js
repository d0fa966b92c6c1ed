// A design as a drawing of its line, with what it adds to today's and what it removes.

const MOST_MACHINES_DRAWN = 30;
const MOST_SLOTS_DRAWN = 30;
const MOST_PRODUCTS_DRAWN = 4;
const MACHINES_A_COLUMN = 6;

const isReplaced = (station, before) =>
  JSON.stringify(station.machine) !== JSON.stringify(before.machine);

function lineDrawing(stations, today, crews, batches = []) {
  const stages = stations.map((station, at) =>
    element(
      "div.stage",
      stationDrawing(station, today?.[at] ?? station),
      at < stations.length - 1 && gapDrawing(station, (today?.[at] ?? station).buffer),
    ),
  );
  const before = sharedSpares(today ?? stations);
  const pools = [...sharedSpares(stations)].map(([type, spares]) =>
    element(
      "div.pool",
      spares <= MOST_MACHINES_DRAWN && units("span.machine.spare", spares, before.get(type) ?? 0),
      `${counted(spares, "spare")}, shared by the stations of the type “${type}”`,
    ),
  );
  const people = [...crews]
    .filter(([, size]) => size)
    .map(([crew, size]) => {
      const served = stations.filter((s) => s.crews.includes(crew)).map((s) => s.name);
      return element("div.pool", `The crew “${crew}”, of ${size}, serves ${served.join(", ")}.`);
    });
  const successors = successorsOf(stations);
  const loops = markLoops(stages, stations, today, successors);
  const turns = batches.map(([name, batch]) => `${number(batch)} of ${name}`).join(", then ");
  const said = [...loops, turns && `${stations[0].name} starts ${turns}, over and over.`];
  const drawing = element(
    loops.length ? "div.drawing.looped" : "div.drawing",
    arranged(stages, stations, successors),
    said.filter(Boolean).map((text) => element("div.pool", text)),
    pools,
    people,
  );
  return [drawing, element("p.note.key", drawingKey(drawing))];
}

function sharedSpares(stations) {
  return new Map(stations.filter((s) => s.shared_spares).map((s) => [s.type, s.shared_spares]));
}

/** One symbol for each unit that is kept, added or removed. */
function units(selector, now, before) {
  return Array.from({ length: Math.max(now, before) }, (_, at) =>
    element(selector + (at >= now ? ".removed" : at >= before ? ".added" : "")),
  );
}

function stationDrawing(station, before) {
  const kept = isReplaced(station, before) ? { machines: 0, spares: 0 } : before;
  let symbols = [
    ...units("span.machine", station.machines, kept.machines),
    ...units("span.machine.spare", station.spares, kept.spares),
  ];
  if (symbols.length > MOST_MACHINES_DRAWN)
    symbols = [element("span.machine"), `× ${station.machines}`];
  const columns = Math.ceil(symbols.length / MACHINES_A_COLUMN);
  const machines = element(columns > 2 ? "div.machines.many" : "div.machines", symbols);
  machines.style.gridTemplateRows = `repeat(${Math.ceil(symbols.length / columns)}, auto)`;
  return element(
    station.bottleneck ? "div.station.bottleneck" : "div.station",
    station.bottleneck && element("mark", "bottleneck"),
    element("div", element("strong", station.name), station.type && element("small", station.type)),
    machines,
    element(
      "div",
      counted(station.machines, "machine"),
      station.spares && element("div", `+ ${counted(station.spares, "spare")}`),
      paces(station).map((text) => element("small", text)),
      station.changeover && element("small", `changeover ${briefly(station.changeover)}\u00a0s`),
      station.lot > 1 && element("small", `${number(station.lot)} at once`),
      station.scrap && element("small", `scrap ${percent(station.scrap, 1)}`),
      station.rework && element("small", `rework ${percent(station.rework, 1)}`),
    ),
  );
}

/** Each product's where they are few and differ, and otherwise the mean of the mix. */
function paces(station) {
  const { products } = station;
  if (new Set(products.map(([, cycle]) => cycle)).size < 2) return [pace(station)];
  if (products.length > MOST_PRODUCTS_DRAWN) return [`mean ${pace(station)}`];
  return products.map(([name, cycle]) => `${name}: ${pace({ ...station, cycle }, "")}`);
}

/** One machine's cycle time, or its speed if the line was given in speeds. */
function pace({ cycle, lot, speedUnit }, word = "cycle ") {
  if (!speedUnit) return `${word}${briefly(cycle)}\u00a0s`;
  const [items, per, seconds] = speedUnit;
  return `${number((lot * seconds) / cycle)}\u00a0${items}/${per}`;
}

function gapDrawing({ buffer: slots, transit }, before) {
  const drawn = Math.max(slots, before) <= MOST_SLOTS_DRAWN;
  return element(
    "div.gap",
    element("div.slots", drawn && units("span.slot", slots, before)),
    element("div.arrow"),
    element(
      "div",
      slots ? counted(slots, "slot") : "no buffer",
      transit && element("small", `transit ${briefly(transit)}\u00a0s`),
      slots !== before && element("small", `today ${number(before)}`),
    ),
  );
}

function drawingKey(drawing) {
  const meanings = {
    ".machine": "machine",
    ".machine.spare": "spare",
    ".slot": "buffer slot",
    ".added": "added",
    ".removed": "removed",
  };
  return Object.entries(meanings)
    .filter(([selector]) => drawing.querySelector(selector))
    .map(([selector, meaning]) =>
      element(
        "span",
        element(selector === ".slot" ? "span.slot" : `span.machine${selector}`),
        meaning,
      ),
    );
}
