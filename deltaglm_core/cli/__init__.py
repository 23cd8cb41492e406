"""The `deltaglm` command: its options, its language and its exit codes.

The statistics are imported only by the commands that need them, so that `deltaglm app` and `--help` start at once.
"""

import io
import locale
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import LANGUAGES, Language, Message, Translator, language_from

if TYPE_CHECKING:
    from deltaglm_core.study.models import Style

USERS_FAULT, INTERRUPTED = 2, 130


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run one command. A fault in the command line, the study or its data exits 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page lacks some characters of names and messages
            stream.reconfigure(errors="backslashreplace")
    t = Translator(_system_language())
    try:
        language, words = _without_language(sys.argv[1:] if arguments is None else arguments)
        t = Translator(language or t.language)
        if not words or (words[0].startswith("-") and words[0] not in ("--help", "-h", "--version")):
            words.insert(0, "app")
        code = _commands(t, language)(words, prog_name="deltaglm", standalone_mode=False)
    except DeltaGLMError as error:
        code = _refuse(t("cli.error", message=error.message))
    except MemoryError:
        code = _refuse(t("cli.error", message=Message("frame.out_of_memory")))
    except typer.TyperException as error:
        code = _refuse(_usage_fault(error, t))
    except (KeyboardInterrupt, typer.Abort):
        code = INTERRUPTED
    sys.exit(code or 0)


def _commands(t: Translator, language: Language | None) -> typer.Typer:
    """The commands, with their help in the user's language."""
    cli = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    epilog = t("cli.help_lang")
    study_argument = typer.Argument(metavar="STUDY", help=t("cli.help_study"))
    out_option = typer.Option("--out", metavar="DIR", help=t("cli.help_out"))

    @cli.callback(help=t("cli.help"), epilog=epilog, invoke_without_command=True)
    def root(version: Annotated[bool, typer.Option("--version", help=t("cli.help_version"))] = False) -> None:
        if version:
            from deltaglm_core.exports.versions import own_version

            print("DeltaGLM", own_version())
            raise typer.Exit

    @cli.command(help=t("cli.help_app"), epilog=epilog)
    def app(
        port: Annotated[int | None, typer.Option(min=1, max=65535, metavar="N", help=t("cli.help_port"))] = None,
        no_browser: Annotated[bool, typer.Option("--no-browser", help=t("cli.help_no_browser"))] = False,
        share: Annotated[bool, typer.Option("--share", help=t("cli.help_share"))] = False,
        study: Annotated[Path | None, typer.Option(metavar="FILE", help=t("cli.help_app_study"))] = None,
    ) -> None:
        from deltaglm_core.server.launch import serve

        serve(port=port, browser=not no_browser, share=share, study=study, language=language, t=t)

    @cli.command(help=t("cli.help_example"), epilog=epilog)
    def example(folder: Annotated[Path, typer.Argument(metavar="DIR", help=t("cli.help_out"))]) -> None:
        from deltaglm_core.cli import commands

        commands.example(folder, t)

    @cli.command(help=t("cli.help_draft"), epilog=epilog)
    def draft(
        files: Annotated[list[Path], typer.Argument(metavar="FILE...", help=t("cli.help_files"))],
        out: Annotated[Path, typer.Option("--out", metavar="STUDY", help=t("cli.help_draft_out"))],
        target: Annotated[list[str] | None, typer.Option(metavar="NAME", help=t("cli.help_target"))] = None,
        all_species: Annotated[bool, typer.Option("--all-species", help=t("cli.help_all_species"))] = False,
        roles_only: Annotated[bool, typer.Option("--roles-only", help=t("cli.help_roles_only"))] = False,
        classical: Annotated[bool, typer.Option("--classical", help=t("draft.help_classical"))] = False,
    ) -> None:
        from deltaglm_core.cli import drafting

        style: Style | None = None if roles_only else "classical" if classical else "modern"
        drafting.draft(files, out, t, targets=target or (), all_species=all_species, style=style)

    @cli.command(help=t("cli.help_run"), epilog=epilog)
    def run(study: Annotated[Path, study_argument], out: Annotated[Path, out_option]) -> None:
        from deltaglm_core.cli import commands

        commands.run(study, out, t)

    @cli.command(help=t("cli.help_export"), epilog=epilog)
    def export(study: Annotated[Path, study_argument], out: Annotated[Path, out_option]) -> None:
        from deltaglm_core.cli import commands

        commands.export(study, out, t)

    @cli.command(help=t("cli.help_inspect"), epilog=epilog)
    def inspect(
        file: Annotated[Path, typer.Argument(metavar="FILE", help=t("cli.help_file"))],
        as_csv: Annotated[bool, typer.Option("--csv", help=t("cli.help_csv"))] = False,
        sheet: Annotated[str | None, typer.Option(metavar="NAME", help=t("cli.help_sheet"))] = None,
    ) -> None:
        from deltaglm_core.cli import inspection

        inspection.inspect(file, t, sheet=sheet, as_csv=as_csv)

    return cli


def _without_language(arguments: Sequence[str]) -> tuple[Language | None, list[str]]:
    """Take `--lang` out wherever it stands: the language must be known before help and errors are worded."""
    language, rest, words = None, [], iter(arguments)
    for word in words:
        if word == "--":
            rest += [word, *words]
        elif word.partition("=")[0] == "--lang":
            asked = word.partition("=")[2] if "=" in word else next(words, "")
            if asked.lower() not in LANGUAGES:
                raise DeltaGLMError("cli.unknown_language", value=asked)
            language = language_from(asked)
        else:
            rest.append(word)
    return language, rest


def _system_language() -> Language:
    tag = next((os.environ[name] for name in ("LC_ALL", "LC_MESSAGES", "LANG") if os.environ.get(name)), None)
    with suppress(ValueError):
        tag = tag or locale.getlocale()[0]
    return language_from(tag)


def _usage_fault(error: typer.TyperException, t: Translator) -> str:
    """Typer words its errors in English only, so French names the option or argument at fault in its own words."""
    parameter, option = getattr(error, "param", None), getattr(error, "option_name", None)
    if t.language == "en":
        cause = error.format_message()
    elif parameter:
        cause = t("cli.bad_parameter", name=parameter.opts[0] if parameter.opts[0][0] == "-" else parameter.metavar)
    else:
        cause = t("cli.bad_option", name=option) if option else t("cli.bad_command")
    context = getattr(error, "ctx", None)
    return t("cli.usage", cause=cause, command=context.command_path if context else "deltaglm")


def _refuse(text: str) -> int:
    from deltaglm_core.server.console import warn

    warn(text)
    return USERS_FAULT
