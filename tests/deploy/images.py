"""The fixture: a base image from this machine's apt sources, and cotrack's image on top of it."""

import os

from support import (IMAGES, SOURCE, attempt, inspect, main, require, require_docker, require_root,
                     run, unique_name)


def remove(_):
    require_docker()
    if not IMAGES.exists():
        return
    name = IMAGES.read_text()
    # Every stage inherits the base's label. The newest are listed first.
    for image in run("docker", "images", "-qa", "--filter", f"label=cotrack.test={name}").split():
        attempt("docker", "rmi", image)
    assert not run("docker", "images", "-qa", "--filter", f"label=cotrack.test={name}")
    IMAGES.unlink()


def make(folder):
    remove(folder)  # What an interrupted run left.
    require_root()
    require("debootstrap")
    name = unique_name()
    IMAGES.write_text(name)
    base, image = f"{name}:base", f"{name}:cotrack"
    run(SOURCE / "deploy/build-base", base, "--change", f"LABEL cotrack.test={name}")
    run(SOURCE / "deploy/build-image", image, env={**os.environ, "COTRACK_BASE": base})

    def inside(*argv, **options):
        return run("docker", "run", "--rm", "--network", "none", *argv, **options)

    assert inside(image, "id", "-u") == "10001"
    assert inside("--user", "root", image, "id", "-u") == "10001"
    inside(image, "sh", "-c", "! command -v gcc && ! test -e /source")
    added = (inspect(image)["Size"] - inspect(base)["Size"]) / 1e6
    print(f"cotrack and its libraries add {added:.0f} MB to the base")
    assert added < 100


main(make, remove)
