"""A period's record from the observer's signals, which observer/Observer.ned describes."""

from collections.abc import Mapping, Sequence

from peco_bridge.records.run import ACCOUNTS, PeriodRecord

Signals = Mapping[str, Sequence[float]]  # the values of each signal in one period


def period_record(period: int, signals: Signals, ids: Sequence[str]) -> PeriodRecord:
    def nodes(name: str) -> list[str]:
        return [ids[int(k)] for k in signals[name]]

    record = PeriodRecord(
        period=period,
        coverage_pct=signals["coverage"][0],
        active_pct=signals["activeRatio"][0],
        alive=int(signals["aliveNodes"][0]),
        active=nodes("activeNode"),
        energy_j={account: signals[f"{account}Energy"][0] for account in ACCOUNTS},
        living_connected=bool(signals["livingConnected"][0]),
        active_connected=bool(signals["activeConnected"][0]),
        handover_coverage_pct=signals.get("handoverCoverage", [None])[0],
        leaders=nodes("leaderNode") if "leaderNode" in signals else None,
    )
    if "deliveredCoverage" not in signals:
        return record
    relays = (*ids, None)  # the sink comes after the nodes
    return record.with_deliveries(
        nodes("deliveredNode"),
        [relays[int(k)] for k in signals["firstHop"]],
        signals["deliveredCoverage"][0],
        signals["readingHops"],
        signals["readingDelay"],
    )
