"""pip installs the repository in new environments, from a wheel and from a git URL."""

import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parents[1]
PINS = SOURCE / "scripts/packages/pypi-wheel.txt"


class Pip(unittest.TestCase):
    @classmethod
    def run_there(cls, *command):
        return subprocess.run(command, cwd=cls.folder, env=cls.variables, check=True, text=True,
                              stdout=subprocess.PIPE).stdout

    @classmethod
    def setUpClass(cls):
        cls.folder = Path(tempfile.mkdtemp())
        cls.addClassCleanup(shutil.rmtree, cls.folder)
        cls.variables = {name: value for name, value in os.environ.items()
                         if name != "PYTHONPATH" and not name.startswith("GIT_")}
        cls.variables["PIP_CONSTRAINT"] = str(PINS)
        if shutil.which("ccache"):  # Then the second build compiles nothing.
            cls.variables["CMAKE_C_COMPILER_LAUNCHER"] = shutil.which("ccache")
            cls.variables.update(CCACHE_BASEDIR=tempfile.gettempdir(), CCACHE_NOHASHDIR="1",
                                 SKBUILD_BUILD_DIR="build")

        # A repository of the files as they are now, committed or not.
        cls.repository = cls.folder / "repository"
        shutil.copytree(SOURCE, cls.repository, ignore=lambda folder, names: [
            name for name in names if Path(folder) == SOURCE
            and name.startswith((".git", "build", "results", "deployment", "sweep"))])
        git = ("git", "-C", cls.repository, "-c", "user.name=test", "-c", "user.email=test@invalid")
        for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test", "--no-gpg-sign"]):
            cls.run_there(*git, *command)

    def environment(self, name):
        self.run_there(sys.executable, "-m", "venv", name)
        return self.folder / name / "bin/python"

    def install_and_use(self, python, requirement):
        self.run_there(python, "-m", "pip", "install", "-q", "--no-compile", requirement, "control")
        self.run_there(python, "-B", HERE / "as_a_user.py")

    def test_a_wheel(self):
        python = self.environment("from wheel")
        self.run_there(python, "-m", "pip", "wheel", "-q", "--no-deps", self.repository)
        [wheel] = self.folder.glob("cotrack-*-py3-none-linux_*.whl")
        self.install_and_use(python, wheel)
        for order in (("numpy", "cotrack"), ("cotrack", "numpy")):
            numpy = self.run_there(python, HERE / "four_threads.py", *order)
            self.assertIn("from wheel", numpy)

    def test_a_git_url(self):
        self.install_and_use(self.environment("from-git"), f"git+{self.repository.as_uri()}")


if __name__ == "__main__":
    unittest.main()
