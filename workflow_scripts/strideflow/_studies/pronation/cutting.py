"""Cut a recording into windows of each of the study's lengths."""

from strideflow._prepare.cut import Cut, CutRequest
from strideflow._prepare.windows import Windowing, cut_windows
from strideflow._studies.pronation.settings import PronationWindows
from strideflow._studies.pronation.views import further_windows


def cut_three_lengths(request: CutRequest, settings: PronationWindows) -> Cut:
    further = {view: Windowing(*lengths) for view, lengths in further_windows(settings).items()}
    return cut_windows(request, settings, further)
