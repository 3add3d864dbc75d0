"""The build on machines that are laid out differently from Debian 12."""

import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
CMAKE = os.environ.get("CMAKE", "cmake")
# Each module of pkg-config, and the header by which it is used.
HEADERS = {
    "libzmq": "zmq.h", "libczmq": "czmq.h", "libsodium": "sodium.h", "yaml-0.1": "yaml.h",
    "libprotobuf-c": "protobuf-c/protobuf-c.h", "libmicrohttpd": "microhttpd.h",
    "matio": "matio.h", "jansson": "jansson.h", "zlib": "zlib.h", "lapacke": "lapacke.h",
}


def run(*command, **options):
    return subprocess.run(command, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          **options)


def pkg_config(*arguments):
    return subprocess.check_output(["pkg-config", *arguments], text=True).strip()


class Configure(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.build = self.folder / "build"

    def configure(self, *options, **environment):
        return run(CMAKE, "-S", SOURCE, "-B", self.build, "-G", "Ninja", *options,
                   env=os.environ | environment)

    def succeed(self, result):
        self.assertEqual(result.returncode, 0, result.stdout)
        return result.stdout

    def describe(self, module, prefix, version=None):
        """Writes a module's file for pkg-config, without the modules that it requires."""
        path = prefix / "lib/pkgconfig" / f"{module}.pc"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"Name: {module}\nDescription: moved\nCflags: -I{prefix}/include\n"
                        f"Version: {version or pkg_config('--modversion', module)}\n"
                        f"Libs: {pkg_config('--libs', module)}\n")
        (prefix / "include").mkdir(exist_ok=True)

    def path_without(self, *hidden):
        """Options and an environment in which the hidden programs cannot be found."""
        programs = self.folder / "bin"
        programs.mkdir()
        for program in Path("/usr/bin").iterdir():
            if not program.name.endswith(hidden):
                (programs / program.name).symlink_to(program)
        ignored = "-DCMAKE_IGNORE_PATH=/bin;/usr/bin;/usr/local/bin"
        return [ignored, "-DCOTRACK_TESTS=OFF"], {"PATH": str(programs)}

    def packages_asked_for(self, result):
        self.assertNotEqual(result.returncode, 0)
        self.assertEqual(result.stdout.count("CMake Error"), 1, result.stdout)
        return set(re.search("sudo apt-get install (.*)", result.stdout)[1].split())

    def test_all_that_is_missing_is_named_at_once(self):
        for module in HEADERS.keys() - {"libczmq", "matio"}:
            self.describe(module, self.folder, "2.12" if module == "jansson" else None)
        options, environment = self.path_without("protoc-c", "protoc-gen-c", "protoc")
        result = self.configure(*options, "-DCMAKE_DISABLE_FIND_PACKAGE_ZLIB=ON", **environment,
                                PKG_CONFIG_LIBDIR=str(self.folder / "lib/pkgconfig"))
        self.assertEqual(self.packages_asked_for(result),
                         {"libczmq-dev", "libmatio-dev", "libjansson-dev", "zlib1g-dev",
                          "protobuf-compiler", "protobuf-c-compiler"})
        self.assertIn("jansson>=2.13", result.stdout)

    def test_a_bare_machine_is_told_every_library_that_setup_installs(self):
        options, environment = self.path_without("pkg-config", "pkgconf")
        result = self.configure(*options, f"-DCMAKE_FIND_ROOT_PATH={self.folder}",
                                "-DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY", **environment)
        libraries = {line for path in SOURCE.glob("scripts/packages/build*.txt")
                     for line in path.read_text().splitlines() if line.endswith("-dev")}
        self.assertEqual(self.packages_asked_for(result),
                         libraries - {"libc6-dev"} | {"pkg-config"})

    def expect_schemas_to_compile_without(self, hidden, needed):
        if not shutil.which(needed):
            self.skipTest(f"{needed} is not installed")
        options, environment = self.path_without(hidden)
        self.succeed(self.configure(*options, **environment))
        self.succeed(run(CMAKE, "--build", self.build, "--target", "ct_proto", env=environment))

    def test_schemas_compile_without_protoc_c(self):
        self.expect_schemas_to_compile_without("protoc-c", needed="protoc")

    def test_schemas_compile_without_protoc(self):
        self.expect_schemas_to_compile_without("protoc", needed="protoc-c")

    def test_each_library_may_have_its_own_prefix(self):
        """The system's headers are still there, so this looks at each file's include path."""
        for module, header in HEADERS.items():
            self.describe(module, self.folder / module)
            link = self.folder / module / "include" / header
            link.parent.mkdir(exist_ok=True)
            link.symlink_to(Path("/usr/include", header))
        prefixes = ";".join(str(self.folder / module) for module in HEADERS)
        self.succeed(self.configure(f"-DCMAKE_PREFIX_PATH={prefixes}"))
        self.succeed(run(CMAKE, "--build", self.build, "--target", "ct_proto"))

        def uses(entry):
            """Each library that a file includes, and whether its prefix is on the path."""
            words = shlex.split(entry["command"])
            listing = run(*words[:words.index("-o")], "-M", entry["file"], cwd=entry["directory"])
            self.succeed(listing)
            return [(entry["file"], module, str(self.folder / module / "include") in words)
                    for module, header in HEADERS.items() if f"/include/{header}" in listing.stdout]

        entries = json.loads((self.build / "compile_commands.json").read_text())
        with ThreadPoolExecutor(2) as pool:
            found = sum(pool.map(uses, [e for e in entries if Path(e["file"]).exists()]), [])
        self.assertEqual([(file, module) for file, module, on_path in found if not on_path], [])
        self.assertEqual({module for _, module, _ in found}, HEADERS.keys())


if __name__ == "__main__":
    unittest.TestCase.maxDiff = None
    unittest.main()
