"""The three window lengths of the pronation study."""

from strideflow._studies.pronation.settings import PronationWindows

CNN_VIEW = "cnn"
RECOMMENDED_VIEW = "recommended"


def further_windows(settings: PronationWindows) -> dict[str, tuple[float, float]]:
    """Length and hop, by view."""
    return {
        CNN_VIEW: (settings["cnn_window_s"], settings["cnn_hop_s"]),
        RECOMMENDED_VIEW: (settings["recommended_window_s"], settings["recommended_hop_s"]),
    }
