"""The manual's links lead somewhere, and its workflow does what it says."""

import re
import shutil
import subprocess
import zipfile

import yaml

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


def test_the_workflow_commits_only_a_change_and_shows_no_price(tmp_path):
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
    env = environment(RUNNER_TEMP=tmp_path, PRICE_LIST=(SAMPLE / "sponsors.csv").read_text())
    output = subprocess.check_output(["bash", "-ec", script], cwd=tmp_path / "repository", env=env)
    assert output.splitlines()[-3:] == [b"1", b"wall/banner.svg", b"wall/readme.md"]
    assert b"Revenue" not in output
