"""The manual's links lead somewhere, and its commands and workflow do what it says."""

import io
import re
import shlex
import shutil
import subprocess
import zipfile
from importlib import import_module

import pytest
import yaml
from django.core.management import call_command

from allocation.management.errands import ERRANDS
from allocation.options import Options
from tests.support.files import ROOT, SAMPLE
from tests.support.servers import MANAGE, environment, need


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_between_pages_has_its_target():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.S)
        for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", prose):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            assert not anchor or anchor in anchors(target), (page.name, path, anchor)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


def run_in_a_clone(script, folder):
    """Runs shell commands beside the sample, where `ad-allocator` is this checkout's."""
    (folder / "allocation").mkdir()
    (folder / "allocation/sample").symlink_to(SAMPLE)
    command = f'ad-allocator() {{ "{MANAGE[0]}" "{MANAGE[1]}" "$@"; }}\n{script}'
    run = subprocess.run(
        ["bash", "-ec", command], cwd=folder, env=environment(), capture_output=True
    )
    assert run.returncode == 0, run.stderr.decode()


# These pages' commands install, serve or measure, or are run by tests of their own.
RUN_ELSEWHERE = {"api.md", "best.md", "deployment.md", "study.md"}
WITH_COMMANDS = sorted(
    page.name
    for page in ROOT.glob("docs/*.md")
    if blocks(page, "sh") and page.name not in RUN_ELSEWHERE
)


@pytest.mark.parametrize("name", WITH_COMMANDS)
def test_a_pages_commands_work_as_written_and_write_the_files_that_it_names(tmp_path, name):
    page = ROOT / "docs" / name
    for file, language in (("sponsors.yml", "yaml"), ("prices.csv", "csv")):
        (tmp_path / file).write_text("".join(blocks(page, language)[:1]))
    script = "".join(blocks(page, "sh"))
    run_in_a_clone(script, tmp_path)
    folders = set(re.findall(r"--out (\w+)", script))
    assert all((tmp_path / folder / "banner.png").exists() for folder in folders)
    named = re.findall(rf"`((?:{'|'.join(folders)})/[\w.]+)`", page.read_text())
    assert [path for path in named if not (tmp_path / path).exists()] == []


def test_the_help_lists_each_option_once():
    listed = [name for errand in ERRANDS for name in errand.options]
    assert sorted(listed) == sorted([*Options.model_fields, "background", "keep"])


def test_the_helps_examples_work(monkeypatch, tmp_path):
    monkeypatch.chdir(shutil.copytree(SAMPLE, tmp_path / "sample"))
    for errand in ERRANDS:
        arguments = shlex.split(errand.example)
        briefly = [] if "--sizing" in arguments else ["--time-limit", "0.05"]
        call_command("allocate", *arguments, *briefly, stdout=(printed := io.StringIO()))
        assert "Written to" in printed.getvalue()


def test_every_benchmark_and_tool_that_the_manual_names_can_be_imported():
    text = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))
    names = set(re.findall(r"python -m ((?:benchmarks|tools)\.\w+)", text))
    assert len(names) > 10
    for name in names:
        import_module(name)


@pytest.mark.parametrize("format", ["csv", "yaml"])
def test_the_workflow_commits_only_a_change_and_shows_no_price(tmp_path, format):
    need(shutil.which("git"), "git")
    [text] = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/publish.md").read_text(), re.S)
    workflow = yaml.safe_load(text)
    checkout, *_, step, _ = workflow["jobs"]["wall"]["steps"]
    assert checkout["with"]["submodules"]
    assert workflow[True].keys() == {"workflow_dispatch", "push"}  # YAML reads “on” as true
    zipfile.ZipFile(SAMPLE / "sponsors.zip").extractall(tmp_path / "repository/logos")
    script = f"""ad-allocator() {{ "{MANAGE[0]}" "{MANAGE[1]}" "$@"; }}
        git init -q
        {step["run"]}
        {step["run"]}
        git rev-list --count HEAD
        git ls-files"""
    prices = (
        (SAMPLE / "sponsors.csv").read_text()
        if format == "csv"
        else blocks("docs/wall.md", format)[0]
    )
    env = environment(RUNNER_TEMP=tmp_path, PRICE_LIST=prices)
    output = subprocess.check_output(["bash", "-ec", script], cwd=tmp_path / "repository", env=env)
    assert output.splitlines()[-3:] == [b"1", b"wall/banner.svg", b"wall/readme.md"]
    assert b"Revenue" not in output
