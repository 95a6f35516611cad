"""The fixed set of two-regime models that the omnibus statistic averages over.

Each line spreads `count` models over ranges of the fields of `Alternatives`. In the
first block the mean switches, in the second the variance, and in the third both.
"""

import numpy as np

from ..._switching.alternatives import HEAVY, Alternatives, spread

# The ranges follow what a sample can reveal. A brief regime can be detected only if it
# is rare and far from the other, while a long one can be even if it differs little.
# Models with heavy-tailed errors keep one outlier from outweighing all other dates.
# fmt: off
ALTERNATIVES = Alternatives(*np.hstack([
    #     count  gap        ratio       share         persistence
    spread(16, (1.6, 3.0), (1.0, 1.0), (0.05, 0.30), (0.00, 0.50)),
    spread(16, (1.3, 3.0), (1.0, 1.0), (0.15, 0.50), (0.50, 0.95)),
    spread( 8, (0.2, 2.4), (1.0, 1.0), (0.20, 0.50), (0.96, 1.00)),
    spread( 8, (1.4, 3.8), (1.0, 1.0), (0.15, 0.50), (0.50, 1.00), HEAVY),

    spread( 8, (0.0, 0.0), (1.6, 2.8), (0.05, 0.35), (0.00, 0.60)),
    spread( 8, (0.0, 0.0), (1.6, 2.8), (0.15, 0.70), (0.60, 0.95)),
    spread( 8, (0.0, 0.0), (1.1, 2.6), (0.20, 0.70), (0.95, 1.00)),
    spread( 8, (0.0, 0.0), (1.4, 4.0), (0.10, 0.70), (0.80, 1.00), HEAVY),

    spread(16, (1.0, 2.3), (1.4, 2.5), (0.05, 0.30), (0.00, 0.60)),
    spread(16, (0.6, 2.0), (1.3, 2.6), (0.15, 0.70), (0.60, 1.00)),
    spread( 8, (0.6, 2.4), (1.3, 3.0), (0.10, 0.60), (0.40, 1.00), HEAVY),
]))
# fmt: on
