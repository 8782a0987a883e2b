"""What a result comes to, in the sentences that the commands, pages and pictures open with."""

from peco_bridge.protocols import protocol_named
from peco_bridge.records.plan import PlanRecord
from peco_bridge.records.run import RunRecord
from peco_bridge.scenario.units import span_text

Record = RunRecord | PlanRecord


def protocol_label(name: str) -> str:
    """What was defined in a notebook or a script goes by its own name."""
    return protocol_named(name).label.removeprefix("__main__:")


def answer(record: Record) -> str:
    s, site = record.scenario, record.deployment.site
    aim = f"{s.target_coverage_pct:g} % of {site.ground_name}"
    covered = "covered" if s.level == 1 else f"covered {s.level} times over"
    if isinstance(record, PlanRecord):
        drawn = ", on batteries drawn at random" if site.batteries_drawn else ""
        return (
            f"The plan keeps {aim} {covered} for {span_text(record.lifetime, s.period_s)}{drawn}."
        )
    is_plan = s.traits.reads("plan")
    who = "The saved plan" if is_plan else protocol_label(s.protocol)
    lifetime = record.lifetime_at_target
    if not record.periods:
        return f"{who} ran for no period."
    span = span_text(lifetime, s.period_s)
    if lifetime == len(record.periods):
        return f"{who} keeps {aim} {covered} for {'at least ' if record.stopped else ''}{span}."
    reached_pct = record.coverage_at_level_pct[lifetime]
    miss = (
        f"Period {lifetime + 1} is the first that misses, with {int(100 * reached_pct) / 100:g} %"
    )
    if reached_pct >= s.target_coverage_pct:
        miss = f"In period {lifetime + 1} the {s.connectivity} nodes are not connected"
    if is_plan and lifetime + 1 == len(record.periods) and not record.periods[-1].active:
        miss = f"Period {lifetime + 1} is the first that misses, as nobody has a shift in it"
    if later := record.periods_held - lifetime:
        miss += f", and {later} later {'ones hold' if later > 1 else 'one holds'}"
    return f"{who} keeps {aim} {covered} for {span}. {miss}."


def blind_spell(record: Record) -> str:
    """Empty where no period holds."""
    watch, site = record.watch, record.deployment.site
    if watch.periods == 0:
        return ""
    if watch.blindest_point is None:
        return "No point in range of a node is ever unwatched in that time."
    span = span_text(watch.longest_blind_periods, record.scenario.period_s)
    place = site.point_text(watch.ground, watch.blindest_point)
    return f"The longest blind spell in that time is {span}, at {place}."
