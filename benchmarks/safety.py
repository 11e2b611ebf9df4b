"""Kills at random moments, full disks and a crowd of writers, on yeast. A half-done catalog is an error.

The disks are small file systems in a private mount namespace, which needs Linux and `unshare`.
"""

import random
import tempfile
from pathlib import Path

from benchmarks.harness import data_folder, print_table, yeast_catalog
from tests.catalog.hazards import Trial, crowd

KILLS = 17
FREE_KILOBYTES = (0, 8, 32, 300, 2_000, 3_700, 6_000, 20_000)


def main() -> None:
    rng, fungi = random.Random(0), data_folder() / "motifs/jaspar2026_fungi.meme"
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        catalog = yeast_catalog(scratch)

        def row(*arguments: object) -> list[object]:
            trial = Trial(catalog.path, arguments)
            kills, disks = [trial.kill(rng) for _ in range(KILLS)], [trial.fill_disk(size) for size in FREE_KILOBYTES]
            return [arguments[0], *(f"{outcomes.count(False)} / {outcomes.count(True)}" for outcomes in (kills, disks))]

        commands = (
            ["ingest", "genome", scratch / "yeast.fa"],
            ["discover", data_folder() / "yeast/regulons/MET.fam", "--finder", "prism"],
            ["scan", fungi],
        )
        print_table(["Command", "Killed: as before / complete", "Disk full"], (row(*command) for command in commands))
        scans = [["scan", fungi, "--genome", scratch / "yeast.fa", "--pvalue", f"{n}e-6"] for n in range(1, 9)]
        print(f"\nEight scans into one new catalog succeeded; {crowd(scratch / 'new', scans)} queries were answered.")


if __name__ == "__main__":
    main()
