"""A project of several functors, built by its Makefile with the shims."""
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from situ import ROOT, SITU


class Make(unittest.TestCase):
    def test_the_example_project(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        project = shutil.copytree(ROOT / "examples/project", folder / "my project")
        environment = {**os.environ, "PATH": f"{folder}/bin:{os.environ['PATH']}"}

        def run(*command, cwd=project):
            return subprocess.run(command, cwd=cwd, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout

        run(SITU, "install-shims", folder / "bin")
        run("make")
        self.assertEqual(run("./wordcount", "To be, or", "not to"), "be 1\nnot 1\nor 1\nto 2\n")
        run("make", "clean")
        run("make", "DEFINES=-DREPEATED")
        for source in project.glob("*.oz"):
            source.unlink()
        self.assertEqual(run(project / "wordcount", "a b a", cwd=folder), "a 2\n")
        self.assertEqual(run("ozengine", "wordcount", "b b c"), "b 2\n")
