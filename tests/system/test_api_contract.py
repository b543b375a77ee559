import re
import shutil
import subprocess
import sys

import pytest
import requests

from tests.support.files import ROOT, SAMPLE
from tests.support.remote_book import RemoteBook
from tests.support.servers import environment, need

EXAMPLES = [
    example
    for page in ("api.md", "python.md")
    for example in re.findall(r"```(sh|python)\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)
]


def fuzz(site, folder, *selection):
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()"]
    checks = "not_a_server_error,response_schema_conformance"
    flags = [f"--checks={checks}", "--max-examples=25", "--seed=1", "--generation-database=none"]
    run = subprocess.run(
        [*command, "run", f"{site.url}/api/openapi.json", *flags, *selection],
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout


def test_schemathesis_finds_no_server_error(site, tmp_path):
    fuzz(site, tmp_path)


def test_schemathesis_finds_no_server_error_in_a_book_that_exists(site, tmp_path):
    """Addresses are keys, so without a real one every request would end at 404."""
    book = RemoteBook(site, size="100x50", start="2027-01-04", tiers="Gold=5@20x20")
    proposal = book.propose(action="book", name="Kip", tier="Gold", times=1)
    keys = {"id": book.address, "proposal": proposal["address"]}
    lines = (f'"path.{name}" = "{address.rpartition("/")[2]}"' for name, address in keys.items())
    (tmp_path / "schemathesis.toml").write_text("\n".join(["[parameters]", *lines]))
    try:
        fuzz(site, tmp_path, "--include-path-regex=^/api/books/", "--exclude-method=DELETE")
        assert requests.get(book.address).json()["revision"] > 0  # so it has reached the book
    finally:
        requests.delete(book.address)


@pytest.mark.parametrize(("language", "code"), EXAMPLES, ids=[language for language, _ in EXAMPLES])
def test_the_examples_in_the_docs_run(site, tmp_path, language, code):
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    if language == "sh":
        need(shutil.which("curl"), "curl")
    program = ["bash", "-euo", "pipefail", "-c"] if language == "sh" else [sys.executable, "-c"]
    command = [*program, code.replace("http://127.0.0.1:8000", site.url)]
    env = environment(PYTHONPATH=ROOT)
    run = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=90)
    assert run.returncode == 0, run.stderr
    if "banner.png" in code:
        assert (tmp_path / "banner.png").read_bytes().startswith(b"\x89PNG")
    else:
        assert run.stdout.splitlines() == re.findall(r"# prints (.*)", code)
