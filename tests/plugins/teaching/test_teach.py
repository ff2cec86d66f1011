"""Teaching from end to end, on a script that no recogniser knows."""

import json
import shutil

import cv2
import numpy as np
import pytest

from glyphline import InputError, Pipeline
from glyphline_plugins.teaching import teach

# Each Hebrew letter is drawn as a Latin one, which PP-OCR tells apart and must learn to rename.
SHAPES = {"א": "X", "ב": "O", "ג": "T", "ד": "E"}


def drawn(text):
    shapes = "".join(SHAPES.get(letter, letter) for letter in reversed(text))
    picture = np.full((48, 24 * len(text) + 8), 225, np.uint8)
    return cv2.putText(picture, shapes, (4, 37), cv2.FONT_HERSHEY_SIMPLEX, 1.2, 30, 2)


def texts(count):
    every = ["".join("אבגד"[digit] for digit in digits) for digits in np.ndindex(4, 4, 4)]
    return list(np.random.default_rng(0).permutation(every)[:count])


def write_set(folder, labels, pictures=None):
    folder.mkdir(exist_ok=True)
    for index, pixels in enumerate(pictures or map(drawn, labels)):
        cv2.imwrite(str(folder / f"{index}.png"), pixels)
    rows = (f"{index}.png\t{text}\n" for index, text in enumerate(labels))
    (folder / "labels.tsv").write_text("file\ttext\n" + "".join(rows), "utf-8")
    return folder


@pytest.fixture(scope="module")
def lesson(tmp_path_factory):
    """Teach once, with one wrong label, and then move the two files."""
    folder, told = tmp_path_factory.mktemp("lesson"), []
    labels = texts(16)
    write_set(folder / "set", ["דדד", *labels[1:]], list(map(drawn, labels)))
    report = teach(folder / "set", folder / "new.toml", progress=lambda _, done: told.append(done))
    (folder / "moved").mkdir()
    for file in report.recipe, report.model:
        shutil.move(file, folder / "moved")
    return report, folder / "moved" / "new.toml", told


def test_the_moved_recipe_reads_new_texts_in_reading_order(lesson, cli, tmp_path):
    unseen = texts(24)[16:]
    done = cli("read", write_set(tmp_path, unseen), "--recipe", lesson[1], "--format=jsonl", "-j1")
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert [result["text"] for result in results] == unseen
    characters = results[0]["readings"][0]["characters"]
    assert "".join(character["text"] for character in characters) == unseen[0]
    assert characters[0]["quad"][0][0] > characters[-1]["quad"][0][0]


def test_the_recipe_reads_the_same_on_dask(lesson):
    distributed = pytest.importorskip("distributed")
    unseen, pipeline = texts(18)[16:], Pipeline(lesson[1])
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, **local
    ) as cluster:
        results = pipeline.read_many(
            map(drawn, unseen), executor="dask", scheduler=cluster.scheduler_address
        )
        assert [result.text for result in results] == unseen


def on_a_wall(text, seed):
    wall = np.full((130, 260), 225, np.uint8)
    left, top = np.random.default_rng(seed).integers((4, 4), (170, 30))
    line = drawn(text)
    wall[top : top + len(line), left : left + line.shape[1]] = line
    return wall


@pytest.mark.slow
def test_a_base_finds_the_lines_of_whole_pictures(tmp_path):
    # X and O look the same upside down, so nothing could tell which way up they alone are.
    labels = [text for text in texts(30) if set(text) - set("אב")][:20]
    pictures = [on_a_wall(text, seed) for seed, text in enumerate(labels)]
    write_set(tmp_path / "set", labels[:16], pictures[:16])
    report = teach(tmp_path / "set", tmp_path / "new.toml", recipe="scene")
    assert report.held_out.exact > 0.8 > report.base.exact
    assert [Pipeline(report.recipe).read(pixels).text for pixels in pictures[16:]] == labels[16:]


@pytest.mark.slow
def test_a_base_that_is_no_worse_is_kept(tmp_path):
    labels = [str(number) for number in range(2345, 9000, 611)]
    write_set(tmp_path / "set", labels, [drawn(label[::-1]) for label in labels])
    report = teach(tmp_path / "set", tmp_path / "new.toml")
    assert report.model is None
    assert not (tmp_path / "new.taught").exists()
    assert Pipeline(report.recipe).read(drawn("8765")).text == "5678"


def test_the_report_sets_the_base_beside_it_and_finds_the_wrong_label(lesson):
    report, _, told = lesson
    assert report.held_out.exact > 0.8 > report.base.exact == 0
    assert [suspect.name for suspect in report.suspects] == ["0.png"]
    assert "0.png" in str(report)
    assert told == sorted(told)
    assert len(set(told)) > 5


def test_what_it_was_not_taught_is_never_sure(lesson):
    noise = np.random.default_rng(0).integers(256, size=(48, 80), dtype=np.uint8)
    blank = np.full((48, 80), 225, np.uint8)
    pipeline = Pipeline(lesson[1])
    for pixels in blank, noise, *map(drawn, ["אQג", "Fבג", "אבK", "745"]):
        assert all(reading.confidence < 0.9 for reading in pipeline.read(pixels).readings)


def test_an_interrupted_run_leaves_the_old_files(tmp_path):
    old = {tmp_path / "new.toml": b"old recipe", tmp_path / "new.taught": b"old model"}
    for file, content in old.items():
        file.write_bytes(content)

    def interrupt(_stage, done):
        if done > 0.05:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        teach(write_set(tmp_path / "set", texts(10)), tmp_path / "new.toml", progress=interrupt)
    assert {file: file.read_bytes() for file in tmp_path.iterdir() if file.is_file()} == old


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("", "too few labels: 9"),
        ("gone.png\tאב", r"gone\.png: this labelled picture is missing"),
        ("labels.tsv\tאב", r"labels\.tsv: "),
        ("0.png\t" + "אב" * 40, r"0\.png: its label of 80 characters is too long"),
    ],
)
def test_labels_that_cannot_teach_are_refused(tmp_path, row, message):
    with (write_set(tmp_path, texts(9)) / "labels.tsv").open("a", encoding="utf-8") as table:
        table.write(row)
    with pytest.raises(InputError, match=message):
        teach(tmp_path, tmp_path / "new.toml")
    assert not list(tmp_path.glob("new.*"))
