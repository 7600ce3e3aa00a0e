"""Compare the two groups: their mean strides by SPM, and their participants."""

from strideflow._core.files import write_json
from strideflow._evaluation.spm import SPM_COLUMNS, compare_strides, spm_rows
from strideflow._studies.analysis import Analysis
from strideflow._studies.experience.participants import participant_rows
from strideflow._studies.experience.settings import SpmSettings


def compare_groups(analysis: Analysis[SpmSettings]) -> None:
    tests = compare_strides(analysis.samples(), analysis.settings["alpha"])
    participants = participant_rows(analysis.index.recordings, analysis.facts)
    analysis.write_table("spm", spm_rows(tests), SPM_COLUMNS)
    analysis.write_table("participants", participants, ("measure", "test", "p"))
    write_json(analysis.outputs["groups"], tests)
