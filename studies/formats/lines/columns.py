"""The columns of a line table, with the other names that the field has for them."""

from evaluators.model.stops import FAILURE_TIMES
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
        "the time that one machine takes for one part",
        required=True,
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
        "buffer",
        "count",
        "slots between this station and the next, or `unlimited`; 0 if empty",
        aliases=_names(
            "buffer_size buffer_capacity buffers buffer_after buffer_size_after "
            "output_buffer downstream_buffer accumulation accumulation_capacity "
            "accumulation_after accumulator accumulator_capacity"
        ),
        of_items=True,
        unlimited=True,
    ),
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
