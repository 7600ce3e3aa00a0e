"""Take a recording's medians, and how much its strides scatter about them."""

import numpy as np

from strideflow._core.types import Array
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.measure import Need
from strideflow._gait.measures.summary import FEWEST_STRIDES, legs_of
from strideflow._prepare.cut import Cut, CutRequest
from strideflow._studies.measured import facts
from strideflow._studies.measured.medians import Trial, cut_if_needed, plain_cut, worn_streams
from strideflow._studies.measured.settings import MedianSettings

#: The kind of fact that holds a site's variance from stride to stride.
SCATTER = "scatter:"
_MOST_CORRELATION = 0.9
#: Variability is itself taken over many strides, so its scatter says nothing of how many it needs.
_OF_ONE_STRIDE = [name for name, each in MEASURES.items() if Need.FINE_TIMING not in each.needs]


def long_run_variance(values: Array) -> float:
    """That of independent strides whose mean would vary as much.

    A stride resembles the last, so it adds less than a new one would. That is taken as a first-order
    autoregression.
    """
    centred = values - values.mean()
    if not (total := centred @ centred):
        return 0
    correlation = np.clip(centred[1:] @ centred[:-1] / total, 0, _MOST_CORRELATION)
    return float(total / (len(values) - 1) * (1 + correlation) / (1 - correlation))


def _cut(request: CutRequest, settings: MedianSettings) -> Cut:
    streams, trial = worn_streams(request.recording, settings), Trial.of(request, settings)
    noted = trial.noted()
    for site, rows in trial.rows.items():
        legs = legs_of(rows)
        for measure in _OF_ONE_STRIDE:
            series = (leg.values.get(measure, np.zeros(0)) for leg in legs)
            if variances := [
                long_run_variance(each) for each in series if len(each) >= FEWEST_STRIDES
            ]:
                noted[facts.at_site(measure, site, SCATTER)] = float(np.mean(variances))
    return plain_cut(streams, trial.spans, noted)


def cut_medians(request: CutRequest, settings: MedianSettings) -> Cut:
    return cut_if_needed(lambda: _cut(request, settings), settings)
