"""The columns of a line table, with the other names that the field has for them."""

from evaluators.model.stops import FAILURE_TIMES
from studies.formats.lines.flow_columns import FLOW_COLUMNS
from studies.formats.tables import Column


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


COLUMNS = (
    Column(
        "station",
        "text",
        "the station's name",
        required=True,
        aliases=_names(
            "station_name workstation work_center work_centre op op_name operation operation_name "
            "stage process process_step step name machine_name machine "
            "equipment equipment_name asset"
        ),
    ),
    Column(
        "machine_type",
        "text",
        "a name common to stations with the same machine",
        aliases=_names("machine_model equipment_type type"),
    ),
    Column(
        "machines",
        "count",
        "identical parallel machines; 1 if empty",
        aliases=_names(
            "parallel_machines parallel qty quantity machine_count machine_qty number_of_machines "
            "number_of_parallel_machines no_of_machines num_machines n_machines"
        ),
    ),
    Column(
        "cycle_time",
        "time",
        "the time that one machine takes for one part, or for one load",
        required=True,
        may_be_empty=True,
        aliases=_names(
            "ct cycle processing_time process_time machine_cycle_time operation_time time_per_part"
        ),
        rates=_names(
            "rate production_rate processing_rate speed capacity throughput output "
            "rated_speed design_speed machine_speed max_speed running_speed nameplate_speed "
            "rated_capacity run_rate parts pieces pcs units jobs"
        ),
        of_items=True,
        varies=True,
    ),
    Column(
        "cycle_cv",
        "number",
        "standard deviation of the cycle time over its mean; 0 if empty",
        aliases=_names("cv cycle_time_cv ct_cv"),
    ),
    Column(
        "parts_per_cycle",
        "count",
        "the parts that one machine processes together; 1 if empty",
        aliases=_names(
            "cavities number_of_cavities load_size parts_per_load pieces_per_cycle units_per_cycle"
        ),
        tentative=True,
    ),
    Column(
        "cause",
        "text",
        "the name of this row's cause of stop",
        aliases=_names("stop_cause cause_of_stop failure_mode failure_cause stop_reason reason"),
    ),
    Column(
        "mtbf",
        "time",
        "mean processing time between operation-dependent failures; never fails if empty",
        aliases=_names(
            "mttf mean_time_between_failures mean_time_between_failure mean_time_to_failure "
            "mtbs mean_time_between_stops"
        ),
        rates=_names("failure_rate failures breakdowns"),
        varies=True,
        unlimited=True,
    ),
    Column(
        "mtbf_parts",
        "number",
        "mean parts between stops, in place of `mtbf`",
        aliases=_names(
            "parts_between_stops parts_between_failures cycles_between_failures mcbf "
            "mean_cycles_between_failures tool_life_parts"
        ),
        tentative=True,
    ),
    Column(
        "mttr",
        "time",
        "mean time to repair such a failure",
        aliases=_names("mean_time_to_repair repair_time mdt mean_down_time"),
        rates=_names("repair_rate repairs"),
        varies=True,
    ),
    Column(
        "availability",
        "fraction",
        "mtbf / (mtbf + mttr) of one machine, in place of `mtbf`",
        aliases=_names("machine_availability technical_availability avail uptime"),
    ),
    Column(
        "time_mtbf",
        "time",
        "mean up time between time-dependent failures",
        aliases=_names("time_mttf time_dependent_mtbf"),
        rates=_names("time_failure_rate"),
        varies=True,
        unlimited=True,
    ),
    Column(
        "time_mttr",
        "time",
        "mean time to repair such a failure",
        aliases=_names("time_dependent_mttr"),
        rates=_names("time_repair_rate"),
        varies=True,
    ),
    Column(
        "observed_stops",
        "count",
        "the number of stops from which this row's times were estimated; exact if empty",
        aliases=_names("stops_observed observed_failures failures_observed"),
        tentative=True,
    ),
    Column(
        "crew",
        "text",
        "the crew of which each stop of this row needs one person",
        aliases=_names("crew_name repair_crew maintenance_crew"),
    ),
    Column(
        "crew_size",
        "count",
        "the people of that crew; stated on at least one of its rows",
        aliases=_names("people_in_crew"),
        tentative=True,
    ),
    Column(
        "crew_cost",
        "money",
        "the yearly cost of one person of that crew",
        yearly=True,
        tentative=True,
    ),
    Column(
        "scrap",
        "number",
        "the probability that a processed part is scrapped",
        aliases=_names("scrap_rate scrap_share reject_rate rejects"),
        tentative=True,
    ),
    Column(
        "rework",
        "number",
        "the probability that it is processed again, on the same machine",
        aliases=_names("rework_rate rework_share"),
        tentative=True,
    ),
    Column(
        "scrap_cost",
        "money",
        "the loss on one part that is scrapped at this station",
        aliases=_names("cost_of_scrap"),
        tentative=True,
    ),
    Column(
        "buffer",
        "count",
        "slots between this station and the one that it feeds, or `unlimited`; 0 if empty",
        aliases=_names(
            "buffer_size buffer_capacity buffers buffer_after buffer_size_after "
            "output_buffer downstream_buffer accumulation accumulation_capacity "
            "accumulation_after accumulator accumulator_capacity "
            "accumulation_table accum surge_capacity conveyor_capacity"
        ),
        of_items=True,
        unlimited=True,
    ),
    Column(
        "transit_time",
        "time",
        "the least time that a part spends in that buffer, if it is a conveyor",
        aliases=_names("conveyor_time travel_time transport_time"),
        tentative=True,
    ),
    *FLOW_COLUMNS,
    Column(
        "spares",
        "count",
        "cold standby machines of this station",
        aliases=_names("spare spare_machines standby standby_machines"),
    ),
    Column(
        "shared_spares",
        "count",
        "spares shared by all stations of this `machine_type`; the same in each of their rows",
    ),
    Column(
        "switch_time",
        "time",
        "the time that a swap with a spare takes; 0 if empty",
        aliases=_names("switchover_time swap_time"),
    ),
    Column(
        "machine_cost",
        "money",
        "the price of one machine or spare",
        aliases=_names("machine_price cost_per_machine price_per_machine"),
    ),
    Column(
        "buffer_cost",
        "money",
        "the price of one slot",
        aliases=_names("slot_cost cost_per_slot buffer_slot_cost"),
    ),
    Column(
        "upkeep",
        "money",
        "the yearly cost of one machine, in place of the study's",
        aliases=_names("upkeep_per_machine_year"),
        yearly=True,
    ),
    Column(
        "cycle_distribution",
        "text",
        "fixed, exponential, gamma, lognormal, weibull, uniform or triangular; "
        "if empty, fixed, or gamma with a cv",
        aliases=_names("cycle_time_distribution"),
    ),
    Column(
        "cycle_peak",
        "number",
        "where the mode of a triangular time lies in its range, from 0 to 1; 0.5 if empty",
    ),
    *(
        column
        for time in FAILURE_TIMES
        for column in (
            Column(f"{time}_distribution", "text", "likewise; exponential, or gamma with a cv"),
            Column(f"{time}_cv", "number", f"standard deviation of that time over `{time}`"),
            Column(f"{time}_peak", "number", "as `cycle_peak`"),
        )
    ),
)
