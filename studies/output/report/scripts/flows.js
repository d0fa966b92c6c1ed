// The shape of a line: its branches, its pallet loops and its products.

const MOST_COLUMNS = 8; // of a line that is drawn as one tree; a longer one wraps, branch by branch

/** For each station but the last, the place of the one that it feeds. */
function successorsOf(stations) {
  const places = new Map(stations.map((station, at) => [station.name, at]));
  return stations.slice(0, -1).map((station, at) => places.get(station.next) ?? at + 1);
}

function wayFrom(start, successors) {
  const way = [start];
  while (way.at(-1) < successors.length) way.push(successors[way.at(-1)]);
  return way;
}

/**
 * The main line, and then the side branches, as {places, feeds}. `feeds` is the branch that it
 * joins. In this order, the way from a branch up to that one crosses no other.
 */
function branchesOf(successors) {
  const feeders = Array.from({ length: successors.length + 1 }, () => []);
  successors.forEach((fed, at) => feeders[fed].push(at));
  const branches = [];
  const add = (places, feeds) => {
    const own = branches.push({ places, feeds }) - 1;
    for (const feeder of places.flatMap((at, k) => feeders[at].filter((f) => f !== places[k - 1]))) {
      const side = [feeder];
      while (feeders[side[0]].length) side.unshift(feeders[side[0]][0]);
      add(side, own);
    }
  };
  add(wayFrom(0, successors), null);
  return branches;
}

/** The products in their order, each with its batch. */
function batchesOf(designs, design) {
  const batches = designs.sharedBy("batch", design);
  return designs.stations(design)[0].products.map(([name]) => [name, batches.get(name)]);
}

/** Draws each loop's way back over its stages, and gives a sentence for each. */
function markLoops(stages, stations, today, successors) {
  return stations.flatMap((first, start) => {
    if (!first.pallets) return [];
    const way = wayFrom(start, successors);
    const end = way.findIndex((at) => stations[at].name === first.palletsTo);
    const loop = end < 0 ? way : way.slice(0, end + 1);
    for (const at of loop) {
      const ends = `${at === start ? ".first" : ""}${at === loop.at(-1) ? ".last" : ""}`;
      const label = at === start && element("span", counted(first.pallets, "pallet"));
      stages[at].append(element(`div.loop${ends}`, label));
    }
    const before = today?.[start].pallets ?? first.pallets;
    const room = first.returnPlaces ? `over ${counted(first.returnPlaces, "place")}` : "with unlimited room";
    return (
      `A loop of ${counted(first.pallets, "pallet")}` +
      (before === first.pallets ? "" : ` (today ${number(before)})`) +
      ` runs from ${first.name} to ${stations[loop.at(-1)].name}, and returns ${room}.`
    );
  });
}

/** The stages, with each side branch under the station that it feeds. */
function arranged(stages, stations, successors) {
  const branches = branchesOf(successors);
  if (branches.length === 1) return branches[0].places.map((at) => stages[at]);
  const toEnd = stages.map((_, at) => wayFrom(at, successors).length);
  const columns = Math.max(...toEnd);
  if (columns > MOST_COLUMNS) {
    return branches.flatMap(({ places, feeds }) => {
      const fed = feeds !== null && stations[successors[places.at(-1)]].name;
      return [
        element("strong.branch", fed ? `A side branch, which feeds ${fed}` : "The main line"),
        ...places.map((at) => stages[at]),
        fed && element("div.fed", fed),
      ];
    });
  }
  const cells = branches.flatMap(({ places, feeds }, row) => {
    for (const at of places) stages[at].style.gridArea = `${row + 1} / ${columns - toEnd[at] + 1}`;
    if (feeds === null) return places.map((at) => stages[at]);
    const column = columns - toEnd[places.at(-1)] + 2;
    const [corner, rise] = [element("div.corner"), element("div.rise")];
    corner.style.gridArea = `${row + 1} / ${column}`;
    rise.style.gridArea = `${feeds + 2} / ${column}`;
    stages[places.at(-1)].classList.add("joining");
    const between = row > feeds + 1 && element("div.upright");
    if (between) between.style.gridArea = `${feeds + 2} / ${column} / ${row + 1}`;
    return [...places.map((at) => stages[at]), corner, between, rise];
  });
  const tree = element("div.branches", cells);
  tree.style.gridTemplateColumns = `repeat(${columns - 1}, minmax(auto, 230px)) auto`;
  tree.classList.toggle("narrow", columns > 6);
  return [element("div.scroll.pool", tree)];
}
