from pathlib import Path

import click

from bridge.errors import BadInput
from wakelane.cli import _options


@click.command("scenarios")
@click.argument("name", required=False)
@click.option(
    "--out",
    type=_options.PATH,
    metavar="FILE",
    help="Copy the scenario to this new file, or into this folder, instead of printing it.",
)
def command(name: str | None, out: Path | None) -> None:
    """List the built-in scenarios, or print or copy out the one called NAME for editing."""
    from scenarios.loader import built_in, load_scenario

    files = built_in()
    if name is None:
        if out is not None:
            raise BadInput(f"Name the scenario to copy: wakelane scenarios standard --out {out}")
        for each in files:
            scenario = load_scenario(each)
            click.echo(f"{each:<18}{scenario.duration_s / 60:>4.0f} min  {scenario.description}")
        click.echo("Copy one out to edit it: wakelane scenarios NAME --out FILE.toml", err=True)
    elif name not in files:
        raise BadInput(f'"{name}" is not a built-in scenario. Choose from {", ".join(files)}.')
    elif out is None:
        click.echo(files[name].read_text(encoding="utf-8"), nl=False)
    else:
        _copy(files[name], out / files[name].name if out.is_dir() else out)


def _copy(source: Path, target: Path) -> None:
    try:
        with target.open("xb") as copy:
            copy.write(source.read_bytes())
    except FileExistsError:
        raise BadInput(f"{target} already exists. Give another name with --out.") from None
    click.echo(target)
    typed = f'"{target}"' if " " in str(target) else target
    click.echo(f"Edit it, then: wakelane drive {typed} --participant ID --study DIR", err=True)
