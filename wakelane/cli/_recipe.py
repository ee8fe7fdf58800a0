"""The options that `train` and `evaluate` share: how a detector is trained."""

import click
from click.core import ParameterSource

from wakelane.cli._options import Number, together
from wakelane.study.training.recipe import CLASSIFIERS, METHODS, Recipe

LABELS = ("reaction", "personal", "kss", "observer", "imported")
LEARNERS = METHODS[:3]
# The detectors that each option means something to.
MEANT_FOR = {
    "window_s": METHODS,
    "windows_s": LEARNERS,
    "classifier": LEARNERS,
    "streams": METHODS,
    "tune": LEARNERS,
    "criterion": ("tedd",),
    "noise_bound": ("virtual-a1", "virtual-a2"),
}


WINDOW = Number(5, 3600)
recipe_options = together(
    click.option(
        "--labels",
        type=click.Choice(LABELS),
        help="The source of labels; personal is the second reaction-time scheme. By default, the "
        "first of reaction, kss, observer and imported that has both classes.",
    ),
    click.option(
        "--window",
        "window_s",
        type=WINDOW,
        default=Recipe().window_s,
        metavar="SECONDS",
        show_default=True,
        help="The time before a label that its features come from.",
    ),
    click.option(
        "--classifier",
        type=click.Choice(CLASSIFIERS),
        help="By default svm-linear, and lda-regularised for fusion.",
    ),
    click.option(
        "--stream",
        "streams",
        multiple=True,
        metavar="NAME",
        help="Use only this stream, such as ecg or vehicle; heart is any heart sensor. Repeatable.",
    ),
    click.option(
        "--participant",
        "participants",
        multiple=True,
        metavar="ID",
        help="Use only this participant's sessions. Repeatable.",
    ),
    click.option(
        "--tune",
        is_flag=True,
        help="Also search for the classifier's settings, as the papers do. Much slower.",
    ),
    click.option(
        "--criterion",
        type=click.Choice(["f1", "g-mean"]),
        default=Recipe().criterion,
        show_default=True,
        help="What tedd's threshold is chosen by.",
    ),
    click.option(
        "--noise-bound",
        type=Number(0, 1000, min_open=True),
        default=Recipe().noise_bound,
        show_default=True,
        help="The largest noise on a virtual sensor's input and output.",
    ),
    click.option(
        "--first-onset",
        is_flag=True,
        help="Leave out the 5 min before a drive's first drowsy label, and stop 5 min after it, "
        "as the TEDD paper does.",
    ),
    click.option(
        "--jobs",
        "workers",
        type=click.IntRange(1, 60),
        metavar="N",
        help="Processes to use. By default all cores, once the work is long enough.",
    ),
)


def refuse_idle_options(detector: str) -> None:
    """An option that would be ignored would leave its user with a wrong idea of the result."""
    context = click.get_current_context()
    for option in context.command.params:
        name = option.name or ""
        given = context.get_parameter_source(name) is ParameterSource.COMMANDLINE
        if given and name in MEANT_FOR and detector not in MEANT_FOR[name]:
            raise click.UsageError(
                f"{option.opts[0]} is for {', '.join(MEANT_FOR[name])}, not for {detector}."
            )
