"""The Spack recipe of libfsbp, for Spack 1.0 and later."""

from pathlib import Path
from typing import ClassVar, List

from spack.package import depends_on, license, version
from spack_repo.builtin.build_systems.makefile import MakefilePackage


class Fsbp(MakefilePackage):
    """Summation-by-parts operators and quadrature rules for any function space,
    with interfaces for C, C++ and Fortran."""

    # The clone that holds this file. A copy of the recipe needs the repository's URL here.
    git = "file://" + str(Path(__file__).resolve().parents[6])

    license("MIT")

    version("main", branch="main")

    # No Fortran compiler: the module is installed as source, so one build serves them all.
    depends_on("c", type="build")
    depends_on("rust@1.88:", type="build")
    depends_on("binutils@2.29: +gas +ld", type="build", when="platform=linux")

    sanity_check_is_file: ClassVar[List[str]] = ["bin/fsbp", "include/fsbp.h", "lib/pkgconfig/fsbp.pc"]

    # `make test` needs programs that are not dependencies, such as valgrind and MPI.
    build_time_test_callbacks: ClassVar[List[str]] = []

    @property
    def install_targets(self) -> List[str]:
        return ["install", f"PREFIX={self.prefix}"]
