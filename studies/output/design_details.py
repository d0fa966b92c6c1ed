"""What a result keeps of each design, so that a report can draw it without evaluating it again."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from evaluators.measures import TIME_SHARES
from evaluators.model.decisions import CREW_SIZE, PALLETS, UPGRADE
from evaluators.model.designs import Designs
from evaluators.model.line import Line
from evaluators.model.station import Station
from studies.output.content import DesignDetails

_DECIMALS = 4  # of a share; it is only ever shown, and a large front has millions


def design_details(designs: Designs, stations: Any, notes: Sequence[str] = ()) -> DesignDetails:
    """`stations` gives each share of time by name, and `notes` a text for each catalogue entry."""
    # These load numba, which drawing a report from saved results need not wait for.
    from evaluators.bounds import standalone_rates
    from evaluators.figures import bottlenecks

    count, length = designs.machines.shape
    # The added column of zeros is that of a station in no pool, whose pool is -1.
    pools = np.pad(designs.shared_spares, ((0, 0), (0, 1)))
    pallets = np.zeros((count, length), int)
    pallets[:, PALLETS.places(designs.line)] = designs.pallets
    columns = {
        "design": np.arange(count).repeat(length),
        "entry": designs.variant,
        "machines": designs.machines,
        "buffer": np.pad(designs.buffers, ((0, 0), (0, 1))),
        "spares": designs.spares,
        "shared_spares": np.take_along_axis(pools, designs.pool_of_variants()[designs.variant], 1),
        **({"pallets": pallets} if designs.line.loops else {}),
        "bottleneck": np.arange(length)
        == bottlenecks(standalone_rates(designs), stations)[:, None],
        **{name: stations[name].round(_DECIMALS) for name in TIME_SHARES},
    }
    return DesignDetails(
        tuple(naming_products(station, designs.line) for station in designs.variants),
        (*notes, *[""] * (len(designs.variants) - len(notes))),
        pd.DataFrame({name: values.ravel() for name, values in columns.items()}),
        shared_table(designs),
    )


def naming_products(station: Station, line: Line) -> Station:
    """A line's first station gets a factor for every product, which keeps their order."""
    if station.name != line.stations[0].name:
        return station
    return replace(
        station, product_factors=tuple((p, station.factor_of(p)) for p, _ in line.batches)
    )


def shared_table(designs: Designs) -> pd.DataFrame:
    """Each design's crews, upgrades and batches."""
    columns = {
        f"{name}.{owner}": counts
        for name in (CREW_SIZE.name, UPGRADE.name)
        for owner, counts in zip(designs.owners[name], designs.counts[name].T, strict=True)
    }
    costs = {f"crew_cost.{crew}": cost for crew, cost in designs.line.crew_cost}
    batches = {f"batch.{product}": batch for product, batch in designs.line.batches}
    return pd.DataFrame(columns | costs | batches, index=range(len(designs)))


def joined(parts: Sequence[DesignDetails]) -> DesignDetails:
    """The designs of all parts, one after another. Their lines may differ in length."""
    tables, designs, entries = [], 0, 0
    for part in parts:
        table = part.stations
        tables.append(table.assign(design=table.design + designs, entry=table.entry + entries))
        designs += table.design.nunique()
        entries += len(part.catalogue)
    return DesignDetails(
        tuple(station for part in parts for station in part.catalogue),
        tuple(note for part in parts for note in part.notes),
        pd.concat(tables, ignore_index=True),
        pd.concat([part.shared for part in parts], ignore_index=True),
    )
