"""The `hxflow` command. Each command imports its work only when it is called."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from hxflow.errors import HxflowError, InputError, RunError
from hxflow.workflow.garbage import collect_seldom
from hxflow.workflow.jobs.failures import explained, with_key

app = typer.Typer(
    help="Heat exchangers from a short case file to a checked report.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file.")]
Out = Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="The folder for results.")]
Text = str | None


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"hxflow {version('hxflow')}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@app.command(context_settings={"ignore_unknown_options": True})
def run(
    cases: Annotated[
        list[str], typer.Argument(metavar="CASE...", help="Case files, or folders of them.")
    ],
    out: Out = Path("results"),
    cores: Annotated[
        int | None,
        typer.Option("--cores", "-c", min=1, metavar="N", help="By default all of this machine's."),
    ] = None,
    profile: Annotated[
        Text, typer.Option(metavar="NAME", help="`slurm`, or a Snakemake profile's folder.")
    ] = None,
) -> None:
    """Mesh, solve and report, into DIR/<case>/.

    Work that is already done is not repeated. Any other flag after the cases, such as --dry-run,
    goes to Snakemake.
    """
    from hxflow.workflow.jobs.launch import run_cases

    first_flag = next((i for i, word in enumerate(cases) if word.startswith("-")), len(cases))
    places, flags = [Path(case) for case in cases[:first_flag]], cases[first_flag:]
    _exit_unless(run_cases(places, out, cores, profile, flags), RunError)


@app.command()
def rate(
    case: CaseFile,
    csv: Annotated[bool, typer.Option("--csv", help="Print results.csv instead.")] = False,
) -> None:
    """Print what the analytical models give."""
    from hxflow.workflow.commands.rate import rate

    _exit_unless(rate(case, csv=csv), RunError)


@app.command()
def mesh(
    case: CaseFile,
    out: Out = Path("results"),
    view: Annotated[bool, typer.Option("--view", help="Open the mesh in a window.")] = False,
) -> None:
    """Build the mesh, with its quality figures and pictures."""
    from hxflow.workflow.commands.mesh import mesh

    mesh(case, out, view=view)


@app.command()
def post(
    case: Annotated[Path, typer.Argument(metavar="FOAM_CASE", help="A solved case's folder.")],
    out: Out = Path("results"),
    time: Annotated[Text, typer.Option(help="A time folder. By default the latest.")] = None,
    region: Annotated[Text, typer.Option(help="The region, if there are several.")] = None,
    plane: Annotated[
        list[str] | None,
        typer.Option(
            help="A plane to measure: 'mid=x:50 mm', or 'NAME=POINT:NORMAL[:RADIUS]' as in "
            "'b1=0 0 50 mm:0 0 1:5 mm'. May be repeated."
        ),
    ] = None,
    fluid: Annotated[Text, typer.Option(help="Take the properties of this fluid.")] = None,
    temperature: Annotated[Text, typer.Option(help="Of --fluid, such as '20 degC'.")] = None,
    pressure: Annotated[Text, typer.Option(help="Of --fluid. By default 1 atm.")] = None,
    density: Annotated[Text, typer.Option(help="Such as '998 kg/m3'.")] = None,
    viscosity: Annotated[Text, typer.Option(help="Such as '1 mPa s' or '1e-6 m2/s'.")] = None,
    heat_capacity: Annotated[Text, typer.Option(help="Such as '4182 J/(kg K)'.")] = None,
    conductivity: Annotated[Text, typer.Option(help="Such as '0.6 W/(m K)'.")] = None,
) -> None:
    """Post-process anybody's solved OpenFOAM case."""
    from hxflow.workflow.commands.post import post

    values = {
        "temperature": temperature,
        "pressure": pressure,
        "density": density,
        "viscosity": viscosity,
        "heat_capacity": heat_capacity,
        "conductivity": conductivity,
    }
    post(case, out, time=time, region=region, fluid=fluid, values=values, planes=plane or [])


@app.command()
def check(case: CaseFile) -> None:
    """Validate a case, and estimate its cells, memory and time."""
    from hxflow.workflow.commands.check import check

    _exit_unless(check(case), InputError)


@app.command()
def new(kind: Annotated[str, typer.Argument(metavar="KIND", help="Such as plate.")]) -> None:
    """Print a commented case to start from."""
    from hxflow.workflow.kinds import starter

    sys.stdout.buffer.write(starter(kind).encode())


@app.command()
def schema() -> None:
    """Print the JSON Schema of case files, for editors."""
    from hxflow.workflow.case.json_schema import schema_text

    sys.stdout.write(schema_text())


@app.command()
def doctor() -> None:
    """Say what is found on this machine, and what is missing."""
    from hxflow.workflow.commands.doctor import doctor

    _exit_unless(doctor(), RunError)


def _exit_unless(succeeded: bool, failure: type[HxflowError]) -> None:
    if not succeeded:
        raise typer.Exit(failure.exit_status)


def main() -> None:
    collect_seldom()
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # a terminal that lacks ° or ³ is no reason to fail
    try:
        with explained():
            app(prog_name="hxflow")
    except HxflowError as error:
        print(with_key(error), file=sys.stderr)
        sys.exit(error.exit_status)


if __name__ == "__main__":
    main()
