"""Walking and standing within a treadmill trial."""

import numpy as np
import pytest

from parts import PAPER
from strideflow._gait.activity.gaits import activity
from strideflow._prepare.cut import Unusable
from strideflow._prepare.windows import cut_windows
from support import as_recording, cut_request, mixed_trial

SETTINGS = PAPER["style"] | {"trim_s": 0, "window_s": 4, "hop_s": 1, "rate_hz": 100}


@pytest.mark.parametrize("site", ["right_foot", "right_shank", "sacrum", "right_wrist"])
def test_both_are_found_from_any_site(site):
    found = activity(as_recording({site: mixed_trial(site)[:3]}, 100))
    np.testing.assert_allclose(found["standing"], [(0, 6)], atol=1)
    (walk,) = (span for span in found["walking"] if span[1] - span[0] > 1.5)
    np.testing.assert_allclose(walk, (18, 28), atol=1.2)


def test_running_only_leaves_them_out_of_the_windows():
    values = mixed_trial("right_foot")
    request = cut_request(as_recording({"right_foot": values}, 100), overground=False)
    assert len(cut_windows(request, SETTINGS).views[""].start_s) == 37
    view = cut_windows(request, SETTINGS | {"running_only": True}).views[""]
    assert len(view.start_s) >= 12
    assert np.all((view.start_s >= 28) | ((view.start_s >= 6) & (view.end_s <= 18)))
    walk = cut_request(as_recording({"right_foot": values[:, 1800:2800]}, 100), overground=False)
    with pytest.raises(Unusable, match="no window of running"):
        cut_windows(walk, SETTINGS | {"running_only": True})
