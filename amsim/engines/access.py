"""The years that children have access to treatment, in the growth model.

Access is for life, and changes nothing in a child who needs no treatment. So it is not followed in each child, which
would part lives that are otherwise the same. The share who have it is the coverage.
"""

import numpy as np

from amsim.labels import Array, Care
from amsim.model.parameters import Model


def mean_coverage(model: Model) -> Array:
    """By slot of the calendar, and treatment."""
    constants, periods = model.constants[0], model.calendar[model.calendar["slot"] >= 0]
    start, end, edges = constants.scale_up_start, constants.scale_up_end, np.append(0, periods["end"])
    # The years so far, each by how far along the scale-up was.
    during = np.clip(edges - start, 0, end - start)
    scaled_up = np.diff(during**2 / (2 * (end - start) or 1) + np.maximum(edges - end, 0))
    lengths, found = np.bincount(periods["slot"], np.diff(edges)), []
    for care in Care:
        ramp, running = constants.programmes[care].coverage, periods["scaling_up"] >> care & 1
        along = np.bincount(periods["slot"], scaled_up * running) / lengths
        found.append(ramp.baseline + (ramp.target - ramp.baseline) * along)
    return np.transpose(found)
