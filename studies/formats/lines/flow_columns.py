"""The columns of a line table for branches, pallet loops and products."""

from studies.formats.tables import Column

OF_A_LOOP = ("pallets_to", "return_buffer", "pallet_cost")  # they need `pallets` in their row

FLOW_COLUMNS = (
    Column(
        "next",
        "text",
        "the station that this one feeds; the following one if empty",
        aliases=(
            *("next_station", "next_op", "next_operation", "next_step", "next_process"),
            *("feeds", "feeds_into", "feeds_to", "goes_to", "downstream_station"),
        ),
        tentative=True,
    ),
    Column(
        "pallets",
        "count",
        "the pallets of a loop that begins at this station",
        aliases=(
            *("number_of_pallets", "no_of_pallets", "pallet_count", "pallets_in_loop"),
            *("carriers", "number_of_carriers", "workpiece_carriers"),
        ),
        tentative=True,
    ),
    Column(
        "pallets_to",
        "text",
        "the last station of that loop; the end of the line if empty",
        aliases=("pallet_to", "pallets_until", "carriers_to", "loop_end", "loop_to"),
        tentative=True,
    ),
    Column(
        "return_buffer",
        "count",
        "the places in which its free pallets wait; unlimited if empty",
        aliases=("return_places", "return_slots", "return_capacity", "pallet_buffer"),
        unlimited=True,
        tentative=True,
    ),
    Column(
        "pallet_cost",
        "money",
        "the price of one pallet",
        aliases=("pallet_price", "cost_per_pallet", "price_per_pallet", "carrier_cost"),
        tentative=True,
    ),
    Column(
        "product",
        "text",
        "on a further row, the product whose cycle time that row gives",
        aliases=("product_name", "product_type", "part_type", "variant"),
        tentative=True,
    ),
    Column(
        "batch",
        "count",
        "the number of that product started in a row; 1 if empty. "
        "In a table with no products, it is read as `parts_per_cycle`",
        aliases=("batch_size", "lot_size", "parts_per_batch"),
        tentative=True,
    ),
    Column(
        "changeover",
        "time",
        "the time that a machine needs to change to another product",
        aliases=("changeover_time", "setup_time"),
        tentative=True,
    ),
)
