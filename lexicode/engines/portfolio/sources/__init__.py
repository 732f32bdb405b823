"""Where groups come from: a module for each source, behind the interface in source.py.

No table of good groups exists. Each source draws at random from a family.
"""

from lexicode.engines.portfolio.sources.blocks import Blocks
from lexicode.engines.portfolio.sources.gabidulin import Gabidulin
from lexicode.engines.portfolio.sources.general_linear import GeneralLinear
from lexicode.engines.portfolio.sources.matrices import Matrices
from lexicode.engines.portfolio.sources.normalising import Normalising
from lexicode.engines.portfolio.sources.relatives import Relatives
from lexicode.engines.portfolio.sources.source import Source
from lexicode.engines.portfolio.sources.twin_blocks import TwinBlocks

SOURCES: dict[str, Source] = {
    it.name: it() for it in (Blocks, Matrices, Gabidulin, TwinBlocks, GeneralLinear, Normalising, Relatives)
}
