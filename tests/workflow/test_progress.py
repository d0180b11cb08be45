from pathlib import Path

import pytest

from meltemi.workflow.progress import Progress, Run, SearchProgress, Stage, Watcher


def test_a_stage_is_done_by_its_own_result_whatever_the_others_have(tmp_path):
    (tmp_path / "farm.json").write_text('{"key": "now"}')
    (tmp_path / "report.html").write_text("<!-- before -->")
    stages = [
        Stage("Noise", Path("noise.json"), "now"),
        Stage("Farm", Path("farm.json"), "now"),
        Stage("Report", Path("report.html"), "now"),
    ]
    progress = Watcher(tmp_path, Run(stages)).progress()
    assert progress.stages == {"Noise": False, "Farm": True, "Report": False}
    assert progress.current == "Noise"


@pytest.mark.parametrize(
    ("designs", "current"),
    [((0, 0), "Search"), ((0, 5), "Rival"), ((1, 10), "Search"), ((10, 5), "Rival")],
)
def test_a_search_under_way_is_shown_before_one_that_waits(designs, current):
    searches = {
        name: SearchProgress(done, 0, 10, "power", 1.0, 1.0, None)
        for name, done in zip(("Search", "Rival"), designs, strict=True)
    }
    stages = {"Baseline flow": True, "Search": False, "Results": False, "Rival": False}
    assert Progress(stages, searches).current == current
