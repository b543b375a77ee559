import sys

import pytest

from allocator_site.cli import main


@pytest.mark.parametrize("arguments", ["--version", "version", "allocate --version"])
def test_the_command_prints_our_version_and_not_djangos(monkeypatch, capsys, arguments):
    monkeypatch.setattr(sys, "argv", ["ad-allocator", *arguments.split()])
    main()
    assert capsys.readouterr().out == "ad-allocator 4.0.0\n"
