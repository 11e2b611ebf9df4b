"""A file that `--prior` names: a table of weights, a .psp file or a bedGraph."""

from dataclasses import dataclass

from motifdb.finders.context import InputPlacer
from motifdb.finders.priority import classifiers
from motifdb.finders.priority.priors import BaseScores, WindowOdds
from motifdb.formats.source import Source
from motifdb.formats.tracks import bedgraph, psp


@dataclass(frozen=True, eq=False)
class PriorTrack:
    """A prior on positions, still in its file's coordinates."""

    source: Source
    values: psp.PositionPriors | dict[str, bedgraph.Track]

    def placed(self, placer: InputPlacer) -> WindowOdds | BaseScores:
        if isinstance(self.values, psp.PositionPriors):
            return WindowOdds(placer.window_odds(self.source, self.values), self.values.width)
        return BaseScores(placer.base_scores(self.source, self.values))


def read_prior(source: Source) -> classifiers.Classifiers | PriorTrack:
    if psp.recognises(source):
        return PriorTrack(source, psp.read_priors(source))
    if classifiers.recognises(source):
        return classifiers.read_classifiers(source)
    return PriorTrack(source, bedgraph.read_tracks(source))
