"""A multilevel force-directed layout whose steps cost O(N + E). Points are complex numbers."""

from collections import deque
from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy import fft, sparse
from scipy.sparse.csgraph import connected_components

from sbm_engine.layout.discs import as_columns, in_rings, separate, sunflowers

# Components past this many, and the tiniest, are drawn as plain discs.
FORCED_COMPONENTS = 60
COARSEST = 30
SPACED_LIMIT = 6000
EXACT_LIMIT = 400


def force_layout(edges: np.ndarray, n_nodes: int) -> np.ndarray:
    """Positions of shape (N, 2) within [-1, 1]."""
    return deque(improving_layouts(edges, n_nodes), maxlen=1)[0][1]


def improving_layouts(edges: np.ndarray, n_nodes: int) -> Iterator[tuple[float, np.ndarray]]:
    """The share of the work done and the positions so far, after each short step."""
    if n_nodes == 0:
        yield 1.0, np.zeros((0, 2), np.float32)
        return
    links = edges[edges[:, 0] != edges[:, 1]]
    graph = sparse.csr_array((np.ones(len(links)), (links[:, 0], links[:, 1])), shape=(n_nodes, n_nodes))
    graph = graph + graph.T
    graph.data[:] = 1
    found = connected_components(graph, directed=False)[1]
    components = np.argsort(np.argsort(-np.bincount(found), kind="stable"))[found]
    sizes = np.bincount(components)
    # The largest component is the one that people look at, so the others get less room for each node.
    scales = np.where(sizes > sizes[0] / 2, 1.0, 0.45)
    radii = scales * np.sqrt(sizes)
    centres = in_rings(radii + 0.25)
    points = centres[components] + scales[components] * sunflowers(components, np.diff(graph.indptr))
    random = np.random.default_rng(0)
    forced = np.flatnonzero(sizes[:FORCED_COMPONENTS] > 3)
    done, total = 0.0, sizes[forced].sum() + 1
    for component in forced:
        nodes = np.flatnonzero(components == component)
        for share, placed in _multilevel(graph[nodes][:, nodes], random):
            points[nodes] = centres[component] + radii[component] * _into_unit_disc(placed)
            yield (done + share * len(nodes)) / total, as_columns(points)
        done += len(nodes)
    if n_nodes <= SPACED_LIMIT:
        points = separate(points, np.full(n_nodes, 0.42 if n_nodes < 500 else 0.33), rounds=25)
    yield 1.0, as_columns(points)


def _into_unit_disc(points: np.ndarray) -> np.ndarray:
    """Make the most of a disc: lay the long axis level, widen the short one, and draw in stragglers."""
    points = points - points.mean()
    points = points * np.exp(-0.5j * np.angle((points**2).sum()))
    points = points.real + 1j * points.imag * min(points.real.std() / (points.imag.std() + 1e-12), 4) ** 0.6
    distances = np.abs(points) / (np.quantile(np.abs(points), 0.9) or 1.0)
    drawn_in = np.where(distances > 1, 1 + 0.35 * np.tanh((distances - 1) / 0.45), distances)
    return np.exp(1j * np.angle(points)) * drawn_in / (drawn_in.max() or 1.0)


def _multilevel(graph: sparse.csr_array, random: np.random.Generator) -> Iterator[tuple[float, np.ndarray]]:
    """Lay out ever finer versions of a connected graph, each from the one before, so that nothing stays folded."""
    levels = [(graph, graph.sum(axis=1) + 1.0, np.arange(graph.shape[0]))]
    parents = []
    while levels[-1][0].shape[0] > COARSEST:
        fine, masses, owners = levels[-1]
        parent = _clusters(fine, masses, random)
        members = sparse.csr_array((np.ones(len(parent)), (np.arange(len(parent)), parent)))
        coarse = (members.T @ fine @ members).tocsr()
        coarse = coarse - sparse.diags_array(coarse.diagonal())
        if coarse.shape[0] < 8:
            break
        parents.append(parent)
        levels.append((coarse, np.bincount(parent, masses), parent[owners]))
    points = np.zeros(levels[-1][0].shape[0], complex)
    for depth in reversed(range(len(levels))):
        level, masses, owners = levels[depth]
        jitter = max(np.abs(points).max(), 1.0) / np.sqrt(len(points))
        points = points + jitter * (random.normal(size=len(points)) + 1j * random.normal(size=len(points))) / 2
        steps = 60 if depth or len(points) < COARSEST else 120
        for step, moved in enumerate(_relax(level, masses, points, steps), 1):
            points = moved
            if step % 5 == 0 and (depth == 0 or step == steps):
                yield (0.2 / (1 + depth) if depth else 0.2 + 0.8 * step / steps), points[owners]
        if depth:
            points = points[parents[depth - 1]]


def _clusters(graph: sparse.csr_array, masses: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Join each node to its most tightly bound neighbour, which at least halves their number."""
    count = len(masses)
    bonds = graph.data / masses[graph.indices] * random.uniform(1, 1.5, graph.nnz)
    rows = np.repeat(np.arange(count), np.diff(graph.indptr))
    tightest = bonds == np.maximum.reduceat(bonds, graph.indptr[:-1])[rows]
    chosen = sparse.csr_array((bonds[tightest], (rows[tightest], graph.indices[tightest])), shape=graph.shape)
    return connected_components(chosen, directed=False)[1]


def _relax(graph: sparse.csr_array, masses: np.ndarray, points: np.ndarray, steps: int) -> Iterator[np.ndarray]:
    """Descend ForceAtlas2's energy (Jacomy and others 2014): edges are springs, and nodes push by their degrees."""
    stiffness, velocity = graph.sum(axis=1), np.zeros_like(points)
    # This strength makes the mean edge about one unit long at every level.
    charges = masses / masses.sum()
    for step in range(steps):
        pull = graph @ points.real + 1j * (graph @ points.imag) - stiffness * points
        velocity = 0.8 * velocity + 0.7 * (pull + charges * repulsion(points, masses)) / stiffness
        limit = 0.3 * points.std() * (1.02 - step / steps) ** 2
        velocity *= np.minimum(1, limit / (np.abs(velocity) + 1e-12))
        points = points + velocity
        yield points


def repulsion(points: np.ndarray, masses: np.ndarray) -> np.ndarray:
    """For each point, the sum over the others of mass / distance, directed away from them."""
    if len(points) <= EXACT_LIMIT:
        return _exact(points, masses)
    return _on_mesh(points, masses, cells=96 if len(points) < 1000 else 192)


def _exact(points: np.ndarray, masses: np.ndarray) -> np.ndarray:
    points = (points - points.mean()).astype(np.complex64)
    across, up = (axis[:, None] - axis for axis in (points.real.copy(), points.imag.copy()))
    weights = masses.astype(np.float32) / (across**2 + up**2 + np.float32(1e-6))
    return np.einsum("ij,ij->i", across, weights) + 1j * np.einsum("ij,ij->i", up, weights)


def _on_mesh(points: np.ndarray, masses: np.ndarray, cells: int) -> np.ndarray:
    """The particle-mesh method: spread the masses over a grid, convolve by FFT, and read the field back."""
    spacing = max(np.ptp(points.real), np.ptp(points.imag), 1e-9) / (cells - 1.001)
    right, column = np.modf((points.real - points.real.min()) / spacing)
    above, row = np.modf((points.imag - points.imag.min()) / spacing)
    side = 2 * cells
    corners = (row * side + column).astype(np.intp) + np.array([[0], [1], [side], [side + 1]])
    shares = np.stack([(1 - right) * (1 - above), right * (1 - above), (1 - right) * above, right * above])
    density = np.bincount(corners.ravel(), (shares * masses).ravel(), side * side).astype(np.float32)
    field = fft.ifft2(fft.fft2(density.reshape(side, side)) * _kernel(side)).ravel()
    return (field[corners] * shares).sum(axis=0) / spacing


@cache
def _kernel(side: int) -> np.ndarray:
    steps = fft.fftfreq(side, 1 / side)
    offsets = steps + 1j * steps[:, None]
    return fft.fft2(offsets / np.maximum(np.abs(offsets) ** 2, 1)).astype(np.complex64)
