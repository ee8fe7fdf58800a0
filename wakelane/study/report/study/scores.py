"""The evaluation of detectors, as far as it is quick."""

from collections.abc import Iterator
from pathlib import Path

from bridge.errors import BadInput
from monitor.detectors.overall import OVERALL
from wakelane.study.labels import SOURCES
from wakelane.study.report.blocks import Block, Heading, Scores, Text
from wakelane.study.report.study.digest import Digest, by_participant
from wakelane.study.report.study.people import tally
from wakelane.study.training.recipe import Recipe

# Each is some seconds of work. An evaluation also holds all its examples in memory.
MOST_FORECASTS = 20_000
MOST_EXAMPLES = 1_000
KEY = (
    "MCC (Matthews's correlation) and kappa are 0 for chance and 1 for no error; AUC is 0.5 for "
    "chance. “sens.” is the share of drowsy labels that are caught, and “spec.” that of awake ones "
    "that raise no alarm. “false/h” is false alarms for each awake hour. “lead s” is how long the "
    "alarm came before a drive's first drowsy label, and is negative if it came late."
)


def scores(path: Path, digests: list[Digest], full: bool) -> Iterator[Block]:
    blocks = list(_questions(path, digests, full))
    if any(isinstance(block, Scores) for block in blocks):
        yield Text(KEY)
    yield from blocks


def _questions(path: Path, digests: list[Digest], full: bool) -> Iterator[Block]:
    people = tuple(by_participant(digests))
    reactions = tally(digests, "reaction")
    if 0 < reactions["awake"] < reactions.total():
        yield Heading("Does the overall score foretell a slow reaction?")
        recipe = Recipe(OVERALL, forecast=True, participants=people)
        yield _section(path, recipe) if full or reactions.total() <= MOST_FORECASTS else _later()
    tallies = {source: tally(digests, source) for source in SOURCES if source != "personal"}
    both = [source for source, own in tallies.items() if own["awake"] and own["drowsy"]]
    if both and any(digest.streams or digest.drove for digest in digests):
        yield Heading("Can a personal model tell awake from drowsy?")
        examples = tallies[both[0]]["awake"] + tallies[both[0]]["drowsy"]
        if both[0] != "reaction":  # Other labels are spread over each minute that they cover.
            examples = round(sum(digest.session.duration_s for digest in digests) / 60)
        recipe = Recipe(labels=both[0], participants=people)
        yield _section(path, recipe) if full or examples <= MOST_EXAMPLES else _later()


def _later() -> Text:
    return Text("Scoring a study of this size takes a while. “wakelane report --full” does it.")


def _section(path: Path, recipe: Recipe) -> Block:
    from wakelane.study.scoring.evaluate import evaluate
    from wakelane.study.scoring.page import section

    try:
        return Scores(section(evaluate(path, recipe)))
    except BadInput as refusal:
        return Text(f"This can't be scored. {refusal}")
