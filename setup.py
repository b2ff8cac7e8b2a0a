"""Builds sama with CMake. libsama-job goes into the Python module, and all else under the prefix."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
VERSION = re.findall(r"project\(sama VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]


class BuildLibrary(build_ext):
    def get_ext_filename(self, name: str) -> str:
        return os.path.join(*name.split(".")) + ".so"

    def build_extension(self, extension: Extension) -> None:
        build, target = Path(self.build_temp), Path(self.get_ext_fullpath(extension.name))
        prefix = build.resolve() / "prefix"
        shutil.rmtree(prefix, ignore_errors=True)
        subprocess.run(["cmake", "-S", ROOT, "-B", build, "-DSAMA_TESTS=OFF", "-DCMAKE_INSTALL_LIBDIR=lib"], check=True)
        subprocess.run(["cmake", "--build", build, "-j", str(os.cpu_count())], check=True)
        subprocess.run(["cmake", "--install", build, "--prefix", prefix, "--strip"], check=True)
        shutil.rmtree(prefix / "lib" / "python3")
        self.distribution.data_files = [(str(path.parent.relative_to(prefix)), [str(path)])
                                        for path in sorted(prefix.rglob("*")) if path.is_file()]
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(build / "libsama-job.so", target)


setup(
    version=VERSION,
    ext_modules=[Extension("sama.libsama-job", sources=[])],
    cmdclass={"build_ext": BuildLibrary},
    options={"build": {"build_base": "out/python"}},
)
