"""The views of hits, and of the modules and pairs that they form."""

from motifdb.catalog.runs.subqueries import BIN, OWN_SETS, POINT

VIEWS = {
    "scans": """
        SELECT s.run_id, s.motif_id, m.name AS motif_name, s.hits, s.windows, s.threshold, s.reachable
        FROM store.scanned_motif s JOIN motifs m USING (motif_id)
    """,
    "hits": """
        SELECT s.run_id, s.motif_id, m.name AS motif_name, h.chrom, h.start, h.start + s.width AS stop,
               if(h.reverse, '-', '+') AS strand, round(h.score::DOUBLE, 5) AS score, l.pvalue, l.qvalue, r.genome
        FROM store.hit h JOIN store.level l USING (key, deficit) JOIN store.scanned_motif s USING (key)
        JOIN motifs m USING (motif_id) JOIN runs r ON r.run_id = s.run_id
    """,
    # A region that crosses a circle's origin appears a second time, shifted back by the circle's length.
    "gene_hits": f"""
        WITH upstream AS (
            SELECT r.name AS region_set, g.name AS genome, x.gene, x.symbol, x.chrom, x.strand, x.start, x.stop,
                   coalesce((r.parameters ->> 'downstream')::BIGINT, 0) AS downstream,
                   unnest(if(x.stop > c.length, [0, c.length], [0])) AS shift
            FROM store.region x JOIN store.run r USING (run_id) JOIN store.run g ON g.run_id = r.genome_id
            JOIN store.sequence c ON c.run_id = g.run_id AND c.name = x.chrom
            WHERE r.kind = 'upstream' AND r.former_name IS NULL
        ), binned AS (
            SELECT * REPLACE (start - shift AS start, stop - shift AS stop),
                   unnest(range(greatest(start - shift, 0) // {BIN}, (stop - shift) // {BIN} + 1)) AS bin
            FROM upstream
        )
        SELECT h.*, u.gene, u.symbol,
               if(u.strand = '-', h.start - u.start, u.stop - h.stop) - u.downstream AS distance, u.region_set
        FROM hits h JOIN binned u ON u.genome = h.genome AND u.chrom = h.chrom AND u.bin = h.start // {BIN}
                                 AND h.start >= u.start AND h.stop <= u.stop
        WHERE h.run_id NOT IN (SELECT run_id FROM store.run WHERE former_name IS NOT NULL)
    """,
    # The regions of FASTA that is not placed on a genome hold only the hits of their own scans.
    "region_hits": f"""
        WITH scanned AS (
            SELECT s.run_id AS scan_id, coalesce(s.genome_id, d.needs_id) AS home
            FROM store.run s LEFT JOIN (store.dependency d JOIN store.run n ON n.run_id = d.needs_id)
                ON s.genome_id IS NULL AND d.run_id = s.run_id AND n.kind = 'regions'
                AND n.name = (s.parameters ->> 'regions')
            WHERE s.kind = 'scan'
        ), placed AS (
            SELECT x.*, coalesce(r.genome_id, r.run_id) AS home, {POINT} AS point,
                   unnest(if(x.stop > c.length, [0, c.length], [0])) AS shift
            FROM regions x JOIN store.run r USING (run_id)
            JOIN store.sequence c ON c.run_id = coalesce(r.genome_id, r.run_id) AND c.name = x.chrom
            WHERE {OWN_SETS}
        ), binned AS (
            SELECT * REPLACE (start - shift AS start, stop - shift AS stop, point - shift AS point),
                   unnest(range(greatest(start - shift, 0) // {BIN}, (stop - shift) // {BIN} + 1)) AS bin
            FROM placed
        )
        SELECT h.*, x.region_set, x.name AS region,
               if(x.strand = '-', x.point - (h.start + h.stop - 1) // 2, (h.start + h.stop) // 2 - x.point)
                   AS "offset",
               x.ordinal
        FROM hits h JOIN scanned s ON s.scan_id = h.run_id
        JOIN binned x ON x.home = s.home AND x.chrom = h.chrom AND x.bin = h.start // {BIN}
                         AND h.start >= x.start AND h.stop <= x.stop
    """,
    "modules": """
        SELECT r.run_id, chrom, start, stop, sites, motifs, pvalue, evalue, g.genome
        FROM store.module JOIN store.run r USING (key) JOIN runs g USING (run_id)
    """,
    "motif_pairs": """
        SELECT p.run_id, p.motif_id, m.name AS motif_name, p.partner_id, n.name AS partner_name,
               if(p.gap IS NULL, 'close', 'spacing') AS test, p.gap, p.strands, p.places, p.expected,
               p.pvalue, p.qvalue
        FROM store.motif_pair p JOIN motifs m USING (motif_id) JOIN motifs n ON n.motif_id = p.partner_id
    """,
}
