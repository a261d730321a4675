"""Solves a load case of `mechtwin stress --calculix FOLDER` with gmsh and CalculiX.

    python3 calculix.py FOLDER [SCALE]

It needs `ccx`, and the Python packages gmsh, numpy and scipy. It writes part.inp and part.frd to
the folder, and prints the peak of both programs. SCALE is the size of the tetrahedra, as a
multiple of mechtwin's cells. Units are mm, N and MPa.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import gmsh
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# A sharper bend than this, in radians, is an edge of the part.
CREASE = 0.45
# gmsh and CalculiX number the last two nodes of a tetrahedron the other way round.
CALCULIX_ORDER = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]
MOST_SIZES = 300_000
TETRAHEDRON, TRIANGLE = 11, 9


def write_sizes(path: Path, table: Floats, scale: float) -> None:
    """The size of the tetrahedra on a grid, as gmsh's `Structured` field reads it."""
    extent = np.ptp(table[:, :3], axis=0)
    step = max(table[:, 6].min() / 2, (extent.prod() / MOST_SIZES) ** (1 / 3))
    origin, counts = table[:, :3].min(axis=0) - step, (extent / step).astype(np.int32) + 4
    places = origin + step * np.indices(counts.tolist()).reshape(3, -1).T
    # No point may get a size much above that of a smaller one near it.
    sizes = [
        scale * cell
        + 0.6
        * np.maximum(
            KDTree(table[table[:, 6] == cell, :3][::3]).query(places, eps=0.5)[0] - step, 0
        )
        for cell in np.unique(table[:, 6])
    ]
    path.write_bytes(
        b"".join(
            part.tobytes() for part in [origin, np.full(3, step), counts, np.min(sizes, axis=0)]
        )
    )


def make_mesh(folder: Path) -> tuple[Floats, Indices, Indices]:
    """The nodes, the ten-node tetrahedra, and the six-node triangles of the surface."""
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.merge(str(folder / "surface.stl"))
    gmsh.model.mesh.classifySurfaces(CREASE, True, True, CREASE)
    gmsh.model.mesh.createGeometry()
    faces = [tag for _, tag in gmsh.model.getEntities(2)]
    gmsh.model.geo.addVolume([gmsh.model.geo.addSurfaceLoop(faces)])
    gmsh.model.geo.synchronize()

    field = gmsh.model.mesh.field.add("Structured")
    gmsh.model.mesh.field.setString(field, "FileName", str(folder / "sizes.bin"))
    gmsh.model.mesh.field.setAsBackgroundMesh(field)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.MeshSizeFromPoints", 0)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(2)
    tags, places, _ = gmsh.model.mesh.getNodes()
    number = np.zeros(int(tags.max()) + 1, dtype=np.int64)
    number[tags] = np.arange(len(tags))
    solids = number[gmsh.model.mesh.getElementsByType(TETRAHEDRON)[1]].reshape(-1, 10)
    skin = number[gmsh.model.mesh.getElementsByType(TRIANGLE)[1]].reshape(-1, 6)
    gmsh.finalize()
    nodes = places.reshape(-1, 3)
    straighten_folded(nodes, solids)
    return nodes, solids[:, CALCULIX_ORDER], skin


def straighten_folded(nodes: Floats, solids: Indices) -> None:
    """A side that bulges far, against a flat element's height, would turn that inside out."""
    sides = [(0, 1), (1, 2), (2, 0), (0, 3), (2, 3), (1, 3)]
    corners = nodes[solids[:, :4]]
    spans = corners[:, 1:] - corners[:, :1]
    faces = [np.cross(spans[:, a], spans[:, b]) for a, b in [(0, 1), (1, 2), (2, 0)]]
    largest = np.linalg.norm([*faces, faces[0] + faces[1] + faces[2]], axis=2).max(axis=0)
    height = np.abs(np.linalg.det(spans)) / largest
    for index, (a, b) in enumerate(sides):
        middles = (corners[:, a] + corners[:, b]) / 2
        bulges = np.linalg.norm(nodes[solids[:, 4 + index]] - middles, axis=1) > 0.2 * height
        nodes[solids[bulges, 4 + index]] = middles[bulges]


def locate(nodes: Floats, skin: Indices, points: Floats) -> tuple[Indices, Floats]:
    """For each point, the six nodes of the nearest triangle, and their shape functions there."""
    near = KDTree(nodes[skin[:, :3]].mean(axis=1)).query(points, k=12)[1]
    a, b, c = (nodes[skin[near, corner]] for corner in range(3))
    point, normal = points[:, None], np.cross(b - a, c - a)
    sides = [(b, c), (c, a), (a, b)]
    shares = np.clip(
        [(np.cross(q - point, r - point) * normal).sum(axis=2) for q, r in sides], 0, None
    )
    shares /= shares.sum(axis=0)
    foot = shares[0, ..., None] * a + shares[1, ..., None] * b + shares[2, ..., None] * c
    best, rows = np.linalg.norm(foot - point, axis=2).argmin(axis=1), np.arange(len(points))
    u, v, w = shares[:, rows, best]
    weights = [u * (2 * u - 1), v * (2 * v - 1), w * (2 * w - 1), 4 * u * v, 4 * v * w, 4 * w * u]
    return skin[near[rows, best]], np.transpose(weights)


def with_inertia(
    nodes: Floats, solids: Indices, forces: Floats, density: float, spin: Floats
) -> Floats:
    """Adds the centrifugal forces, and meets what is left over by a rigid acceleration."""
    volumes = np.abs(np.linalg.det(nodes[solids[:, 1:4]] - nodes[solids[:, :1]])) / 6
    shares = np.zeros(len(nodes))
    np.add.at(shares, solids, volumes[:, None] * np.array([-0.05] * 4 + [0.2] * 6))
    levers = nodes - shares @ nodes / shares.sum()
    forces = forces - density * shares[:, None] * np.cross(spin, np.cross(spin, levers))
    second = (shares[:, None] * levers).T @ levers
    turn = np.linalg.solve(
        np.trace(second) * np.eye(3) - second, np.cross(levers, forces).sum(axis=0)
    )
    balanced: Floats = forces - shares[:, None] * (
        forces.sum(axis=0) / shares.sum() + np.cross(turn, levers)
    )
    return balanced


def pins(nodes: Floats, candidates: Indices) -> list[tuple[int, int]]:
    """Six nodes and axes that just stop the rigid motions."""
    levers = (nodes[candidates] - nodes.mean(axis=0)) / np.ptp(nodes, axis=0).max()
    works = np.concatenate(
        [np.hstack([np.tile(axis, (len(levers), 1)), np.cross(levers, axis)]) for axis in np.eye(3)]
    )
    chosen = []
    for _ in range(6):
        best = int(np.linalg.norm(works, axis=1).argmax())
        chosen.append((int(candidates[best % len(levers)]), best // len(levers)))
        stopped = works[best] / np.linalg.norm(works[best])
        works -= np.outer(works @ stopped, stopped)
    return chosen


def write_deck(
    path: Path, nodes: Floats, solids: Indices, forces: Floats, elastic: tuple[float, float]
) -> None:
    used = np.unique(solids)
    lines = [
        "*NODE, NSET=NALL",
        *(f"{n + 1}, " + ", ".join(f"{x:.9g}" for x in nodes[n]) for n in used),
    ]
    lines.append("*ELEMENT, TYPE=C3D10, ELSET=EALL")
    lines += [f"{index + 1}, " + ", ".join(map(str, own + 1)) for index, own in enumerate(solids)]
    lines += ["*MATERIAL, NAME=PART", "*ELASTIC", f"{elastic[0]}, {elastic[1]}"]
    lines += ["*SOLID SECTION, ELSET=EALL, MATERIAL=PART", "*STEP", "*STATIC", "*BOUNDARY"]
    lines += [f"{node + 1}, {axis + 1}, {axis + 1}" for node, axis in pins(nodes, used)]
    lines += [
        "*CLOAD",
        *(f"{n + 1}, {axis + 1}, {forces[n, axis]:.9e}" for n in used for axis in range(3)),
    ]
    path.write_text("\n".join([*lines, "*NODE FILE", "U", "*EL FILE", "S", "*END STEP", ""]))


def read_von_mises(path: Path, count: int) -> Floats:
    stress = np.zeros((count, 6))
    block = path.read_text().split(" -4  STRESS")[1].split("\n -3")[0]
    for line in block.splitlines():
        if line.startswith(" -1"):
            stress[int(line[3:13]) - 1] = [float(line[13 + 12 * i : 25 + 12 * i]) for i in range(6)]
    normal = stress[:, :3] - np.roll(stress[:, :3], 1, axis=1)
    values: Floats = np.sqrt((normal**2).sum(axis=1) / 2 + 3 * (stress[:, 3:] ** 2).sum(axis=1))
    return values


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    folder, scale = Path(sys.argv[1]), float(sys.argv[2]) if len(sys.argv) > 2 else 0.7
    case = json.loads((folder / "case.json").read_text())
    table = np.loadtxt(folder / "loads.csv", delimiter=",", skiprows=1)
    write_sizes(folder / "sizes.bin", table, scale)
    began = time.perf_counter()
    nodes, solids, skin = make_mesh(folder)
    meshed = time.perf_counter()
    spin = np.array(case["spin_rad_per_s"])
    around, weights = locate(nodes, skin, table[:, :3])
    forces = np.zeros_like(nodes)
    np.add.at(forces, around, weights[..., None] * table[:, None, 3:6])
    forces = with_inertia(nodes, solids, forces, case["density_t_per_mm3"], spin)
    write_deck(folder / "part.inp", nodes, solids, forces, (case["modulus_mpa"], case["poisson"]))
    written = time.perf_counter()
    threads = {"OMP_NUM_THREADS": str(os.cpu_count())}
    solver = subprocess.run(
        ["ccx", "part"],
        check=False,
        cwd=folder,
        env=threads | os.environ,
        capture_output=True,
        text=True,
    )
    if "Job finished" not in solver.stdout:
        sys.exit(f"CalculiX failed:\n{solver.stdout[-2000:]}")
    solved = time.perf_counter()

    # At the same points, and so without the same sharp corners and load patches.
    stress = (read_von_mises(folder / "part.frd", len(nodes))[around] * weights).sum(
        axis=1
    ) * table[:, 7]
    result = {
        "calculix_mpa": round(stress.max(), 3),
        "mechtwin_mpa": round((table[:, 8] * table[:, 7]).max(), 3),
        "place_mm": table[stress.argmax(), :3].round(1).tolist(),
        "unknowns": 3 * len(nodes),
        "meshing_s": round(meshed - began, 2),
        "solving_s": round(solved - written, 2),
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
