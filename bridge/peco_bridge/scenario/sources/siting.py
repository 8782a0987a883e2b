"""From a scenario's files to its nodes, its field and its site, all in the same metres."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from peco_bridge import defaults
from peco_bridge.errors import InputError
from peco_bridge.geometry.field import SAME_SIDE_M, Rectangle
from peco_bridge.geometry.outline import Outline
from peco_bridge.parameters.radio import AT_NODE
from peco_bridge.parameters.site import REACH
from peco_bridge.readers.deployment_file import NodeTable, digest_of, read_node_table, read_targets
from peco_bridge.readers.links_file import digest_of_links
from peco_bridge.readers.outline_file import read_outline
from peco_bridge.readers.plane import Plane
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.scenario.site import Site
from peco_bridge.scenario.sources.placement import generated_positions
from peco_bridge.scenario.sources.recorded import recorded_in


def lay_out(s: Scenario) -> tuple[NodeTable, Rectangle, Site]:
    table, recorded = None, None
    if s.deployment is not None:
        table, recorded = _nodes_in(Path(s.deployment), s), recorded_in(Path(s.deployment))
    if table and recorded:  # its other keys are no columns of the user's
        table = replace(table, unused_columns=())
    if table and s.start_energy == "left":
        if (left_j := recorded.energy_left_j if recorded else None) is None:
            raise InputError(f"--start-energy left needs a run record, and {s.deployment} is none")
        table = replace(table, energy_j=left_j)
    site = recorded.site if recorded else Site(table.plane if table else Plane())
    if table and site.sink and s.sink in (AT_NODE + site.sink[0], "centre" if s.links else ""):
        table = _with_node(table, *site.sink)
    if table and s.nodes not in (Scenario.nodes, len(table.ids)):
        cause = f"{s.deployment} has {len(table.ids)} nodes"
        warnings.warn(f"nodes = {s.nodes} is ignored: {cause}", stacklevel=2)
    if s.outline == REACH:
        site = replace(site, outline=None, is_reach=True)
    elif s.outline is not None:
        shape, plane = read_outline(Path(s.outline), site.plane if table else None, s.projection)
        polygons = Outline.of_shape(shape).as_lists()
        site = replace(site, plane=plane, outline=polygons, is_reach=False)
    if s.targets is not None:
        points = read_targets(Path(s.targets), site.plane)
        places = zip(points.ids, *points.positions.T.tolist(), strict=True)
        site = replace(site, targets=list(places))

    outline = Outline(site.outline) if site.outline else None
    stored = Rectangle(*recorded.field_bounds_m) if recorded else None
    # Otherwise only its nodes are wanted.
    goes_on = bool(recorded and recorded.site.is_shaped) or s.start_energy == "left"
    if stored and s.outline in (None, REACH) and _has_size(stored, s.field_m, or_none=goes_on):
        field = stored
    else:
        field = _field_of(s, table, outline)
    if table is None:
        positions = generated_positions(s, field, outline)
        table = NodeTable(tuple(map(str, range(s.nodes))), positions, None, None)
        is_projected = site.plane.system != site.plane.own_system
        table = replace(table, projection=site.plane.system if is_projected else None)
    return table, field, site


def digests_of(s: Scenario) -> dict[str, str]:
    """By parameter. A campaign knows each of its files by this."""
    columns = {"deployment": s.columns}
    return {
        name: digest_of_links(Path(path))
        if name == "links"
        else digest_of(Path(path), columns.get(name))
        for name, path in s.files.items()
    }


def _nodes_in(path: Path, s: Scenario) -> NodeTable:
    return read_node_table(
        path, s.projection, battery_j=s.battery_j, voltage_v=s.voltage_v, columns=s.columns
    )


def _with_node(table: NodeTable, name: str, x: float, y: float) -> NodeTable:
    """A record lacks the node that its sink replaced, which is to be replaced again."""
    energy_j, ranges_m = (
        None if column is None else np.append(column, column[-1])
        for column in (table.energy_j, table.ranges_m)
    )
    ids, positions = (*table.ids, name), np.vstack([table.positions, (x, y)])
    return replace(table, ids=ids, positions=positions, energy_j=energy_j, ranges_m=ranges_m)


def _has_size(area: Rectangle, size_m: tuple[float, float] | None, or_none: bool = True) -> bool:
    """A record's scenario has the size of its field, and must give that field again."""
    return or_none if size_m is None else size_m == (area.width, area.height)


def _field_of(s: Scenario, table: NodeTable | None, outline: Outline | None) -> Rectangle:
    corners = np.reshape(outline.box.corners if outline else (), (-1, 2))
    places = np.vstack([corners, table.positions]) if table else corners
    if len(places) and _has_size(box := Rectangle.around(places), s.field_m):
        return box
    field = Rectangle(0.0, 0.0, *(s.field_m or defaults.FIELD_M))
    size = f"{field.width:g} x {field.height:g} m field"
    if (np.abs(corners - corners.clip(0, (field.x_max, field.y_max))) > SAME_SIDE_M).any():
        raise InputError(f"{s.outline} reaches beyond the {size}; leave --field out")
    if table and not (inside := field.contains(table.positions)).all():
        outside = int(inside.argmin())
        x, y = table.positions[outside]
        raise InputError(
            f"{s.deployment}: node {table.ids[outside]!r} at ({x:g}, {y:g}) is outside the "
            f"{size}; leave --field out to fit it to the nodes"
        )
    return field
