"""The part of objective space that no known plan dominates, as zones {F > corner}.

After Klamroth, Lacour and Vanderpooten's local bounds.
"""

import numpy as np

from fmclp_worker.model.arrays import Floats, Mask


def split(corners: Floats, point: Floats) -> Floats:
    """The corners once `point` is known too. No zone that results lies inside another."""
    holds_point = (corners < point).all(axis=1)
    parents, parts = corners[holds_point], [corners[~holds_point]]
    for k, value in enumerate(point):
        children = parents.copy()
        children[:, k] = value
        children = np.unique(children, axis=0)
        # Only a zone that starts at the same value in this component can contain a child.
        rivals = np.vstack([children, parts[0][parts[0][:, k] == value]])
        parts.append(children[~_inside_another(children, rivals)])
    return np.vstack(parts)


def _inside_another(zones: Floats, rivals: Floats) -> Mask:
    """Each zone is itself among the rivals."""
    return np.array([(rivals <= zone).all(axis=1).sum() > 1 for zone in zones], dtype=bool)
