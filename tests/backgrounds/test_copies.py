import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motifdb.backgrounds import copies
from motifdb.backgrounds.copies import aligned_copies, copied_bases, microsatellites, without_copies
from motifdb.backgrounds.independent import IndependentSequences, Twins, disjoint_pieces
from motifdb.dna.alphabet import decode, encode, reverse_complement
from motifdb.dna.intervals import Intervals
from motifdb.dna.sequences import SequenceSet
from tests.reference import copies as reference
from tests.strategies import dna, examples, intervals


def random_texts(seed, lengths):
    rng = random.Random(seed)
    return ["".join(rng.choices("ACGT", k=length)) for length in lengths]


def mutated(rng, text, rate):
    return "".join(rng.choice("ACGTN") if rng.random() < rate else base for base in text)


@examples(20)
@given(seed=st.integers(0, 1000), rate=st.floats(0, 0.2), between=dna(), shortest=st.sampled_from([0, 50]))
def test_copies_equal_the_reference(monkeypatch, seed, rate, between, shortest):
    monkeypatch.setattr(copies, "_BATCH", 97)
    rng, parts = random.Random(seed), random_texts(seed, [90, 60, 45, 30])
    parts += [rng.choice([str, reverse_complement])(mutated(rng, part, rate)) for part in parts]
    parts += [between, parts[3] + reverse_complement(parts[3])]
    rng.shuffle(parts)
    text = "".join(part + rng.choice(["", "N"]) for part in parts)
    assert copied_bases(encode(text), shortest).tolist() == reference.copied_bases(text, shortest)


@examples(100)
@given(text=dna(90, "ACGT"), period=st.integers(1, 6))
def test_microsatellites_equal_the_reference(text, period):
    assert microsatellites(encode(text), period).tolist() == reference.microsatellites(text, period)


def test_copies_and_microsatellites_are_masked_but_not_sites():
    a, b, c, shared, site = random_texts(3, [300, 300, 300, 120, 20])
    diverged = "".join("ACGT"["ACGT".index(base) - 1] if i % 14 == 13 else base for i, base in enumerate(shared))
    texts = [a + shared + site, b + diverged, reverse_complement(shared) + c + site, "GTTAC" + "CA" * 7 + "TTG"]
    sequences = SequenceSet.from_texts(texts)
    first, second, third, fourth = map(decode, SequenceSet(without_copies(sequences.codes), sequences.offsets))
    assert first == texts[0]
    assert second.startswith(b[:290]) and set(second[305:-5]) == {"N"}
    assert set(third[:120]) == {"N"} and third.endswith(c[10:] + site)
    assert fourth == "GTTAC" + "N" * 14 + "TTG"
    assert not len(without_copies(encode("")))


def test_copies_are_still_found_when_only_a_share_of_the_words_is_used(monkeypatch):
    monkeypatch.setattr(copies, "MOST_ROWS", 20_000)
    texts = random_texts(1, [200] * 500)
    sequences = SequenceSet.from_texts(texts + [reverse_complement(text) for text in texts[::10]])
    assert IndependentSequences.of(sequences).rows.tolist() == list(range(500))


def test_a_microsatellite_in_unrelated_sequences_is_no_copy():
    texts = [
        left + "GA" * 30 + right for left, right in zip(*(random_texts(seed, [20] * 9) for seed in (1, 2)), strict=True)
    ]
    kept = IndependentSequences.of(SequenceSet.from_texts(texts)).sequences
    assert len(kept) == 9 and all("GA" * 30 in decode(codes) for codes in kept)


def test_lined_up_rows_are_copies_only_if_they_are_related():
    rng, [ancestor, *others] = random.Random(0), random_texts(0, [80] * 21)
    related = np.array([encode(mutated(rng, ancestor, 0.4)) for _ in range(20)])
    assert aligned_copies(related).mean() > 0.8 and not aligned_copies(np.array([*map(encode, others)])).any()


@examples(60)
@given(regions=intervals(fewest=1, shortest=1), data=st.data())
def test_pieces_cover_each_base_once_whatever_the_order(regions, data):
    pieces, owners = disjoint_pieces(regions)
    bases = [(sequence, base) for sequence, first, last, _ in pieces for base in range(first, last)]
    assert bases == sorted({(sequence, base) for sequence, first, last, _ in regions for base in range(first, last)})
    order = np.array(data.draw(st.permutations(range(len(regions)))))
    again, same = disjoint_pieces(regions[order])
    assert list(again) == list(pieces) and same.tolist() == owners[order].tolist()


def test_sliding_windows_do_not_become_one_piece():
    start = np.array([0, 10, 20, 80, 90])
    pieces, owners = disjoint_pieces(Intervals(0 * start, start, start + 100, start < 0))
    assert [piece[1:3] for piece in pieces] == [(0, 120), (120, 190)] and owners.tolist() == [0, 0, 0, 1, 1]


@pytest.mark.parametrize("site", [random_texts(9, [36])[0], "GGTCAATC" * 8])
def test_a_wide_site_or_a_tandem_of_sites_is_no_copy(site):
    texts = [text[:80] + site + text[80:] for text in random_texts(3, [160] * 40)]
    kept = IndependentSequences.of(SequenceSet.from_texts(texts)).sequences
    assert sum(site in decode(codes) for codes in kept) >= 38


@pytest.mark.parametrize(("adapter", "insert"), [(21, 14), (60, 30)])
def test_adapters_make_no_read_a_copy_but_variants_of_one_sequence_are(adapter, insert):
    left, right = random_texts(0, [adapter] * 2)
    reads = [left + text + right for text in random_texts(1, [insert] * 200)]
    assert [*map(decode, IndependentSequences.of(SequenceSet.from_texts(reads)).sequences)] == reads
    variants = [reads[0][:at] + "A" + reads[0][at + 1 :] for at in range(len(reads[0]))]
    assert len(IndependentSequences.of(SequenceSet.from_texts(variants)).rows) == 1


@pytest.mark.parametrize("letter", "AT")
def test_a_reporter_and_its_mutant_both_count_if_their_values_differ(letter):
    wild = [text[:50] + "C" + text[50:] for text in random_texts(2, [100] * 10)]
    values = dict.fromkeys(wild, 2.0) | {
        text[:50] + letter + text[51:]: 0.0 if row < 5 else 2.2 for row, text in enumerate(wild)
    }
    twins = Twins(SequenceSet.from_texts(sorted(values)))
    rows, kept = twins.independent(np.array([values[text] for text in sorted(values)]))
    sequences = twins.sequences.subset(rows)
    assert sorted(kept) == pytest.approx([0] * 5 + [2] * 5 + [2.1] * 5)
    assert all(values[decode(codes)] == value for codes, value in zip(sequences, kept, strict=True) if value < 2.05)
