"""Read our exports with the real got10k, motmetrics, datumaro and pycocotools, in .venv-readers.

It also runs the got10k toolkit's OTB experiment on our adapter, and compares the two scores.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from environment import ROOT, install, program

FOLDER = ROOT / ".venv-readers"


def check(folder: Path) -> None:
    import csv

    import cv2
    import datumaro
    import motmetrics
    import numpy as np
    from got10k.experiments import ExperimentOTB

    from tracker import Got10kTracker, open_video
    from tracker.base.assets import DEMO_TRUTH, DEMO_VIDEO
    from tracker.cli.app import run
    from tracker.evaluation.scores import score
    from tracker.project.importing.truth import read_truth

    truth, saved = read_truth(DEMO_TRUTH), str(folder / "p.swarmtrack")
    run(
        [
            "track",
            str(DEMO_VIDEO),
            "--box",
            ",".join(map(str, truth[0])),
            "--name",
            "a<b",
            "--save",
            saved,
        ]
    )
    (folder / "cvat").mkdir()
    files = {name: folder / f"{name}.txt" for name in ("csv", "otb", "vot", "mot")}
    files["cvat"] = folder / "cvat" / "annotations.xml"
    for name, path in files.items():
        run(["export", saved, "--format", name, "--out", str(path)])
    rows = csv.DictReader(files["csv"].read_text().splitlines())
    boxes = np.array(
        [[float(row[key] or "nan") for key in ("x", "y", "width", "height")] for row in rows]
    )
    seen = np.flatnonzero(~np.isnan(boxes[:, 0]))
    assert len(seen) < len(boxes), "the check needs some lost frames"

    mot = motmetrics.io.loadtxt(str(files["mot"]), fmt="mot15-2D")
    np.testing.assert_allclose(mot[["X", "Y", "Width", "Height"]], boxes[seen], atol=1e-3)
    assert mot.index.get_level_values(0).tolist() == (seen + 1).tolist()
    print("motmetrics reads the same boxes")

    dataset = datumaro.Dataset.import_from(str(files["cvat"]), "cvat")
    shapes = {
        item.attributes["frame"]: each.get_bbox()
        for item in dataset
        for each in item.annotations
        if not each.attributes["outside"]
    }
    assert sorted(shapes) == seen.tolist()
    np.testing.assert_allclose([shapes[frame] for frame in seen], boxes[seen], atol=0.02)
    assert {each.attributes["name"] for item in dataset for each in item.annotations} == {"a<b"}
    print("datumaro reads the same boxes, and the target's name")

    images = [str(folder / f"{index:04}.png") for index in range(len(truth))]
    for path, frame in zip(images, open_video(DEMO_VIDEO), strict=True):
        cv2.imwrite(path, frame.image)

    class Demo(list):
        seq_names = ("demo",)

    # The constructor would download OTB, so the experiment is given the demo instead.
    experiment = ExperimentOTB.__new__(ExperimentOTB)
    experiment.dataset = Demo([(images, truth + np.array([1, 1, 0, 0]))])
    experiment.result_dir, experiment.report_dir = str(folder / "results"), str(folder / "reports")
    experiment.nbins_iou, experiment.nbins_ce = 21, 51
    experiment.plot_curves = lambda names: None
    adapter = Got10kTracker()
    experiment.run(adapter)
    record = folder / "results" / adapter.name / "demo.txt"
    ours = score(np.loadtxt(record, delimiter=",") - (1, 1, 0, 0), truth)
    theirs = experiment.report([adapter.name])[adapter.name]["overall"]
    np.testing.assert_allclose(
        [ours.auc, ours.precision], [theirs["success_score"], theirs["precision_score"]]
    )
    print(f"got10k runs the adapter; both give an AUC of {ours.auc:.6f}")

    # The toolkit counts a NaN row as a miss, where our protocol lets the last box stand.
    record.write_text(files["otb"].read_text())
    theirs = experiment.report([adapter.name])[adapter.name]["overall"]
    found = score(boxes[seen], truth[seen]).auc * len(seen) / len(boxes)
    np.testing.assert_allclose(found, theirs["success_score"], atol=1e-3)
    print("got10k reads the OTB export")


def check_dataset(folder: Path) -> None:
    """With outlines, which pycocotools must fill as our own masks are."""
    import numpy as np
    import PIL.Image
    from pycocotools.coco import COCO

    from tracker.base.assets import DEMO_VIDEO
    from tracker.cli.app import run

    flags = ["--box", "73,137,65,77", "--label", "face", "--preset", "precise", "--range", "0,8"]
    outputs = ["--dataset-out", str(folder / "set"), "--masks-out", str(folder / "masks")]
    assert run(["track", str(DEMO_VIDEO), *flags, *outputs, "--dataset-every", "4"]) == 0
    coco = COCO(folder / "set" / "annotations.json")
    assert [each["name"] for each in coco.cats.values()] == ["face"]
    assert [each["frame"] for each in coco.imgs.values()] == [0, 4, 8]
    for image in coco.imgs.values():
        size = PIL.Image.open(folder / "set" / image["file_name"]).size
        assert size == (image["width"], image["height"])
        (label,) = coco.imgToAnns[image["id"]]
        theirs = coco.annToMask(label) > 0
        ours = np.array(PIL.Image.open(folder / "masks" / f"{image['frame']:05}.png")) > 0
        assert (ours & theirs).sum() / (ours | theirs).sum() > 0.97
    train, val = (COCO(folder / "set" / f"{name}.json").imgs for name in ("train", "val"))
    assert val and sorted([*train, *val]) == sorted(coco.imgs)
    print("pycocotools reads the data set and its split, and fills the same masks")


if __name__ == "__main__":
    if sys.argv[1:]:
        check(Path(sys.argv[1]))
        check_dataset(Path(sys.argv[1]))
    else:
        # got10k imports six without declaring it.
        readers = "got10k", "six", "motmetrics", "datumaro", "pycocotools"
        install(FOLDER, *readers, "--editable", ".", pinned=False)
        with tempfile.TemporaryDirectory() as name:
            sys.exit(subprocess.call([program("python", FOLDER), __file__, name]))
