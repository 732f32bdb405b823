"""What igraph's bliss is asked, in a child process."""

import itertools
from typing import Any, NamedTuple

import numpy as np

from lexicode.base.arrays import Array
from lexicode.base.child import Send

_ENTRIES_AT_ONCE = 2**16


class Graph(NamedTuple):
    """Its vertices are the points, and then the *blocks*, each of which is joined to a set of points."""

    point_colours: Array
    families: list[Array]  # each is [block, place]: the points of a block. Each family has its own colour
    splitting: str  # bliss's name for the rule that picks a cell to split


def _in_igraph(graph: Graph) -> tuple[Any, list[int]]:
    import igraph

    colours, parts = graph.point_colours.tolist(), []
    for blocks in graph.families:
        step = _ENTRIES_AT_ONCE // (blocks.shape[1] + 1) + 1
        parts += [(len(colours) + at, blocks[at : at + step]) for at in range(0, len(blocks), step)]
        colours += [max(colours) + 1] * len(blocks)

    def edges(first: int, blocks: Array) -> Any:
        vertices = np.repeat(first + np.arange(len(blocks)), blocks.shape[1])
        return zip(blocks.ravel().tolist(), vertices.tolist(), strict=True)

    made = igraph.Graph(n=len(colours))
    made.add_edges(
        itertools.chain.from_iterable(itertools.starmap(edges, parts))
    )  # a list takes far more memory
    return made, colours


def automorphisms(send: Send, graph: Graph) -> None:
    """Send generators of the group, as permutations of the points."""
    made, colours = _in_igraph(graph)
    points = len(graph.point_colours)
    send([np.array(it[:points]) for it in made.automorphism_group(sh=graph.splitting, color=colours)])


def isomorphisms(send: Send, source: Graph, target: Graph) -> None:
    """Send a list with one isomorphism, as a map of the points; or an empty list."""
    (first, its_colours), (second, colours) = _in_igraph(source), _in_igraph(target)
    exists, images, _ = first.isomorphic_bliss(
        second, return_mapping_12=True, sh1=source.splitting, color1=its_colours, color2=colours
    )
    send([np.array(images[: len(source.point_colours)])] if exists else [])
