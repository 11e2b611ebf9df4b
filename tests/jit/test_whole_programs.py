"""Every kernel at once: linked into a process that holds a lot of memory, and through numba with bounds checks."""

import json
import os
import subprocess
import sys

import pytest

from motifdb.jit.machine_code import TESTED_PLATFORMS

LARGE_PROCESS = """
import importlib, sys
for step in sys.argv[2:]:
    if step == "memory":
        import numpy
        held = numpy.zeros(int(sys.argv[1]) * 2**30, numpy.uint8)
    else:
        importlib.import_module(step)
from motifdb import Catalog
Catalog().scan(Catalog().discover("regulon.txt", motifs=1, threads=1))
"""

EVERY_KERNEL = """
import gc, importlib, json, logging, pkgutil, sys
import motifdb
from motifdb import Catalog, Motif, Scanner
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.prediction.slopes import WindowBlocks
from motifdb.finders.prediction.windows import BestWindows
from motifdb.jit import decorator

fallbacks = []
class Listener(logging.Handler):
    def emit(self, record):
        fallbacks.append(record.args[0])
logging.getLogger("motifdb.jit.machine_code").addHandler(Listener())
logging.getLogger("motifdb.jit.machine_code").setLevel(logging.DEBUG)

catalog = Catalog(sys.argv[1])
catalog.ingest_genome("genome.fa")
catalog.ingest_genes("genes.gff")
catalog.ingest_motifs(Motif.from_sites(["TGACGCATAAGGCTTACCGATTTGACA", "TGACGCATAAGGCATACCGATTAGACA"], "wide"))
[found] = catalog.discover("regulon.txt", motifs=2, name="found")
catalog.discover("regulon.txt", finder="prism", motifs=1, background="uniform")
catalog.discover("regulon.txt", finder="priority", motifs=1, background="uniform", width=9, restarts=2, random_sets=3)
catalog.discover("regulon.txt", finder="tfem", motifs=1, paper=True, blocks="1(3),2(3),1(3)", starts=3)
catalog.scan("wide", found, pvalue=1e-3)
catalog.scan("wide", found, relative_score=0.7)
importlib.import_module("motifdb.scan.scanner").INDEX_NS = 0  # So few motifs would all be swept.
catalog.scan(found, pvalue=1e-5)
chunks = importlib.import_module("motifdb.dna.chunks")
usual, chunks.CHUNK = chunks.CHUNK, 3000  # So that a part has several chunks to merge.
catalog.scan("wide", found, pvalue=1e-2, name="merged")
chunks.CHUNK = usual
catalog.compare(found, qvalue=1)
catalog.cluster(found, "wide")
catalog.enrich("regulon.txt", background="uniform")
catalog.words("regulon.txt")
with open("peaks.bed", "w") as peaks:
    peaks.writelines(f"chrI\\t{start}\\t{start + 100}\\n" for start in range(250, 60_000, 1500))
catalog.evaluate("wide", found, regions="peaks.bed")
catalog.train("peaks.bed", known="wide")
catalog.matrix(catalog.scan(found, regions="peaks.bed"))
with open("changes.vcf", "w") as changes, open("genome.fa") as genome:
    bases = "".join(genome.read().split(">")[1].split("\\n")[1:])
    changes.writelines(f"chrI\\t{place + 1}\\t.\\t{bases[place]}\\tA\\n" for place in range(290, 320))
catalog.variants("changes.vcf", found, pvalue=0.01)
catalog.modules("scan", pairs=True)
scanner = Scanner(catalog.motifs("wide", found), 0.01)
scanner.scan([bases[:19_990], "ACG"]), scanner.best([bases[:50], "", "ACGT"])
with open("counts.tsv", "w") as counts:
    counts.write("chrom\\tstart\\tend\\ta\\tb\\n")
    counts.writelines(f"chrI\\t{at}\\t{at + 400}\\t{at % 7}\\t{at % 11}\\n" for at in range(250, 59_000, 500))
catalog.activity("counts.tsv", motifs=found)
matrix = Motif.from_pattern("TGACGCAT").probabilities + 0.01  # No input here is large enough to be refitted.
WindowBlocks.of(BestWindows.of(matrix, SequenceSet.from_texts([bases[:50], "ACGT"]))).with_slopes(matrix)

for module in pkgutil.walk_packages(motifdb.__path__, "motifdb."):
    if module.name != "motifdb.__main__":
        importlib.import_module(module.name)
kernels, reached = {item for item in gc.get_objects() if type(item) is decorator.Kernel}, set()
for kernel in kernels:
    if kernel._loaded:
        list(kernel._definition(reached))
queries = ["consensus, nsites, round(score, 3) FROM motifs", "count(*), sum(start) FROM hits", "shift FROM matches"]
queries += ["auroc, share, background_share FROM motifs", "auroc, background_sequences FROM predictions"]
results = [catalog.sql(f"SELECT COLUMNS(*)::TEXT FROM (SELECT {query}) ORDER BY ALL").rows() for query in queries]
unused = sorted(kernel.__name__ for kernel in kernels - reached)
print(json.dumps({"results": results, "unused": unused, "fallbacks": fallbacks}))
"""


def python(script, *arguments, **environment):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("gigabytes", [3, 10])
@pytest.mark.parametrize("steps", ["Bio.SeqIO memory", "memory Bio.SeqIO", "motifdb memory", "numba memory"])
@pytest.mark.slow
def test_a_process_that_holds_gigabytes_survives(toy, gigabytes, steps):
    """The memory is never touched. It only pushes the linker's later pages far from its earlier ones."""
    if os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") < (gigabytes + 1) * 2**30:
        pytest.skip("this machine cannot reserve that much")
    python(LARGE_PROCESS, gigabytes, *steps.split())


@pytest.mark.slow
def test_every_kernel_keeps_in_bounds_and_gives_the_same_through_numba(toy, tmp_path):
    usual = json.loads(python(EVERY_KERNEL, "usual"))
    checked = json.loads(python(EVERY_KERNEL, "checked", NUMBA_BOUNDSCHECK="1", NUMBA_CACHE_DIR=str(tmp_path / "c")))
    assert checked["fallbacks"] and checked["unused"] == []
    assert checked["results"] == usual["results"] and all(usual["results"])
    if (sys.platform, os.uname().machine) in TESTED_PLATFORMS:
        assert usual["fallbacks"] == []
