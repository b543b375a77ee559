import re
import subprocess
import tomllib

from packaging.requirements import Requirement

from tests.support.files import ROOT
from tests.support.servers import MANAGE, environment


def test_the_production_configuration_passes_the_deployment_check(tmp_path):
    env = environment(ALLOCATOR_DATA_DIR=tmp_path, ALLOCATOR_HTTPS=1, ALLOCATOR_HOSTS="ads.example")
    command = [*MANAGE, "check", "--deploy", "--fail-level", "WARNING"]
    run = subprocess.run(command, env=env, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_a_bad_setting_stops_the_program_with_its_name(tmp_path):
    env = environment(ALLOCATOR_DATA_DIR=tmp_path, ALLOCATOR_MAX_ADS="many")
    run = subprocess.run([*MANAGE, "serve"], env=env, capture_output=True, text=True)
    assert run.stderr == "ALLOCATOR_MAX_ADS must be a whole number from 1, not “many”.\n"


def test_the_pinned_versions_are_within_what_the_package_asks_for():
    pins = dict(re.findall(r"^(\S+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = {each.name: each.specifier for each in map(Requirement, project["dependencies"])}
    assert all(pins[name] in versions for name, versions in wanted.items())
    assert "25.0" not in wanted["gunicorn"]  # it does not know the flags that `web` gives
