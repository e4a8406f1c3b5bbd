"""The commands that need no input: reproduce, models and template."""

import sys
from dataclasses import asdict
from pathlib import Path

import click

from workbook_engine.cli.commands import options
from workbook_engine.cli.printing.terminal import say, say_json, use_utf8


@click.command()
@click.option(
    "--model", metavar="NAME", help="Only this model's tables; your own is file.py:model."
)
@options.as_json
def reproduce(model: str | None, as_json: bool) -> int:
    """Set our results against the printed tables."""
    from workbook_engine.cli.printing.reproduction import say_comparisons, say_remarks
    from workbook_engine.jobs.reproduce import reproduction_of

    reproduction = reproduction_of(model)
    if as_json:
        say_json({"ok": reproduction.ok} | asdict(reproduction))
    else:
        say_comparisons(reproduction)
        say_remarks(reproduction)
    return 0 if reproduction.ok else 1


@click.command()
def models() -> None:
    """List the models."""
    from workbook_engine.models import MODEL_NAMES, built_in

    for name in MODEL_NAMES:
        say(f"{name:24}{built_in(name).title}")


@click.command()
@click.argument("name", required=False)
@options.output("FILE", "Copy it here; as a workbook if this ends in .xlsx.", required=False)
def template(name: str | None, output: Path | None) -> None:
    """List the templates, or copy one out."""
    from workbook_engine.jobs.template import catalogue, copy_template, template_path

    if name is None and output:
        raise click.UsageError("Name the template to copy. Without -o, this command lists them.")
    if name is None:
        for known, (_, each) in catalogue().items():
            say(f"{known:24}{each.description}")
    elif output:
        copy_template(name, output)
        say(f"Wrote {output}.")
    else:
        use_utf8()
        sys.stdout.write(template_path(name).read_text(encoding="utf-8"))


COMMANDS = (reproduce, models, template)
