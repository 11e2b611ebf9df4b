"""Each recipe in the manual's table of other clients, run as written. A client that is not installed is skipped."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import polars as pl
import pytest

from motifdb import Motif

MANUAL = (Path(__file__).parents[2] / "docs/guide/scale.md").read_text()
RECIPES = {client: steps for client, *steps in re.findall(r"^\| (.+?) \| `(.+)` \| `(.+)` \|$", MANUAL, re.MULTILINE)}
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])


def shell(command, script=None):
    environment = os.environ | {"PATH": PATH}
    done = subprocess.run(command, shell=True, input=script, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def require(program):
    if not shutil.which(program, path=PATH):
        pytest.skip(f"{program} is not installed")


def duckdb_shell(recipe):
    require("duckdb")
    return [tuple(row.values()) for row in json.loads(shell(recipe, ".mode json\nFROM hits;"))]


def duckdb_in_python(recipe):
    with duckdb.connect() as connection:
        eval(recipe, {"connection": connection, "Path": Path})
        shell("MOTIFDB_LOCK_SECONDS=0 motifdb ingest motifs ACGT")  # The client holds no lock.
        return connection.execute("FROM hits").fetchall()


def polars(recipe):
    return eval(recipe, {"pl": pl}).collect().rows()


def spark(recipe):
    require("java")
    require("spark-submit")
    script = f"""
import json
from pyspark.sql import SparkSession

spark = SparkSession.builder.master("local[1]").config("spark.ui.enabled", False).getOrCreate()
print(json.dumps({recipe}.collect()))
"""
    return json.loads(shell("SPARK_LOCAL_IP=127.0.0.1 python -", script).splitlines()[-1])


def r(recipe):
    require("Rscript")
    script = f"""
table <- {recipe}
cells <- lapply(table, function(x) if (is.character(x)) encodeString(x, quote = '"') else sprintf("%.17g", x))
cat("[[", paste(do.call(paste, c(cells, sep = ",")), collapse = "],["), "]]")
"""
    return json.loads(shell("Rscript -", script))


READERS = {"DuckDB shell": duckdb_shell, "DuckDB in Python": duckdb_in_python, "polars": polars, "Spark": spark, "R": r}


@pytest.mark.parametrize(
    "client", [pytest.param(name, marks=[pytest.mark.slow] * (name == "Spark")) for name in READERS | RECIPES]
)
def test_a_client_gets_the_catalogs_hits(catalog, toy, client):
    catalog.scan(Motif.from_pattern("ACGTAG", "NA"), Motif.from_pattern(toy.word, """the "5' end", #1"""))
    export, recipe = RECIPES[client]
    shell(export)
    found, expected = sorted(map(tuple, READERS[client](recipe))), sorted(catalog.sql("FROM hits").rows())
    assert len(found) == len(expected) > 30
    for row, wanted in zip(found, expected, strict=True):
        assert row == tuple(pytest.approx(x, rel=1e-6) if isinstance(x, float) else x for x in wanted)


def test_another_duckdb_client_gets_the_same_views_and_holds_no_lock(motifdb, catalog, toy):
    motifdb("ingest", "upstream")
    motifdb("scan", toy.word)
    with duckdb.connect() as client:
        client.execute(motifdb("views").out)
        query = "FROM gene_hits ORDER BY ALL"
        assert client.execute(query).fetchall() == catalog.sql(query).rows() != []
        motifdb("ingest", "motifs", "ACGT")
