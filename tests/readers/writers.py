"""Nodes and outlines in each format, written by the format's usual library where there is one."""

import csv
import io
import json
import zipfile

import openpyxl
import pyproj
import shapefile
import shapely

UTM = 32632


def zipped(**members):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return saved.getvalue()


def as_csv(nodes, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows([("id", "x", "y"), *nodes])
    return text.getvalue()


def as_workbook(nodes, header=("id", "x", "y")):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [header, *nodes]:
        sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def feature(shape, **properties):
    return {"type": "Feature", "properties": properties, "geometry": shape}


def collection(features, system=None):
    crs = {"crs": {"type": "name", "properties": {"name": f"EPSG:{system}"}}} if system else {}
    return {"type": "FeatureCollection", "features": features} | crs


def as_geojson(nodes, system=UTM):
    points = [feature({"type": "Point", "coordinates": [x, y]}, id=name) for name, x, y in nodes]
    return json.dumps(collection(points, system))


def shapefile_parts(fields, records, system=UTM):
    """Each record is a shape in the form of GeoJSON, and its values."""
    files = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files) as writer:
        for field in fields:
            writer.field(*field)
        for shape, values in records:
            writer.shape(shape)
            writer.record(*values)
    parts = {f"site_{suffix}": file.getvalue() for suffix, file in files.items()}
    return parts | {"site_prj": pyproj.CRS(system).to_wkt("WKT1_ESRI").encode()}


def as_shapefile(nodes):
    records = [({"type": "Point", "coordinates": [x, y]}, [name]) for name, x, y in nodes]
    return zipped(**shapefile_parts([("id", "C", 30)], records))


def in_degrees(points):
    convert = pyproj.Transformer.from_crs(UTM, 4326, always_xy=True).transform
    return list(zip(*convert(*map(list, zip(*points, strict=True))), strict=True))


def kml(placemarks):
    start = '<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>'
    return f"{start}{placemarks}</Folder></Document></kml>"


def as_kml(nodes):
    places = in_degrees([node[1:] for node in nodes])
    return kml(
        "\n".join(
            f"<Placemark><name>{name}</name><Point><coordinates>{lon!r},{lat!r},0</coordinates>"
            "</Point></Placemark>"
            for (name, _, _), (lon, lat) in zip(nodes, places, strict=True)
        )
    )


def _lines(template, start="", end=""):
    def write(nodes):
        rows = (template.format(k=k, name=n, x=x, y=y) for k, (n, x, y) in enumerate(nodes))
        return start + "\n".join(rows) + end

    return write


# Each takes rows of id, x and y, in metres of UTM.
NAMED_NODES = {
    "csv": as_csv,
    "quoted tsv": lambda nodes: as_csv(nodes, delimiter="\t", quoting=csv.QUOTE_ALL),
    "one cell": _lines('{name},"POINT ({x} {y})"', "Logger,geometry\n"),
    "xlsx": as_workbook,
    "json": lambda nodes: json.dumps([{"id": name, "x": x, "y": y} for name, x, y in nodes]),
    "deep json": lambda nodes: json.dumps(
        {
            "result": [
                {"ids": {"device_id": n}, "at": {"user": {"x": x, "y": y}}} for n, x, y in nodes
            ]
        }
    ),
    "geojson": as_geojson,
    "kml": as_kml,
    "kmz": lambda nodes: zipped(doc_kml=as_kml(nodes)),
    "shapefile": as_shapefile,
}
NUMBERED_NODES = {
    "wkt": _lines("POINT ({x} {y})", f"SRID={UTM};"),
    "ini": _lines("*.h[{k}].mobility.initialX = {x}m\n*.h[{k}].mobility.initialY = {y}m"),
    "ns-2": _lines("$node_({k}) set X_ {x}\n$node_({k}) set Y_ {y}"),
    "ns-3": _lines("now=+0ns node={k} pos={x}:{y}:0 vel=0:0:0"),
    "netanim": _lines('<node id="{k}" locX="{x}" locY="{y}"/>', "<anim>", "</anim>"),
    "cooja": _lines(
        '<mote><interface_config><pos x="{x}" y="{y}"/></interface_config></mote>',
        "<simconf><simulation>",
        "</simulation></simconf>",
    ),
    "cooja positions": _lines("{k} 0.0 {x} {y}"),
    "tsplib": _lines("{k} {x} {y}", "NODE_COORD_SECTION\n"),
}
NODES = NAMED_NODES | NUMBERED_NODES


def _kml_ring(side, ring):
    tuples = " ".join(f"{lon!r},{lat!r},0" for lon, lat in in_degrees(ring.coords))
    return f"<{side}><LinearRing><coordinates>\n{tuples}\n</coordinates></LinearRing></{side}>"


def kml_outline(shape):
    polygons = "".join(
        f"<Polygon>{_kml_ring('outerBoundaryIs', polygon.exterior)}"
        + "".join(_kml_ring("innerBoundaryIs", hole) for hole in polygon.interiors)
        + "</Polygon>"
        for polygon in shapely.get_parts(shape)
    )
    return kml(f"<Placemark><MultiGeometry>{polygons}</MultiGeometry></Placemark>")


def outline_parts(shape):
    return shapefile_parts([("name", "C", 9)], [(shape.__geo_interface__, ["site"])])


# Each takes a Shapely shape, in metres of UTM.
OUTLINES = {
    "geojson": lambda shape: json.dumps(collection([feature(shape.__geo_interface__)], UTM)),
    "kml": kml_outline,
    "kmz": lambda shape: zipped(doc_kml=kml_outline(shape)),
    "shapefile": lambda shape: zipped(**outline_parts(shape)),
    "wkt": lambda shape: f"SRID={UTM};{shape.wkt}",
}


def saved(folder, content, name="file"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name
