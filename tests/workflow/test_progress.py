from pathlib import Path

from meltemi.workflow.progress import Run, Stage, Watcher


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
