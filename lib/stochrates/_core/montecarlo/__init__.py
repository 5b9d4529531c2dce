"""What every simulation shares: random streams, Sobol' points, blocks of paths, and estimates."""

from ._blocks import block_sizes, map_blocks, one_blas_thread, stream
from ._bridge import Bridge
from ._estimate import Estimate, Tally
from ._sampler import MAX_PATHS, Sampler
