"""Teaching, from a folder of labels to a recipe."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from glyphline import Array, InputError, Label, RecipeError
from glyphline_plugins.basics.calibrate import calibrate_confidence
from glyphline_plugins.common.cache import write_whole
from glyphline_plugins.common.ctc import beam_search
from glyphline_plugins.common.order import Order, as_written
from glyphline_plugins.taught.model import SUFFIX, Model, encode_model
from glyphline_plugins.teaching import review
from glyphline_plugins.teaching.finding import Finder, finder_of
from glyphline_plugins.teaching.folds import folds_of
from glyphline_plugins.teaching.labelled import checked_labels, require_enough
from glyphline_plugins.teaching.lessons import Fitter, views_of
from glyphline_plugins.teaching.lines import fits, gather, require_room, untaught_reading
from glyphline_plugins.teaching.looks import Line, Viewer, stretch_for
from glyphline_plugins.teaching.matching import Found
from glyphline_plugins.teaching.patterns import shared_pattern
from glyphline_plugins.teaching.plan import Plan, recipe_text
from glyphline_plugins.teaching.report import Answer, Outcome, Report, Score
from glyphline_plugins.teaching.search import best_looks, best_order, quick_model
from glyphline_plugins.teaching.validation import Examiner
from glyphline_plugins.teaching.work import Work

_BASE_FOR_LINES = "word"


def teach(
    folder: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    recipe: str | os.PathLike[str] | None = None,
    seed: int = 0,
    plugins: Iterable[object] = (),
    third_party: bool = True,
    progress: Callable[[str, float], None] | None = None,
) -> Report:
    """Teach a recipe from a folder of labelled pictures, and write it with its model beside it.

    Args:
        output: The new recipe's file, ending in `.toml`.
        recipe: The base, which finds the text. With none, each picture is one line.
        plugins: As for `Pipeline`, like `third_party`.
        progress: Is told the stage, and the share of the whole that is done. It may raise to stop
            the run, and nothing is then written.

    Raises:
        InputError: The labels cannot teach, or the output cannot be written.
        RecipeError: The base is wrong.
    """
    output, work = Path(output), Work(list(plugins), third_party, progress)
    _check_output(output)
    labels = checked_labels(folder, has_base=recipe is not None)
    base = work.pipeline(recipe or _BASE_FOR_LINES)
    finder = finder_of(base.recipe, work) if recipe else Finder()
    with threadpool_limits(1, "blas"):  # the folds and the lines share the cores instead
        lesson = _Lesson(labels, finder, seed, work, f"{folder}:")
        plan, model, raw = lesson.learn()
        work.begin("comparing with the base", 1.0)
        theirs = lesson.examiner.base(base, raw)
    plan = replace(plan, calibration=(fitted := review.calibration(raw)))
    ours = [
        replace(a, confidence=calibrate_confidence(a.confidence, fitted["slope"], fitted["offset"]))
        for a in raw
    ]
    is_better = _worth([raw[index] for index in theirs]) > _worth(theirs.values())
    model_file = output.with_suffix(SUFFIX)
    if is_better:
        steps = plan.steps({"use": "taught", "model": model_file.name})
        text = recipe_text(f"Taught from {len(labels)} labels.", steps)
        _write(model_file, encode_model(model))
        _write(output, text.encode())
    elif base.recipe.file is None or base.recipe.file.resolve() != output.resolve():
        is_file = base.recipe.plugin is None
        name = Path(recipe).resolve().as_posix() if recipe and is_file else recipe
        description = f"The base, which read {len(labels)} labels no worse than a taught reader."
        colour = base.recipe.data.get("colour", True)
        text = recipe_text(description, [{"recipe": name or _BASE_FOR_LINES}], colour)
        _write(output, text.encode())
    suspicions = review.suspicions(raw)
    outcomes = (
        Outcome(
            label.name,
            label.box,
            answer.label,
            answer.text,
            answer.confidence,
            theirs[index].text if index in theirs else None,
            lesson.unused.get(index) or suspicions[index],
        )
        for index, (label, answer) in enumerate(zip(labels, ours, strict=True))
    )
    return Report(
        str(output),
        str(model_file) if is_better else None,
        Score.of(ours),
        Score.of(list(theirs.values())),
        base.recipe.name,
        tuple(outcomes),
        review.rare_characters([label.text or "" for label in labels]),
        _notes(plan, model),
    )


class _Lesson:
    """The stages between the labels and the plan.

    Attributes:
        unused: Why a label taught nothing, by its index.
    """

    def __init__(
        self, labels: Sequence[Label], finder: Finder, seed: int, work: Work, source: str
    ) -> None:
        self._labels, self._finder, self._seed, self._work = labels, finder, seed, work
        work.begin("finding the lines", 0.05)
        self._gathered = gather(labels, finder, work)
        lines = self._matched(untaught_reading)
        if not finder.steps:
            require_room(lines, labels)
        texts = {(line.label, line.text): line.text for line in lines if line.text}
        require_enough(list(texts.values()), f"{source} the base found the text of")
        self._viewer = Viewer(work, stretch_for(lines), seed)
        work.begin("choosing how to look at them", 0.3)
        plain = work.each(self._viewer.example, lines)
        self._order: Order = best_order(plain, seed, work)
        if any(found[1:] for found in self._gathered.found):
            # A reader that knows the script matches better than one that does not.
            model = quick_model(plain, self._order, seed, work)
            lines = self._matched(lambda pixels: _likeliest(model, self._viewer.features(pixels)))
        self._lines = [line for line in lines if fits(line, self._viewer.stretch)]
        self.unused = dict.fromkeys(range(len(labels)), "no line was found for it")
        self.unused |= {line.label: "it is too long for its picture" for line in lines}
        for index in {line.label for line in self._lines} | {
            index for index, label in enumerate(labels) if not label.text
        }:
            del self.unused[index]
        parts = sum(line.text != labels[line.label].text for line in self._lines)
        self.examiner = Examiner(labels, parts < len(self._lines) / 10, work)

    def _matched(self, read: Callable[[Array], str]) -> list[Line]:
        def readings(pair: tuple[Label, list[Found]]) -> list[str]:
            label, found = pair
            is_plain = len(found) == 1 and "\n" not in (label.text or "")
            return ["" if is_plain else read(line.pixels) for line in found]

        read_as = self._work.each(readings, zip(self._labels, self._gathered.found, strict=True))
        return [*self._gathered.lines(self._labels, read_as), *self._gathered.wholes]

    def learn(self) -> tuple[Plan, Model, list[Answer]]:
        """Give the best plan, the model of all the lines, and the held-out answers."""
        lines, viewer, work = self._lines, self._viewer, self._work
        looks = tuple(best_looks(lines, viewer, self._order, self._seed, work))
        work.begin("making altered copies", 0.55)
        views = views_of(lines, looks, viewer, work)
        work.begin("fitting the folds", 0.75)
        folds = folds_of(self._labels, self._seed)
        fitter = Fitter(views, viewer.stretch, self._order, self._seed, work)
        others, limit = fitter.for_folds([folds[line.label] for line in lines])
        work.begin("measuring", 0.8)
        pattern = shared_pattern([line.text for line in lines if line.text])
        first, *endings = self._finder.endings(self.examiner.one_line)
        plan = Plan(self._finder.steps, bool(self._gathered.wholes), looks, pattern, first)
        best = self.examiner.held_out(plan, others, folds, viewer)
        for ending in endings:
            with suppress(RecipeError):  # it needs what only the base's recogniser gives
                rival = replace(plan, ending=ending)
                answers = self.examiner.held_out(rival, others, folds, viewer)
                if _worth(answers) >= _worth(best):
                    plan, best = rival, answers
        work.begin("fitting the model", 0.87)
        refuted = review.refuted(best)
        return plan, fitter.final([not refuted[line.label] for line in lines], limit), best


def _likeliest(model: Model, features: Array) -> str:
    [best] = beam_search(model.head.probabilities(features), 1)
    written = as_written([model.symbols[symbol] for symbol in best.symbols], model.order)
    return "".join(character for _, character in written)


def _worth(answers: Iterable[Answer]) -> float:
    """Count the answers that are right, and the characters too, since long lines seldom are."""
    score = Score.of(list(answers))
    return score.exact + score.characters


def _notes(plan: Plan, model: Model) -> tuple[str, ...]:
    notes = [f"It looks at each line in these ways: {', '.join(look.name for look in plan.looks)}."]
    if plan.pattern:
        notes.append(f"All the labels have the form {plan.pattern}, so it prefers such a text.")
    if model.order == "printed":
        notes.append("The labels run from left to right as printed, and so will the results.")
    return tuple(notes)


def _check_output(output: Path) -> None:
    """Refuse it now, rather than after the work."""
    if output.suffix.lower() != ".toml" or not output.parent.is_dir():
        raise InputError(f"{output}: give a .toml file in a folder that exists")
    for file in output, output.with_suffix(SUFFIX):
        if file.is_dir() or not os.access(file if file.exists() else file.parent, os.W_OK):
            raise InputError(f"{file}: it is a folder, or there is no permission to write it")


def _write(file: Path, content: bytes) -> None:
    try:
        write_whole(file, content)
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}") from error
