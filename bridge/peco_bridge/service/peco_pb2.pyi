from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
PROTOCOL_VERSION_1: ProtocolVersion
PROTOCOL_VERSION_UNSPECIFIED: ProtocolVersion

class Cooperation(_message.Message):
    __slots__ = ["failure_rate", "others", "sweep", "sweeps", "time_s", "window"]
    FAILURE_RATE_FIELD_NUMBER: _ClassVar[int]
    OTHERS_FIELD_NUMBER: _ClassVar[int]
    SWEEPS_FIELD_NUMBER: _ClassVar[int]
    SWEEP_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    failure_rate: float
    others: _containers.RepeatedCompositeFieldContainer[Sensor]
    sweep: int
    sweeps: int
    time_s: float
    window: Rectangle
    def __init__(self, others: _Optional[_Iterable[_Union[Sensor, _Mapping]]] = ..., window: _Optional[_Union[Rectangle, _Mapping]] = ..., sweep: _Optional[int] = ..., sweeps: _Optional[int] = ..., time_s: _Optional[float] = ..., failure_rate: _Optional[float] = ...) -> None: ...

class DecideRequest(_message.Message):
    __slots__ = ["cooperation", "field", "grid_step", "ground", "params", "period", "radio_range", "scheduler", "seed", "sensors", "settings", "sink", "subregion"]
    COOPERATION_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    GRID_STEP_FIELD_NUMBER: _ClassVar[int]
    GROUND_FIELD_NUMBER: _ClassVar[int]
    PARAMS_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    RADIO_RANGE_FIELD_NUMBER: _ClassVar[int]
    SCHEDULER_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SENSORS_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    SINK_FIELD_NUMBER: _ClassVar[int]
    SUBREGION_FIELD_NUMBER: _ClassVar[int]
    cooperation: Cooperation
    field: Rectangle
    grid_step: float
    ground: Ground
    params: str
    period: int
    radio_range: float
    scheduler: str
    seed: int
    sensors: _containers.RepeatedCompositeFieldContainer[Sensor]
    settings: Settings
    sink: Point
    subregion: Rectangle
    def __init__(self, scheduler: _Optional[str] = ..., sensors: _Optional[_Iterable[_Union[Sensor, _Mapping]]] = ..., field: _Optional[_Union[Rectangle, _Mapping]] = ..., subregion: _Optional[_Union[Rectangle, _Mapping]] = ..., settings: _Optional[_Union[Settings, _Mapping]] = ..., cooperation: _Optional[_Union[Cooperation, _Mapping]] = ..., sink: _Optional[_Union[Point, _Mapping]] = ..., radio_range: _Optional[float] = ..., ground: _Optional[_Union[Ground, _Mapping]] = ..., seed: _Optional[int] = ..., period: _Optional[int] = ..., params: _Optional[str] = ..., grid_step: _Optional[float] = ...) -> None: ...

class Delivery(_message.Message):
    __slots__ = ["data", "receivers", "sender"]
    DATA_FIELD_NUMBER: _ClassVar[int]
    RECEIVERS_FIELD_NUMBER: _ClassVar[int]
    SENDER_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    receivers: _containers.RepeatedScalarFieldContainer[int]
    sender: int
    def __init__(self, sender: _Optional[int] = ..., data: _Optional[bytes] = ..., receivers: _Optional[_Iterable[int]] = ...) -> None: ...

class Error(_message.Message):
    __slots__ = ["code", "message"]
    class Code(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = []
    BUSY: Error.Code
    CODE_FIELD_NUMBER: _ClassVar[int]
    CODE_UNSPECIFIED: Error.Code
    INVALID_ARGUMENT: Error.Code
    MALFORMED: Error.Code
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    SCHEDULER_FAILED: Error.Code
    STILL_WORKING: Error.Code
    UNKNOWN_SCHEDULER: Error.Code
    UNSUPPORTED_VERSION: Error.Code
    WORKER_LOST: Error.Code
    code: Error.Code
    message: str
    def __init__(self, code: _Optional[_Union[Error.Code, str]] = ..., message: _Optional[str] = ...) -> None: ...

class Ground(_message.Message):
    __slots__ = ["grid_step", "outline", "runs", "targets"]
    GRID_STEP_FIELD_NUMBER: _ClassVar[int]
    OUTLINE_FIELD_NUMBER: _ClassVar[int]
    RUNS_FIELD_NUMBER: _ClassVar[int]
    TARGETS_FIELD_NUMBER: _ClassVar[int]
    grid_step: float
    outline: _containers.RepeatedCompositeFieldContainer[Polygon]
    runs: _containers.RepeatedScalarFieldContainer[int]
    targets: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, outline: _Optional[_Iterable[_Union[Polygon, _Mapping]]] = ..., grid_step: _Optional[float] = ..., runs: _Optional[_Iterable[int]] = ..., targets: _Optional[_Iterable[float]] = ...) -> None: ...

class Period(_message.Message):
    __slots__ = ["active"]
    ACTIVE_FIELD_NUMBER: _ClassVar[int]
    active: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, active: _Optional[_Iterable[int]] = ...) -> None: ...

class Ping(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class Plan(_message.Message):
    __slots__ = ["periods", "stopped"]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    STOPPED_FIELD_NUMBER: _ClassVar[int]
    periods: _containers.RepeatedCompositeFieldContainer[Period]
    stopped: bool
    def __init__(self, periods: _Optional[_Iterable[_Union[Period, _Mapping]]] = ..., stopped: bool = ...) -> None: ...

class PlanRequest(_message.Message):
    __slots__ = ["earlier", "failure_rate", "field", "grid_step", "ground", "heard", "idle_j", "past", "radio_range", "roll_call_j", "sensors", "settings", "shift_j", "sink"]
    EARLIER_FIELD_NUMBER: _ClassVar[int]
    FAILURE_RATE_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    GRID_STEP_FIELD_NUMBER: _ClassVar[int]
    GROUND_FIELD_NUMBER: _ClassVar[int]
    HEARD_FIELD_NUMBER: _ClassVar[int]
    IDLE_J_FIELD_NUMBER: _ClassVar[int]
    PAST_FIELD_NUMBER: _ClassVar[int]
    RADIO_RANGE_FIELD_NUMBER: _ClassVar[int]
    ROLL_CALL_J_FIELD_NUMBER: _ClassVar[int]
    SENSORS_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    SHIFT_J_FIELD_NUMBER: _ClassVar[int]
    SINK_FIELD_NUMBER: _ClassVar[int]
    earlier: _containers.RepeatedCompositeFieldContainer[Period]
    failure_rate: float
    field: Rectangle
    grid_step: float
    ground: Ground
    heard: Sensor
    idle_j: float
    past: _containers.RepeatedCompositeFieldContainer[Period]
    radio_range: float
    roll_call_j: float
    sensors: _containers.RepeatedCompositeFieldContainer[Sensor]
    settings: Settings
    shift_j: float
    sink: Point
    def __init__(self, sensors: _Optional[_Iterable[_Union[Sensor, _Mapping]]] = ..., field: _Optional[_Union[Rectangle, _Mapping]] = ..., sink: _Optional[_Union[Point, _Mapping]] = ..., radio_range: _Optional[float] = ..., grid_step: _Optional[float] = ..., settings: _Optional[_Union[Settings, _Mapping]] = ..., shift_j: _Optional[float] = ..., idle_j: _Optional[float] = ..., roll_call_j: _Optional[float] = ..., earlier: _Optional[_Iterable[_Union[Period, _Mapping]]] = ..., ground: _Optional[_Union[Ground, _Mapping]] = ..., past: _Optional[_Iterable[_Union[Period, _Mapping]]] = ..., failure_rate: _Optional[float] = ..., heard: _Optional[_Union[Sensor, _Mapping]] = ...) -> None: ...

class Point(_message.Message):
    __slots__ = ["x", "y"]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    x: float
    y: float
    def __init__(self, x: _Optional[float] = ..., y: _Optional[float] = ...) -> None: ...

class Polygon(_message.Message):
    __slots__ = ["rings"]
    RINGS_FIELD_NUMBER: _ClassVar[int]
    rings: _containers.RepeatedCompositeFieldContainer[Ring]
    def __init__(self, rings: _Optional[_Iterable[_Union[Ring, _Mapping]]] = ...) -> None: ...

class Pong(_message.Message):
    __slots__ = ["package_version"]
    PACKAGE_VERSION_FIELD_NUMBER: _ClassVar[int]
    package_version: str
    def __init__(self, package_version: _Optional[str] = ...) -> None: ...

class ProgramAction(_message.Message):
    __slots__ = ["lines", "node", "sendings", "senses", "wake_ns"]
    LINES_FIELD_NUMBER: _ClassVar[int]
    NODE_FIELD_NUMBER: _ClassVar[int]
    SENDINGS_FIELD_NUMBER: _ClassVar[int]
    SENSES_FIELD_NUMBER: _ClassVar[int]
    WAKE_NS_FIELD_NUMBER: _ClassVar[int]
    lines: _containers.RepeatedScalarFieldContainer[str]
    node: int
    sendings: _containers.RepeatedCompositeFieldContainer[Sending]
    senses: bool
    wake_ns: int
    def __init__(self, node: _Optional[int] = ..., sendings: _Optional[_Iterable[_Union[Sending, _Mapping]]] = ..., wake_ns: _Optional[int] = ..., senses: bool = ..., lines: _Optional[_Iterable[str]] = ...) -> None: ...

class ProgramActions(_message.Message):
    __slots__ = ["actions"]
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    actions: _containers.RepeatedCompositeFieldContainer[ProgramAction]
    def __init__(self, actions: _Optional[_Iterable[_Union[ProgramAction, _Mapping]]] = ...) -> None: ...

class ProgramEvents(_message.Message):
    __slots__ = ["deliveries", "energies_nj", "kind", "nodes", "now_ns", "period", "start"]
    class Kind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = []
    DELIVERIES_FIELD_NUMBER: _ClassVar[int]
    ENERGIES_NJ_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    NOW_NS_FIELD_NUMBER: _ClassVar[int]
    PACKETS: ProgramEvents.Kind
    PERIOD: ProgramEvents.Kind
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    TIMERS: ProgramEvents.Kind
    deliveries: _containers.RepeatedCompositeFieldContainer[Delivery]
    energies_nj: _containers.RepeatedScalarFieldContainer[int]
    kind: ProgramEvents.Kind
    nodes: _containers.RepeatedScalarFieldContainer[int]
    now_ns: int
    period: int
    start: ProgramStart
    def __init__(self, start: _Optional[_Union[ProgramStart, _Mapping]] = ..., kind: _Optional[_Union[ProgramEvents.Kind, str]] = ..., period: _Optional[int] = ..., now_ns: _Optional[int] = ..., nodes: _Optional[_Iterable[int]] = ..., energies_nj: _Optional[_Iterable[int]] = ..., deliveries: _Optional[_Iterable[_Union[Delivery, _Mapping]]] = ...) -> None: ...

class ProgramRequest(_message.Message):
    __slots__ = ["end", "more", "piece", "program", "run", "solve_limit_s"]
    END_FIELD_NUMBER: _ClassVar[int]
    MORE_FIELD_NUMBER: _ClassVar[int]
    PIECE_FIELD_NUMBER: _ClassVar[int]
    PROGRAM_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    SOLVE_LIMIT_S_FIELD_NUMBER: _ClassVar[int]
    end: bool
    more: bool
    piece: bytes
    program: str
    run: int
    solve_limit_s: float
    def __init__(self, run: _Optional[int] = ..., piece: _Optional[bytes] = ..., more: bool = ..., program: _Optional[str] = ..., end: bool = ..., solve_limit_s: _Optional[float] = ...) -> None: ...

class ProgramSize(_message.Message):
    __slots__ = ["columns", "nonzeros", "rows"]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    NONZEROS_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    columns: int
    nonzeros: int
    rows: int
    def __init__(self, rows: _Optional[int] = ..., columns: _Optional[int] = ..., nonzeros: _Optional[int] = ...) -> None: ...

class ProgramStart(_message.Message):
    __slots__ = ["exchange_s", "field", "ground", "nodes", "parameters", "params", "seed", "sink"]
    class ParametersEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    EXCHANGE_S_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    GROUND_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    PARAMS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SINK_FIELD_NUMBER: _ClassVar[int]
    exchange_s: float
    field: Rectangle
    ground: Ground
    nodes: _containers.RepeatedCompositeFieldContainer[Sensor]
    parameters: _containers.ScalarMap[str, str]
    params: str
    seed: int
    sink: Point
    def __init__(self, nodes: _Optional[_Iterable[_Union[Sensor, _Mapping]]] = ..., seed: _Optional[int] = ..., parameters: _Optional[_Mapping[str, str]] = ..., params: _Optional[str] = ..., field: _Optional[_Union[Rectangle, _Mapping]] = ..., sink: _Optional[_Union[Point, _Mapping]] = ..., ground: _Optional[_Union[Ground, _Mapping]] = ..., exchange_s: _Optional[float] = ...) -> None: ...

class Rectangle(_message.Message):
    __slots__ = ["x_max", "x_min", "y_max", "y_min"]
    X_MAX_FIELD_NUMBER: _ClassVar[int]
    X_MIN_FIELD_NUMBER: _ClassVar[int]
    Y_MAX_FIELD_NUMBER: _ClassVar[int]
    Y_MIN_FIELD_NUMBER: _ClassVar[int]
    x_max: float
    x_min: float
    y_max: float
    y_min: float
    def __init__(self, x_min: _Optional[float] = ..., y_min: _Optional[float] = ..., x_max: _Optional[float] = ..., y_max: _Optional[float] = ...) -> None: ...

class Reply(_message.Message):
    __slots__ = ["actions", "error", "id", "plan", "pong", "schedule", "version"]
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    PONG_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    actions: ProgramActions
    error: Error
    id: int
    plan: Plan
    pong: Pong
    schedule: Schedule
    version: int
    def __init__(self, version: _Optional[int] = ..., id: _Optional[int] = ..., schedule: _Optional[_Union[Schedule, _Mapping]] = ..., pong: _Optional[_Union[Pong, _Mapping]] = ..., error: _Optional[_Union[Error, _Mapping]] = ..., plan: _Optional[_Union[Plan, _Mapping]] = ..., actions: _Optional[_Union[ProgramActions, _Mapping]] = ...) -> None: ...

class Request(_message.Message):
    __slots__ = ["decide", "id", "ping", "plan", "program", "version"]
    DECIDE_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    PING_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    PROGRAM_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    decide: DecideRequest
    id: int
    ping: Ping
    plan: PlanRequest
    program: ProgramRequest
    version: int
    def __init__(self, version: _Optional[int] = ..., id: _Optional[int] = ..., decide: _Optional[_Union[DecideRequest, _Mapping]] = ..., ping: _Optional[_Union[Ping, _Mapping]] = ..., plan: _Optional[_Union[PlanRequest, _Mapping]] = ..., program: _Optional[_Union[ProgramRequest, _Mapping]] = ...) -> None: ...

class Ring(_message.Message):
    __slots__ = ["places"]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    places: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, places: _Optional[_Iterable[float]] = ...) -> None: ...

class Schedule(_message.Message):
    __slots__ = ["bound", "gap", "modelled_solve_time", "objective", "proven_optimal", "reusable", "size", "solve_time", "states", "stopped_by_slot"]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    MODELLED_SOLVE_TIME_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    PROVEN_OPTIMAL_FIELD_NUMBER: _ClassVar[int]
    REUSABLE_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    SOLVE_TIME_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    STOPPED_BY_SLOT_FIELD_NUMBER: _ClassVar[int]
    bound: float
    gap: float
    modelled_solve_time: float
    objective: float
    proven_optimal: bool
    reusable: bool
    size: ProgramSize
    solve_time: float
    states: _containers.RepeatedCompositeFieldContainer[SensorState]
    stopped_by_slot: bool
    def __init__(self, states: _Optional[_Iterable[_Union[SensorState, _Mapping]]] = ..., objective: _Optional[float] = ..., proven_optimal: bool = ..., size: _Optional[_Union[ProgramSize, _Mapping]] = ..., solve_time: _Optional[float] = ..., modelled_solve_time: _Optional[float] = ..., reusable: bool = ..., stopped_by_slot: bool = ..., bound: _Optional[float] = ..., gap: _Optional[float] = ...) -> None: ...

class Sending(_message.Message):
    __slots__ = ["columns", "data", "range", "rows", "spread_s", "to"]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    RANGE_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    SPREAD_S_FIELD_NUMBER: _ClassVar[int]
    TO_FIELD_NUMBER: _ClassVar[int]
    columns: int
    data: bytes
    range: float
    rows: int
    spread_s: float
    to: int
    def __init__(self, data: _Optional[bytes] = ..., to: _Optional[int] = ..., range: _Optional[float] = ..., columns: _Optional[int] = ..., rows: _Optional[int] = ..., spread_s: _Optional[float] = ...) -> None: ...

class Sensor(_message.Message):
    __slots__ = ["alive", "energy", "heard", "id", "log_price", "range", "x", "y"]
    ALIVE_FIELD_NUMBER: _ClassVar[int]
    ENERGY_FIELD_NUMBER: _ClassVar[int]
    HEARD_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    LOG_PRICE_FIELD_NUMBER: _ClassVar[int]
    RANGE_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    alive: bool
    energy: float
    heard: _containers.RepeatedScalarFieldContainer[int]
    id: int
    log_price: float
    range: float
    x: float
    y: float
    def __init__(self, id: _Optional[int] = ..., x: _Optional[float] = ..., y: _Optional[float] = ..., range: _Optional[float] = ..., energy: _Optional[float] = ..., alive: bool = ..., log_price: _Optional[float] = ..., heard: _Optional[_Iterable[int]] = ...) -> None: ...

class SensorState(_message.Message):
    __slots__ = ["active_periods", "id", "log_price"]
    ACTIVE_PERIODS_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    LOG_PRICE_FIELD_NUMBER: _ClassVar[int]
    active_periods: int
    id: int
    log_price: float
    def __init__(self, id: _Optional[int] = ..., active_periods: _Optional[int] = ..., log_price: _Optional[float] = ...) -> None: ...

class Settings(_message.Message):
    __slots__ = ["active_period_j", "alpha", "arc_border", "battery_j", "beta", "expect_failures", "horizon", "level", "longest_solve_j", "member_j", "primary_points", "sleep_period_j", "solve_limit_s", "solve_w", "target_coverage_pct", "threshold_j", "weighting", "zones"]
    ACTIVE_PERIOD_J_FIELD_NUMBER: _ClassVar[int]
    ALPHA_FIELD_NUMBER: _ClassVar[int]
    ARC_BORDER_FIELD_NUMBER: _ClassVar[int]
    BATTERY_J_FIELD_NUMBER: _ClassVar[int]
    BETA_FIELD_NUMBER: _ClassVar[int]
    EXPECT_FAILURES_FIELD_NUMBER: _ClassVar[int]
    HORIZON_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    LONGEST_SOLVE_J_FIELD_NUMBER: _ClassVar[int]
    MEMBER_J_FIELD_NUMBER: _ClassVar[int]
    PRIMARY_POINTS_FIELD_NUMBER: _ClassVar[int]
    SLEEP_PERIOD_J_FIELD_NUMBER: _ClassVar[int]
    SOLVE_LIMIT_S_FIELD_NUMBER: _ClassVar[int]
    SOLVE_W_FIELD_NUMBER: _ClassVar[int]
    TARGET_COVERAGE_PCT_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_J_FIELD_NUMBER: _ClassVar[int]
    WEIGHTING_FIELD_NUMBER: _ClassVar[int]
    ZONES_FIELD_NUMBER: _ClassVar[int]
    active_period_j: float
    alpha: float
    arc_border: str
    battery_j: float
    beta: float
    expect_failures: float
    horizon: int
    level: int
    longest_solve_j: float
    member_j: float
    primary_points: int
    sleep_period_j: float
    solve_limit_s: float
    solve_w: float
    target_coverage_pct: float
    threshold_j: float
    weighting: str
    zones: _containers.RepeatedCompositeFieldContainer[Zone]
    def __init__(self, level: _Optional[int] = ..., alpha: _Optional[float] = ..., beta: _Optional[float] = ..., zones: _Optional[_Iterable[_Union[Zone, _Mapping]]] = ..., arc_border: _Optional[str] = ..., weighting: _Optional[str] = ..., primary_points: _Optional[int] = ..., target_coverage_pct: _Optional[float] = ..., horizon: _Optional[int] = ..., threshold_j: _Optional[float] = ..., active_period_j: _Optional[float] = ..., sleep_period_j: _Optional[float] = ..., solve_limit_s: _Optional[float] = ..., battery_j: _Optional[float] = ..., member_j: _Optional[float] = ..., solve_w: _Optional[float] = ..., longest_solve_j: _Optional[float] = ..., expect_failures: _Optional[float] = ...) -> None: ...

class Zone(_message.Message):
    __slots__ = ["alpha", "area", "beta"]
    ALPHA_FIELD_NUMBER: _ClassVar[int]
    AREA_FIELD_NUMBER: _ClassVar[int]
    BETA_FIELD_NUMBER: _ClassVar[int]
    alpha: float
    area: Rectangle
    beta: float
    def __init__(self, area: _Optional[_Union[Rectangle, _Mapping]] = ..., alpha: _Optional[float] = ..., beta: _Optional[float] = ...) -> None: ...

class ProtocolVersion(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
