"""Prints THIRD-PARTY-NOTICES.txt: the licences of all that is linked into the command and the Python module."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

INTRODUCTION = """\
restructure links the software below. Where that is offered under several licences, restructure takes it under the
one that is given here. It also links the Rust standard library, which is under the MIT licence (Copyright (c) The Rust
Project Contributors), and on Linux GCC's C++ library, which is under the GPL 3 with the GCC Runtime Library Exception.
"""
LICENCE_FILE = re.compile(r"licen[sc]e|copying|copyright|notice|unlicense", re.IGNORECASE)
OTHER_THAN_MIT = re.compile(r"apache|unlicense|zlib|0bsd|boost", re.IGNORECASE)
# C and C++ sources that crates bring along. Of HiGHS, build.rs compiles no other third party's.
BUNDLED = {
    "highs-sys": {"HiGHS": "HiGHS/LICENSE.txt", "pdqsort, in HiGHS": "HiGHS/extern/pdqsort/license.txt"},
    "libmimalloc-sys": {"mimalloc": "c_src/mimalloc/v2/LICENSE"},
}


def linked_packages() -> list[dict[str, Any]]:
    """On any platform. Macros and build scripts only run at compile time."""
    command = ["cargo", "metadata", "--format-version", "1", "--locked"]
    metadata = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    packages = {it["id"]: it for it in metadata["packages"]}
    needs = {it["id"]: it["deps"] for it in metadata["resolve"]["nodes"]}
    found, waiting = set(), list(metadata["workspace_members"])
    while waiting:
        for need in needs[waiting.pop()]:
            package = packages[need["pkg"]]
            is_a_macro = any("proc-macro" in target["kind"] for target in package["targets"])
            if any(it["kind"] is None for it in need["dep_kinds"]) and not is_a_macro and need["pkg"] not in found:
                found.add(need["pkg"])
                waiting.append(need["pkg"])
    return sorted((packages[it] for it in found if packages[it]["source"]), key=lambda it: (it["name"], it["version"]))


def notices(package: dict[str, Any]) -> list[tuple[str, str]]:
    """Each with the name of what it covers."""
    name, folder = package["name"], Path(package["manifest_path"]).parent
    files = [it for it in sorted(folder.iterdir()) if it.is_file() and LICENCE_FILE.match(it.name)]
    offers_mit = re.search(r"MIT ?(OR|/)|(OR|/) ?MIT", package["license"] or "")
    if offers_mit and any("MIT" in it.name.upper() for it in files):
        files = [it for it in files if not OTHER_THAN_MIT.search(it.name)]
    authors = ", ".join(it.partition(" <")[0] for it in package["authors"]) or f"the authors of {name}"
    texts = [it.read_text("utf-8") for it in files] or [f"By {authors}, under the licence {package['license']}."]
    bundled = [(part, (folder / path).read_text("utf-8")) for part, path in BUNDLED.get(name, {}).items()]
    # Of highs-sys, only the sources of HiGHS are used.
    return bundled + [(name, text) for text in texts if name != "highs-sys"]


def main() -> None:
    covered: dict[str, dict[str, None]] = defaultdict(dict)
    first_wording: dict[str, str] = {}
    for package in linked_packages():
        for name, text in notices(package):
            lines = "\n".join(line.rstrip() for line in text.strip("\n").splitlines())
            covered[first_wording.setdefault(" ".join(text.split()), lines)][name] = None
    parts = [f"{'=' * 80}\n{', '.join(names)}\n\n{text}\n" for text, names in covered.items()]
    sys.stdout.buffer.write("\n".join([INTRODUCTION, *parts]).encode())


if __name__ == "__main__":
    main()
